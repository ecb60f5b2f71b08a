"""Forecasting when each box runs empty, from the lines' sequences and the scheduler's plan."""

import math
from collections.abc import Iterable

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.inventory.order_demand import OrderDemand
from mau_fleet.lines.production import AHEAD, LinePlan

NEARLY_FULL = 0.75
"""The share of its capacity above which a box is not swapped, unless it is low."""

_RESTART = 0.25
"""The share of a cycle after which a stopped line is expected to go on."""


class Depletion:
    """Assumes that the lines never stop, so none of their boxes runs empty sooner than forecast."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger) -> None:
        self._ledger = ledger
        self.plans = {line.id: LinePlan(plant, line) for line in plant.lines}
        self.rules = {box.id: plant.reorder_rule(box) for box in floor.boxes}
        self.low = {box: rule.threshold for box, rule in self.rules.items()}
        """By box, the parts at which it is low."""
        self._most = {b.id: max(self.low[b.id], NEARLY_FULL * b.capacity) for b in floor.boxes}
        self._lines = {name: _Line(plan, self.low) for name, plan in self.plans.items()}
        self.orders = OrderDemand(plant, floor, ledger)
        self.expect = self.orders.expect
        self.note_end = self.orders.note_end

    def is_nearly_full(self, box: str) -> bool:
        """Return whether a box holds too much to be swapped, whatever the forecast."""
        return self._ledger.boxes[box] > self._most[box]

    def dry_at(self, now: float) -> dict[str, float]:
        """Return when a station would first lack parts, for each box where that is forecast."""
        times = self.orders.dry_at(now)
        for line, origin in self._update_lines(now):
            times |= {box: origin + cycle * line.cycle_time for box, cycle in line.dry.items()}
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
