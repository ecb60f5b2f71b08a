"""Following one order on one bench, unit by unit."""

from collections.abc import Mapping

from cell_model.state.orders import Order, OrderProgress, Stage
from cell_model.state.supply import Stock


class Assembly:
    """An order on a bench: the changeover, then the units at a steady pace.

    It goes by `Order.worked`, which stands still while the boxes are dry or the worker is away.
    For a simulated worker this is what happens. For a person it is an estimate of when parts
    leave the boxes, which their press on Done settles.
    """

    def __init__(
        self, order: Order, unit_time: float, station: str | None, parts: Mapping[str, int]
    ) -> None:
        self.order = order.id
        self._quantity, self._unit_time = order.quantity, unit_time
        self._station, self._parts = station, parts
        self._begun = order.begun
        self._covered = order.begun if station and parts else order.quantity
        self._waiting_for = order.waiting_for
        self._free_after = order.changeover + order.begun * unit_time

    def advance(
        self, now: float, order: Order, stock: Stock | None, *, away: bool = False
    ) -> OrderProgress | None:
        """Begin the units that are due. Return what the order book has yet to learn."""
        lacking, worked = self._look_into_boxes(order, stock), order.worked(now)
        if self._waiting_for and self._begun < self._covered:
            # A wait that the book never heard of is in `worked`, and has got nothing done.
            if not order.waiting_for:
                self._free_after = max(self._free_after, worked)
            self._waiting_for = None
        while not away and self._begun < self._quantity and worked >= self._free_after:
            if self._begun >= self._covered:
                self._waiting_for = lacking or self._waiting_for
                break
            self._begun += 1
            self._free_after += self._unit_time
        known = (order.begun, order.waiting_for) == (self._begun, self._waiting_for)
        if known or not (self._station and self._parts):
            return None
        return OrderProgress(self.order, Stage.ASSEMBLY, self._begun, self._waiting_for)

    def finished(self, now: float, order: Order) -> bool:
        """Return whether the last unit's time is over."""
        return self._begun == self._quantity and order.worked(now) >= self._free_after

    def _look_into_boxes(self, order: Order, stock: Stock | None) -> str | None:
        # The counts mean something only once the fleet has booked this order's draws.
        if not (self._station and self._parts and stock) or stock.orders_revision < order.revision:
            return None
        units, scarcest = stock.covers(self._station, self._parts)
        self._covered = max(self._covered, order.begun + units)
        return scarcest if order.begun == self._begun else None
