"""Following one order on one bench, unit by unit."""

import math
from collections.abc import Mapping
from typing import Protocol

from cell_model.state.orders import Order
from cell_model.state.tasks import OrderProgress, Stage

_ROUNDING = 6e-7
"""Seconds by which a unit may end early, since a wake-up is set in whole microseconds."""


class Levels(Protocol):
    """What a bench needs to know of the `Stock`."""

    @property
    def orders_revision(self) -> int:
        """The revision of the order book up to which parts are booked."""

    def covers(self, station: str, parts: Mapping[str, int]) -> tuple[int, str]:
        """Return how many units a station's boxes cover, and the part that runs out first."""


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
        self._quantity = order.quantity
        self._unit_time = max(round(unit_time, 6), 1e-6)
        self._station = station if parts else None
        self._parts = parts
        # Without parts to draw, only the end of the last unit matters.
        self._begun = order.begun if self._station else order.quantity
        self._covered = self._begun
        self._waiting_for = order.waiting_for
        self._unit_end = order.changeover + self._begun * self._unit_time
        """The seconds of work after which the units that are begun are finished."""

    def advance(
        self, now: float, order: Order, stock: Levels | None, *, away: bool = False
    ) -> OrderProgress | None:
        """Begin the units that are due. Return what the order book has yet to learn."""
        if self._station is None:
            return None
        lacking = None
        # The counts mean something only once the fleet has booked this order's draws.
        if stock and stock.orders_revision >= order.revision:
            units, scarcest = stock.covers(self._station, self._parts)
            self._covered = max(self._covered, order.begun + units)
            lacking = scarcest if order.begun == self._begun else None
        if self._waiting_for and self._begun < self._covered:
            # A wait that the book never heard of is in `worked`, and has got nothing done.
            if not order.waiting_for:
                self._unit_end = max(self._unit_end, order.worked(now))
            self._waiting_for = None
        while not away and self._begun < self._quantity and self._is_between_units(now, order):
            if self._begun >= self._covered:
                self._waiting_for = lacking or self._waiting_for
                break
            self._begun += 1
            self._unit_end += self._unit_time
        if (order.begun, order.waiting_for) == (self._begun, self._waiting_for):
            return None
        return OrderProgress(self.order, Stage.ASSEMBLY, self._begun, self._waiting_for)

    def finished(self, now: float, order: Order) -> bool:
        """Return whether the last unit's time is over."""
        return self._begun == self._quantity and self._is_between_units(now, order)

    def next_wake(self, now: float, order: Order) -> float:
        """Return when the changeover or the unit in hand ends, unless the work stands still."""
        if order.held_since is not None or self._is_between_units(now, order):
            return math.inf
        worked = order.worked(now)
        end = order.changeover if in_changeover(now, order) else self._unit_end
        return round(now + end - worked, 6)

    def _is_between_units(self, now: float, order: Order) -> bool:
        return order.worked(now) >= self._unit_end - _ROUNDING


def in_changeover(now: float, order: Order) -> bool:
    """Return whether the bench is still being set up for an order."""
    return order.worked(now) < order.changeover - _ROUNDING
