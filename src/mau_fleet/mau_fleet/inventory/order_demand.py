"""When the orders empty each box, by the scheduler's plan and the pace at which parts really go."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice
from statistics import median_low

from cell_model.plant.calendars import Calendar, union
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.plant.shifts import Span
from cell_model.state.forecast import Demand, Outlook
from cell_model.state.orders import Order
from cell_model.times import WallClock
from mau_fleet.inventory.ledger import Ledger

_DRAWS_KEPT = 7
"""A pace is the median over so many draws, so that a break between two does not count."""

_SPANS_AHEAD = 20
"""A box that outlasts so many spans of work is not foreseen to run dry."""


class OrderDemand:
    """The plan says which tasks draw on a box. Once an order draws, its own pace says when."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger) -> None:
        self._plant = plant
        self._floor = floor
        self._ledger = ledger
        self._boxes = {(box.station, box.part): box.id for box in floor.boxes}
        hours = {
            station.id: _WorkingHours([plant.calendar[name] for name in station.resources])
            for station in floor.stations
        }
        self._hours = {box.id: hours[box.station] for box in floor.boxes}
        self._clock: WallClock | None = None
        self._planned_at: float | None = None
        self._demand: dict[str, list[tuple[Demand, int]]] = {}
        """By box, the tasks that draw on it, in order of time, with their parts for a unit."""
        self._draws: dict[str, dict[str, _Draws]] = {}
        """By open order, then box."""
        self._ended: dict[str, int] = {}
        """The orders that have ended since the outlook was made, with their revisions."""

    def expect(self, outlook: Outlook) -> None:
        """Take the scheduler's latest plan."""
        self._ended = {name: at for name, at in self._ended.items() if at > outlook.revision}
        self._demand = {}
        for demand in sorted(outlook.demand, key=lambda demand: demand.start):
            product = self._plant.product.get(demand.product)
            operation = product.operation.get(demand.operation) if product else None
            station = self._floor.station_of.get(demand.resource)
            if operation and station:
                for part, need in operation.parts.items():
                    if box := self._boxes.get((station.id, part)):
                        self._demand.setdefault(box, []).append((demand, need))
        self._planned_at = outlook.time

    def note_end(self, order: Order) -> None:
        """Leave an order that has ended out of the forecast."""
        self._draws.pop(order.id, None)
        if self._planned_at is not None:
            self._ended[order.id] = order.revision

    def observe(self, now: float, clock: WallClock | None) -> None:
        """Note the time of what was drawn since the last call. The clock places the shifts."""
        self._clock = clock
        for order, drawn in self._ledger.drawn.items():
            draws = self._draws.setdefault(order, {})
            for box, parts in drawn.items():
                if box in draws:
                    draws[box].note(now, parts)
                else:
                    draws[box] = _Draws(now, parts)

    def dry_at(self, now: float) -> dict[str, float]:
        """Return when a station would first lack parts, for each box where that is forecast."""
        return {box: at for box in self._demand if (at := self._dry_at(now, box)) < math.inf}

    def _dry_at(self, now: float, box: str) -> float:
        left = self._ledger.boxes[box]
        spans = self._hours[box].spans(now, self._clock)
        drawn: dict[str, int] = {}
        busy_until: dict[str, float] = {}
        for demand, need in self._demand[box]:
            order = demand.order
            if order in self._ended:
                continue
            # An order's demand includes what it has drawn.
            drawn.setdefault(order, self._ledger.drawn.get(order, {}).get(box, 0))
            done = min(drawn[order] // need, demand.quantity)
            drawn[order] -= done * need
            if not (units := demand.quantity - done):
                continue
            start, unit_time = self._next_unit(box, demand, need, done)
            start = _after_work(spans, max(start, busy_until.get(demand.resource, start)), 0.0)
            if left < need:
                return start
            if (overdue := now - start - unit_time) > 0:
                # Work that stands still is expected to do so for as long again.
                start += 2 * overdue
            if left < units * need:
                return _after_work(spans, start, left // need * unit_time)
            left -= units * need
            busy_until[demand.resource] = _after_work(spans, start, units * unit_time)
        return math.inf

    def _next_unit(self, box: str, demand: Demand, need: int, done: int) -> tuple[float, float]:
        """Return when a task that has drawn `done` units begins the next, and a unit's seconds."""
        planned = demand.start + done * demand.unit_time
        draws = self._draws.get(demand.order, {}).get(box)
        if draws is None:
            return planned, demand.unit_time
        unit_time = need * draws.per_part if draws.per_part else demand.unit_time
        if not done:
            return planned, unit_time
        # A worker draws a unit's parts at its start, and a device at its end.
        start = draws.time + unit_time if demand.worker else draws.time
        plan_is_newer = self._planned_at is not None and self._planned_at > draws.time
        return max(start, planned) if plan_is_newer else start, unit_time


class _Draws:
    """When an order last drew on a box, and the seconds for a part once those are measured."""

    def __init__(self, now: float, parts: int) -> None:
        self.time = now
        self.per_part: float | None = None
        self._parts = parts
        self._paces: deque[float] = deque(maxlen=_DRAWS_KEPT)

    def note(self, now: float, parts: int) -> None:
        if parts > self._parts and now > self.time:
            self._paces.append((now - self.time) / (parts - self._parts))
            self.per_part = median_low(self._paces) if len(self._paces) > 1 else None
            self.time = now
        self._parts = parts


class _WorkingHours:
    """The times at which anyone works at one station."""

    def __init__(self, calendars: Sequence[Calendar]) -> None:
        self._calendars = () if any(one.always for one in calendars) else calendars
        self._clock: WallClock | None = None
        self._spans: list[Span] = []

    def spans(self, now: float, clock: WallClock | None) -> Sequence[Span]:
        if clock is None or not self._calendars:
            return ((-math.inf, math.inf),)
        if clock is not self._clock or (self._spans and self._spans[0][1] <= now):
            spans = union((one.spans(now, clock) for one in self._calendars), now)
            self._spans = list(islice(spans, _SPANS_AHEAD))
            self._clock = clock
        return self._spans


def _after_work(spans: Sequence[Span], start: float, seconds: float) -> float:
    """Return when some seconds of work are done and more could follow, or infinity."""
    for begin, end in spans:
        start = max(start, begin)
        if start + seconds < end:
            return start + seconds
        if start < end:
            seconds -= end - start
    return math.inf
