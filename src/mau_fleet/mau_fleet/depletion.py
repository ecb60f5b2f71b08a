"""When each box will run dry, by the lines' sequences and the scheduler's plan."""

import math
from collections import defaultdict

from cell_model.floor import Box, Floor
from cell_model.forecast import Demand, Outlook
from cell_model.orders import Order
from cell_model.plant import Plant
from mau_fleet.ledger import Ledger
from mau_fleet.production import LinePlan

_RESTART = 0.25
"""The share of a cycle after which a line that stands is expected to go on."""


class Depletion:
    """Takes the lines to run without a stop from now on, so no box is dry sooner than it says."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self.plans = {line.id: LinePlan(plant, line) for line in plant.lines}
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
        times = self.on_lines(now, self._ledger.boxes)
        for box, demands in self._demand.items():
            if (time := self._by_orders(box, demands)) < math.inf:
                times[box.id] = time
        return times

    def on_lines(self, now: float, parts: dict[str, int]) -> dict[str, float]:
        """Return, for each box of a line, when a cycle would first need more than so many parts."""
        times: dict[str, float] = {}
        for name, plan in self.plans.items():
            cycles, began_at = self._ledger.lines.get(name, (0, -math.inf))
            cycle_time = plan.line.cycle_time
            start = began_at + cycle_time
            if start <= now:
                start = now + _RESTART * cycle_time
            for box, covered in zip(plan.boxes, plan.lasts(cycles, parts), strict=True):
                times[box] = start + covered * cycle_time
        return times

    def _by_orders(self, box: Box, demands: list[tuple[Demand, int]]) -> float:
        left, drawn = self._ledger.boxes[box.id], self._ledger.drawn
        for demand, need in demands:
            if demand.order not in self._ended:
                left += drawn[demand.order][box.id] if demand.order in drawn else 0
                if left < demand.quantity * need:
                    return demand.start + left // need * demand.unit_time
                left -= demand.quantity * need
        return math.inf
