"""When each box will run dry, by the lines' sequences and the scheduler's plan."""

import math
from collections import defaultdict
from collections.abc import Iterable

from cell_model.plant.floor import Box, Floor
from cell_model.plant.plant import Plant
from cell_model.state.forecast import Demand, Outlook
from cell_model.state.orders import Order
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.lines.production import AHEAD, LinePlan

_RESTART = 0.25
"""The share of a cycle after which a line that stands is expected to go on."""


class Depletion:
    """Takes the lines to run without a stop from now on, so no box is dry sooner than it says."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self.plans = {line.id: LinePlan(plant, line) for line in plant.lines}
        self.low = {b.id: max(plant.threshold(b), plant.unit_need(b) - 1) for b in floor.boxes}
        """By box, the parts at which it is low, or cannot cover one more unit."""
        self._lines = {name: _Line(plan, self.low) for name, plan in self.plans.items()}
        self._demand: dict[Box, list[tuple[Demand, int]]] = {}
        self._ended: dict[str, int] = {}
        """The orders that have ended since the outlook was made, with their revisions."""

    def expect(self, outlook: Outlook) -> None:
        """Take the scheduler's latest plan."""
        self._ended = {name: at for name, at in self._ended.items() if at > outlook.revision}
        posts = defaultdict(list)
        for demand in sorted(outlook.demand, key=lambda demand: demand.start):
            if product := self._plant.product.get(demand.product):
                parts = product.kit_parts if demand.cobot else product.bench_parts
                for part, need in parts.items():
                    posts[demand.cobot, demand.worker, part].append((demand, need))
        stations = {station.id: station for station in self._floor.stations}
        self._demand = {
            box: posts[stations[box.station].cobot, stations[box.station].worker, box.part]
            for box in self._floor.boxes
            if box.station not in self._plant.line_stations
        }

    def note_end(self, order: Order) -> None:
        """Expect nothing more of an order."""
        if self._demand:
            self._ended[order.id] = order.revision

    def dry_at(self, now: float) -> dict[str, float]:
        """Return when a station would first lack parts, for each box where that is foreseen."""
        times: dict[str, float] = {}
        for line, origin in self._lines_at(now):
            cycle_time = line.cycle_time
            times |= {box: origin + cycle * cycle_time for box, cycle in line.dry.items()}
        for box, demands in self._demand.items():
            if (time := self._by_orders(box, demands)) < math.inf:
                times[box.id] = time
        return times

    def next_low(self, now: float) -> float:
        """Return when the next box of a line will be low, of those that are not yet."""
        soonest = math.inf
        for line, origin in self._lines_at(now):
            if line.low:
                soonest = min(soonest, origin + min(line.low.values()) * line.cycle_time)
        return soonest

    def _lines_at(self, now: float) -> list[tuple["_Line", float]]:
        """Return each line, up to date, with the time of its cycle 0 had it never stopped."""
        ledger, found = self._ledger, []
        for name, line in self._lines.items():
            cycles, began_at = ledger.lines.get(name, (0, -math.inf))
            line.update(cycles, ledger.boxes, ledger.refilled)
            start = began_at + line.cycle_time
            start = start if start > now else now + _RESTART * line.cycle_time
            found.append((line, start - cycles * line.cycle_time))
        ledger.refilled.clear()
        return found

    def _by_orders(self, box: Box, demands: list[tuple[Demand, int]]) -> float:
        left, drawn = self._ledger.boxes[box.id], self._ledger.drawn
        for demand, need in demands:
            if demand.order not in self._ended:
                left += drawn.get(demand.order, {}).get(box.id, 0)
                if left < demand.quantity * need:
                    return demand.start + left // need * demand.unit_time
                left -= demand.quantity * need
        return math.inf


class _Line:
    """The cycle in which each box will be low, and dry. Only a refill or a recount moves those."""

    def __init__(self, plan: LinePlan, thresholds: dict[str, int]) -> None:
        self._plan, self._thresholds, self.cycle_time = plan, thresholds, plan.line.cycle_time
        self._index = {box: index for index, box in enumerate(plan.boxes)}
        self._good_until = -1
        self.dry: dict[str, int] = {}
        self.low: dict[str, int] = {}

    def update(self, cycles: int, levels: dict[str, int], refilled: set[str]) -> None:
        stale: Iterable[str] = refilled
        if cycles > self._good_until:
            stale, self._good_until = self._index, cycles + AHEAD // 2
        for box in stale:
            if (index := self._index.get(box)) is not None:
                self.dry[box] = self._plan.reach(index, cycles, levels[box])
                self.low[box] = self._plan.reach(
                    index, cycles, levels[box] - self._thresholds[box] - 1
                )
        if self.low and min(self.low.values()) < cycles:
            self.low = {box: cycle for box, cycle in self.low.items() if cycle >= cycles}
