"""Forecasting when each box runs empty, from the lines' sequences and the scheduler's plan."""

import math
from collections.abc import Iterable

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.forecast import Demand, Outlook
from cell_model.state.orders import Order
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.lines.production import AHEAD, LinePlan

_RESTART = 0.25
"""The share of a cycle after which a stopped line is expected to go on."""


class Depletion:
    """Assumes that the lines never stop, so no box runs empty sooner than forecast."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self.plans = {line.id: LinePlan(plant, line) for line in plant.lines}
        self.low = {box.id: plant.threshold(box) for box in floor.boxes}
        """By box, the parts at which it is low."""
        self._lines = {name: _Line(plan, self.low) for name, plan in self.plans.items()}
        self._boxes = {(box.station, box.part): box.id for box in floor.boxes}
        self._demand: dict[str, list[tuple[Demand, int]]] = {}
        """By box, the tasks that draw on it, in order of time, with their parts for a unit."""
        self._has_outlook = False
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
        self._has_outlook = True

    def note_end(self, order: Order) -> None:
        """Leave an order that has ended out of the forecast."""
        if self._has_outlook:
            self._ended[order.id] = order.revision

    def dry_at(self, now: float) -> dict[str, float]:
        """Return when a station would first lack parts, for each box where that is forecast."""
        times: dict[str, float] = {}
        for line, origin in self._update_lines(now):
            times |= {box: origin + cycle * line.cycle_time for box, cycle in line.dry.items()}
        for box, demands in self._demand.items():
            if (time := self._by_orders(box, demands)) < math.inf:
                times[box] = time
        return times

    def next_low(self, now: float) -> float:
        """Return when the next box of a line will be low, of those that are not yet."""
        soonest = math.inf
        for line, origin in self._update_lines(now):
            if line.low:
                soonest = min(soonest, origin + min(line.low.values()) * line.cycle_time)
        return soonest

    def _update_lines(self, now: float) -> list[tuple["_Line", float]]:
        """Update each line, and return it with the time of its cycle 0 had it never stopped."""
        ledger = self._ledger
        found = []
        for name, line in self._lines.items():
            cycles, began_at = ledger.lines.get(name, (0, -math.inf))
            line.update(cycles, ledger.boxes, ledger.refilled)
            start = began_at + line.cycle_time
            start = start if start > now else now + _RESTART * line.cycle_time
            found.append((line, start - cycles * line.cycle_time))
        ledger.refilled.clear()
        return found

    def _by_orders(self, box: str, demands: list[tuple[Demand, int]]) -> float:
        left = self._ledger.boxes[box]
        seen = set()
        for demand, need in demands:
            if demand.order in self._ended:
                continue
            if demand.order not in seen:
                # An order's demand includes what it has drawn.
                seen.add(demand.order)
                left += self._ledger.drawn.get(demand.order, {}).get(box, 0)
            if left < demand.quantity * need:
                return demand.start + left // need * demand.unit_time
            left -= demand.quantity * need
        return math.inf


class _Line:
    """The cycle in which each box will be low, and dry. Only a refill or a recount moves those."""

    def __init__(self, plan: LinePlan, thresholds: dict[str, int]) -> None:
        self._plan, self._thresholds, self.cycle_time = plan, thresholds, plan.line.cycle_time
        self._index = {box: index for index, box in enumerate(plan.boxes)}
        self._valid_until = -1
        self.dry: dict[str, int] = {}
        self.low: dict[str, int] = {}

    def update(self, cycles: int, levels: dict[str, int], refilled: set[str]) -> None:
        stale: Iterable[str] = refilled
        if cycles > self._valid_until:
            stale = self._index
            self._valid_until = cycles + AHEAD // 2
        for box in stale:
            if (index := self._index.get(box)) is not None:
                self.dry[box] = self._plan.first_uncovered(index, cycles, levels[box])
                above_low = levels[box] - self._thresholds[box] - 1
                self.low[box] = self._plan.first_uncovered(index, cycles, above_low)
        if self.low and min(self.low.values()) < cycles:
            self.low = {box: cycle for box, cycle in self.low.items() if cycle >= cycles}
