"""The floor: the real fleet, its MAUs, and the boxes that stations draw on."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from cell_model.floor import Floor
from cell_model.orders import Order
from cell_scheduler.scheduler import Scheduler
from cell_twin.clock import Bell, Clock, Round
from cell_twin.mau import SimulatedMau
from mau_fleet.fleet import Fleet


class Supply:
    """Books what orders draw and keeps the MAUs going. `on_news` hears of deliveries and trips."""

    def __init__(
        self, clock: Clock, scheduler: Scheduler, floor: Floor, on_news: Callable[[], None]
    ) -> None:
        self._clock, self._on_news = clock, on_news
        self.fleet = Fleet(scheduler.plant, floor)
        self.maus = [SimulatedMau(clock, self.fleet, mau) for mau in floor.maus]
        self.delivered = Bell(clock)
        self._book = scheduler.assignments(0)
        self._boxes = {(box.station, box.part): box.id for box in floor.boxes}
        self._round = Round(clock, 1, self._decide)
        self._round.ask()

    def lacking(self, station: str, parts: Mapping[str, int]) -> str | None:
        """Return a part of which a station has too few for one unit."""
        held = self.fleet.ledger.boxes
        return min((p for p in parts if held[self._boxes[station, p]] < parts[p]), default=None)

    def follow(self, order: Order) -> None:
        """Draw the parts for an order that has just moved on."""
        self.fleet.follow(replace(self._book, revision=order.revision, orders=(order,)))
        self._round.ask()

    def _decide(self) -> float | None:
        now, ledger = self._clock.now, self.fleet.ledger
        before = (ledger.deliveries, len(ledger.jobs))
        while True:
            self.fleet.take_events()
            for mau in self.maus:
                mau.advance(now)
            self.fleet.dispatch()
            if not self.fleet.take_events():
                break
        if (ledger.deliveries, len(ledger.jobs)) != before:
            self.delivered.ring()
            self._on_news()
        wakes = (mau.next_wake(now) for mau in self.maus)
        return min((wake for wake in wakes if wake is not None), default=None)
