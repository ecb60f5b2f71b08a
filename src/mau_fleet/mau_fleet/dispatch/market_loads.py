"""Sharing the markets' stock among the boxes that are to be filled from it."""

from collections import defaultdict
from collections.abc import Mapping

from cell_model.plant.floor import Box
from cell_model.plant.supply_rules import ReorderRule
from mau_fleet.inventory.ledger import Ledger


class MarketLoads:
    """Serves one plan. It begins with the parts that the open trips have reserved."""

    def __init__(
        self, boxes: Mapping[str, Box], rules: Mapping[str, ReorderRule], ledger: Ledger
    ) -> None:
        self._boxes = boxes
        self._rules = rules
        self._ledger = ledger
        self._reserved: dict[tuple[str, str], int] = defaultdict(int)
        self.planned: dict[str, int] = {}
        """By box, the parts that this plan has reserved."""
        for trip in ledger.trips.values():
            for name, parts in trip.loads.items():
                self._reserved[boxes[name].market, boxes[name].part] += parts

    def size(self, name: str) -> int:
        """Return how many parts to bring to a box, or 0 if too few are in stock to be worth it."""
        box = self._boxes[name]
        rack = (box.market, box.part)
        load = min(box.capacity, self._ledger.markets[rack] - self._reserved[rack])
        return load if load >= self._rules[name].least_refill(self._ledger.boxes[name]) else 0

    def reserve(self, name: str) -> bool:
        """Reserve a load for a box. Return False if there is none."""
        if parts := self.size(name):
            self.planned[name] = parts
            self._reserved[self._boxes[name].market, self._boxes[name].part] += parts
        return parts > 0

    def release(self, name: str, parts: int) -> None:
        """Free the parts that a trip has reserved for a box."""
        self._reserved[self._boxes[name].market, self._boxes[name].part] -= parts
