"""A plan as `lookahead` follows it: the tasks in their sequence, and each resource's queue."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cell_model.plant.resources import Crew
from cell_model.state.orders import Order
from cell_scheduler.policy import Situation

MOST_OVERTAKES = 20
"""How often later orders of its priority may go ahead of an order, before it goes first."""


def rank(order: Order, situation: Situation) -> int:
    """Return an order's rank. None is delayed for one of a lower rank."""
    return 2 * order.priority + (situation.overtaken.get(order.id, 0) >= MOST_OVERTAKES)


def due_time(order: Order) -> float:
    """Return an order's due time, or infinity."""
    return math.inf if order.due is None else order.due


@dataclass(frozen=True, eq=False)
class TaskPlan:
    """The tasks that had not started when it was made. Each list is by place in the sequence."""

    orders: Mapping[str, Order] = field(default_factory=dict)
    """The orders that it was made for, as they were then."""
    order: Sequence[str] = ()
    step: Sequence[int] = ()
    batch: Sequence[int] = ()
    crew: Sequence[Crew] = ()
    start: Sequence[float] = ()
    queues: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For each resource, the places of its tasks."""
    takers: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For each limited buffer, the places of the tasks that put a batch in it."""
    fixed: bool = False
    """Whether it is followed to the letter, and no other will come."""
    ranking: Mapping[str, int] = field(default_factory=dict)
    """A coarse plan has no tasks, but each order's place in the preference of a dispatch rule."""

    def place(self, order: Order) -> float:
        """Return an order's place in the ranking. A new one goes by its due time."""
        if order.id in self.ranking and self.has(order):
            return self.ranking[order.id]
        return bisect_right(self._due_times, due_time(order)) - 0.5

    @cached_property
    def _due_times(self) -> list[float]:
        return sorted(due_time(self.orders[name]) for name in self.ranking)

    def has(self, order: Order) -> bool:
        """Return whether it was made for an order as that is now."""
        then = self.orders.get(order.id)
        return then is order or (then is not None and _terms(then) == _terms(order))


def _terms(order: Order) -> object:
    asked = (order.product, order.quantity, order.priority, order.release, order.due)
    decided = (order.on_hold, order.pinned, order.closed_short)
    return asked, decided, order.scrap, order.rework, order.put_back
