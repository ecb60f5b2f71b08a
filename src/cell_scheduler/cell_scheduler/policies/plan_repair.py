"""A plan as order and worker ids, and its repair as orders arrive and end."""

import math
from bisect import bisect_right
from itertools import accumulate

from cell_model.state.orders import Order, OrderState
from cell_scheduler.policy import Situation

Plan = dict[str, str | None]
"""The orders that no worker has begun, in sequence, each with its worker or None for anyone."""

MOST_OVERTAKES = 20
"""How often later orders of its priority may go ahead of an order, before it goes first."""


def rank(order: Order, situation: Situation) -> int:
    """Return an order's rank. A higher one goes first, whatever that costs."""
    return 2 * order.priority + (situation.overtaken.get(order.id, 0) >= MOST_OVERTAKES)


def repair_plan(plan: Plan, situation: Situation) -> Plan:
    """Return the plan updated to the current orders, without a search.

    A new order goes behind those that are due no later, and ranks are kept.
    """
    begun = (OrderState.ASSEMBLING, OrderState.CANCELLING)
    orders = {order.id: order for order in situation.orders if order.state not in begun}
    sequence = [orders[name] for name in plan if name in orders]

    def urgency(order: Order) -> tuple[bool, float, float]:
        due = math.inf if order.due is None else order.due
        return order.state is OrderState.QUEUED, max(order.release, situation.now), due

    if new := sorted((order for order in orders.values() if order.id not in plan), key=urgency):
        # The most urgent of each tail of the sequence.
        tails = list(accumulate(map(urgency, reversed(sequence)), min))[::-1]
        places = [bisect_right(tails, urgency(order)) - 0.5 for order in new]
        placed = [*enumerate(sequence), *zip(places, new, strict=True)]
        sequence = [order for _, order in sorted(placed, key=lambda entry: entry[0])]
    ranks = {order.id: rank(order, situation) for order in sequence}
    if len(set(ranks.values())) > 1:
        for queued in (True, False):
            slots = [i for i, o in enumerate(sequence) if (o.state is OrderState.QUEUED) == queued]
            by_rank = sorted(
                (sequence[slot] for slot in slots),
                key=lambda o: -ranks[o.id] if o.release <= situation.now else math.inf,
            )
            for slot, order in zip(slots, by_rank, strict=True):
                sequence[slot] = order
    return {order.id: order.worker or plan.get(order.id) for order in sequence}
