"""The fleet node: stock, trips and lane reservations behind services and latched topics."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cell_model import names
from cell_model.errors import InputError
from cell_model.state.status import CellStatus, Mode
from cell_runtime.commands import handlers
from cell_runtime.ros import topics
from cell_runtime.ros.commands import serve
from cell_runtime.ros.node import CellNode, Ticker, run_node
from mau_fleet.commands import FleetCommands
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger_store import LedgerStore
from mau_fleet.planning.background import PlanningThread

_News = TypeVar("_News")


class FleetNode(CellNode):
    """Stores each change in the journal, then publishes it."""

    def __init__(self) -> None:
        super().__init__(names.FLEET)
        plant = self.plant_file.plant
        if plant.floor is None:
            raise InputError("The fleet node needs a plant with a floor. Add one.")
        self._store = LedgerStore(Path(self.setting("state", ".")))
        planned = self.create_guard_condition(self._settle)
        self._planner = PlanningThread(plant.supply, planned.trigger)
        self._fleet = Fleet(plant, plant.floor, self._store.ledger, self._planner)
        self._unavailable: tuple[str, ...] | None = None
        self._publish_stock = topics.STOCK.publisher(self)
        self._publish_traffic = topics.TRAFFIC.publisher(self)
        self._waker = Ticker(self, 0.5, self._look_again)

    def begin(self) -> None:
        """Listen and serve, now that the time is known."""
        fleet, settling = self._fleet, self._settling
        topics.STATUS.subscribe(self, settling(self._on_status))
        topics.ASSIGNMENTS.subscribe(self, settling(fleet.follow))
        topics.OUTLOOK.subscribe(self, settling(fleet.depletion.expect))
        topics.LINE_PROGRESS.subscribe(self, settling(fleet.follow_line))
        topics.TRIP_PROGRESS.subscribe(self, settling(lambda news: fleet.report(self.now, news)))
        for mau in fleet.floor.maus:
            topics.mau_state(mau.id).subscribe(self, settling(lambda m: fleet.locate(self.now, m)))
        for kind, handler in handlers(FleetCommands(fleet)).items():
            serve(self, kind, handler, self._settle)
        self._settle()

    def close(self) -> None:
        """Stop planning, and close the journal."""
        self._planner.close()
        self._store.close()

    def _on_status(self, status: CellStatus) -> None:
        if status.mode is not Mode.STARTING:
            maus = {mau.id for mau in self._fleet.floor.maus}
            self._unavailable = tuple(node for node in status.unavailable if node in maus)

    def _settling(self, take: Callable[[_News], None]) -> Callable[[_News], None]:
        def take_and_settle(news: _News) -> None:
            take(news)
            self._settle()

        return take_and_settle

    def _look_again(self) -> None:
        if self.now >= self._fleet.dispatcher.wake:
            self._settle()

    def _settle(self) -> None:
        fleet, now = self._fleet, self.now
        if self._unavailable is not None:
            fleet.dispatch(now, self._unavailable)
            self._planner.end_round()
        self._store.save(now, fleet.take_events())
        self._publish_stock(fleet.stock(now))
        self._publish_traffic(fleet.reservations.traffic())
        self._waker.run(wanted=fleet.dispatcher.wake < float("inf"))


def main() -> None:
    """Run the fleet node."""
    run_node(FleetNode)


if __name__ == "__main__":
    main()
