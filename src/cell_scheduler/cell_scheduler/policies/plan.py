"""A plan as `lookahead` follows it: the tasks in their sequence, and each resource's queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cell_model.plant.resources import Crew
from cell_model.state.orders import Order
from cell_scheduler.policy import Situation

MOST_OVERTAKES = 20
"""How often later orders of its priority may go ahead of an order, before it goes first."""


def rank(order: Order, situation: Situation) -> int:
    """Return an order's rank. None is delayed for one of a lower rank."""
    return 2 * order.priority + (situation.overtaken.get(order.id, 0) >= MOST_OVERTAKES)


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

    def has(self, order: Order) -> bool:
        """Return whether it was made for an order as that is now."""
        then = self.orders.get(order.id)
        return then is order or (then is not None and _terms(then) == _terms(order))


def _terms(order: Order) -> object:
    return order.product, order.quantity, order.priority, order.release, order.due
