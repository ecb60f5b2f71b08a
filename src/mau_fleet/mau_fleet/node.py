"""The logic of the fleet's node: stock, trips and lanes behind commands and latched topics."""

from pathlib import Path

from cell_model.errors import InputError
from cell_model.state.forecast import Outlook
from cell_model.state.orders import BookState
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import LineProgress, MauState, TripProgress
from cell_runtime import topics
from cell_runtime.commands import handlers
from cell_runtime.host import Host, NodeLogic, Turn
from mau_fleet.commands import FleetCommands
from mau_fleet.dispatch.drafts import Planner
from mau_fleet.driver.battery import DRAINING
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.deliveries import Deliveries
from mau_fleet.inventory.ledger_store import LedgerStore
from mau_fleet.report_flaws import line_flaw, trip_flaw


class FleetNode(NodeLogic):
    """Stores each change in the journal, then publishes it. Without a `planner`, it plans here."""

    def __init__(self, host: Host, planner: Planner | None = None) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        if plant.floor is None:
            raise InputError("The fleet node needs a plant with a floor. Add one.")
        self._store = LedgerStore(Path(host.setting("state", ".")))
        self._trip_planner = planner
        self._fleet = Fleet(plant, plant.floor, self._store.ledger, planner)
        self._unavailable: tuple[str, ...] | None = None
        self._last_heard: dict[str, object] = {}
        self._unpublished = False
        self._publish_stock = host.publisher(topics.STOCK)
        self._publish_traffic = host.publisher(topics.TRAFFIC)
        self._dispatch_soon = host.deferred(self.dispatch, Turn.SUPPLY)
        self._alarm = host.alarm(self._dispatch_soon)

    def begin(self) -> None:
        """Listen and serve, now that the time is known."""
        host, fleet = self.host, self._fleet
        host.subscribe(topics.STATUS, self._on_status)
        host.subscribe(topics.ASSIGNMENTS, self._on_book)
        host.subscribe(topics.OUTLOOK, self._on_outlook)
        host.subscribe(topics.TRIP_PROGRESS, self._on_trip)
        host.subscribe(topics.LINE_PROGRESS, self._on_line)
        for mau in fleet.floor.maus:
            host.subscribe(topics.mau_state(mau.id), self._on_mau)
        self._serve()
        for kind, handler in handlers(Deliveries(self._store.journal)).items():
            host.serve(kind, handler, lambda: None)
        self.settle()

    def reload(self) -> None:
        """Go on with the same ledger under the new plant, as after a restart."""
        plant = self.host.plant_file.plant
        assert plant.floor
        self._store.save(self.host.now, self._fleet.take_events())
        self._fleet = Fleet(plant, plant.floor, self._store.ledger, self._trip_planner)
        self._last_heard.clear()
        self._serve()

    def close(self) -> None:
        """Close the journal."""
        self._store.close()

    def settle(self) -> None:
        """Store and publish the news that the fleet has taken in, and have it decide on them."""
        self._unpublished = True
        self._dispatch_soon()
        if self._unpublished:
            self._publish()

    def dispatch(self) -> None:
        """Plan trips and grant lanes, once the supervisor has said which MAUs can work."""
        if self._unavailable is not None:
            self._fleet.dispatch(self.host.now, self._unavailable)
            self._alarm(self._fleet.wake)
        self._publish()

    def _serve(self) -> None:
        for kind, handler in handlers(FleetCommands(self._fleet)).items():
            self.host.serve(kind, handler, self.settle)

    def _on_book(self, book: BookState) -> None:
        self._fleet.follow(book)
        self._fleet.transports.follow(book.transports)
        self.settle()

    def _on_trip(self, news: TripProgress) -> None:
        if flaw := trip_flaw(self._fleet.ledger, news):
            self.host.complain(topics.TRIP_PROGRESS.name, flaw)
            return
        self._fleet.report(self.host.now, news)
        self.settle()

    def _on_outlook(self, outlook: Outlook) -> None:
        self._fleet.depletion.expect(outlook)
        self._dispatch_soon()

    def _on_status(self, status: CellStatus) -> None:
        maus = tuple(mau.id for mau in self._fleet.floor.maus if mau.id in status.unavailable)
        if status.mode is not Mode.STARTING and maus != self._unavailable:
            self._unavailable = maus
            self._dispatch_soon()

    def _on_line(self, news: LineProgress) -> None:
        if flaw := line_flaw(self._fleet.ledger, news, self.host.now, self.host.speed):
            self.host.complain(topics.LINE_PROGRESS.name, flaw)
            return
        self._fleet.follow_line(news)
        self.settle()

    def _on_mau(self, mau: MauState) -> None:
        self._fleet.locate(self.host.now, mau)
        cleared = mau.id in self._fleet.ledger.cleared
        # A new pose calls for no decision, and nor does the drain that comes with it.
        battery = None if mau.state in DRAINING else mau.battery
        heard = (mau.state, mau.place, mau.goal, mau.ticket, mau.blocked, battery, cleared)
        if heard != self._last_heard.get(mau.id):
            self._last_heard[mau.id] = heard
            self._dispatch_soon()

    def _publish(self) -> None:
        now = self.host.now
        self._unpublished = False
        self._store.save(now, self._fleet.take_events())
        self._publish_stock(self._fleet.stock(now))
        self._publish_traffic(self._fleet.traffic.published())
