"""What came to each box when, read from the journal a step at a time, for an order's record."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from cell_model.commands.records import BoxDeliveries
from cell_model.state.records import BoxDelivery
from cell_model.state.replies import Reply
from cell_model.state.supply import StepAction
from cell_runtime.storage.journal import JournalReader
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger

EVENTS_AT_ONCE = 1000


class Deliveries:
    """Answers `BoxDeliveries`. It reads each event once, with a ledger of its own."""

    def __init__(self, journal: JournalReader[events.Event]) -> None:
        self._journal = journal
        self._read = 0
        self._ledger = Ledger()
        self._restockings: dict[tuple[str, str], list[events.Restocked]] = defaultdict(list)
        self._aboard: dict[tuple[str, str], BoxDelivery] = {}
        self._delivered: dict[str, list[BoxDelivery]] = defaultdict(list)

    def box_deliveries(self, command: BoxDeliveries) -> Reply:
        """Read on, and answer with a box's deliveries if that was the end of the journal."""
        for time, event in islice(self._journal.events(self._read), EVENTS_AT_ONCE):
            self._read += 1
            self._follow(time, event)
        if self._read < self._journal.length:
            return Reply("The journal is still being read. Ask again.", more={"ready": False})
        delivered = self._delivered.get(command.box, [])
        first = bisect_left(delivered, command.since, key=lambda one: one.time)
        last = bisect_right(delivered, command.until, key=lambda one: one.time)
        found = tuple(delivered[max(first - 1, 0) : last])
        return Reply(f"Deliveries: {len(found)}.", more={"ready": True, "deliveries": found})

    def _follow(self, time: float, event: events.Event) -> None:
        if isinstance(event, events.StepsDone):
            for done in range(self._ledger.trips[event.trip].done + 1, event.done + 1):
                self._follow_step(time, replace(event, done=done))
            return
        self._ledger.apply(event)
        if isinstance(event, events.Restocked):
            self._restockings[event.market, event.part].append(event)
        elif isinstance(event, events.BoxFetched):
            fetched = self._filled(time, event.box, event.market, event.quantity)
            self._delivered[event.box].append(fetched)

    def _follow_step(self, time: float, event: events.StepsDone) -> None:
        ledger = self._ledger
        trip, deliveries = ledger.trips[event.trip], ledger.deliveries
        step = trip.steps[event.done - 1]
        ledger.apply(event)
        if step.action is StepAction.LOAD_FULL:
            parts = ledger.cargo[trip.mau][step.box].parts
            self._aboard[trip.mau, step.box] = self._filled(time, step.box, step.place, parts)
        elif ledger.deliveries != deliveries:
            box = self._aboard.pop((trip.mau, step.box))
            self._delivered[step.box].append(replace(box, time=time, mau=trip.mau, trip=trip.id))

    def _filled(self, time: float, box: str, market: str, parts: int) -> BoxDelivery:
        """Return a box whose parts have just left a market."""
        part = self._ledger.part_in[box]
        names = reversed(list(self._sources((market, part), parts)))
        return BoxDelivery(box, part, time, parts, market, None, None, tuple(filter(None, names)))

    def _sources(self, rack: tuple[str, str], parts: int) -> Iterator[str]:
        """Yield where parts came from, the latest first. A rack gives out its oldest first."""
        left, newer = self._ledger.markets[rack], 0
        for restocking in reversed(self._restockings[rack]):
            if newer >= left + parts:
                return
            newer += restocking.quantity
            if newer > left:
                yield restocking.delivery
