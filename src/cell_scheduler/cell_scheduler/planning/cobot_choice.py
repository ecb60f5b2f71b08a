"""Choosing between cobots when a pick would outlast one's shift."""

import math

from cell_model.state.orders import Order
from cell_scheduler.availability import Availability
from cell_scheduler.planning.problem import TIE
from cell_scheduler.planning.under_way import pick_left
from cell_scheduler.policy import Situation


def another_cobot_is_sooner(
    situation: Situation, availability: Availability, cobot: str, order: Order
) -> bool:
    """Return whether a free cobot should leave an order to another. Plans follow the same rule."""
    work = order.quantity * situation.plant.product[order.product].cobot_time
    end = _end_of(situation, cobot, work)
    if end <= situation.now + work + TIE:
        return False
    at_cobots = (one for one in situation.orders if one.state.at_cobot)
    busy_for = {one.cobot: pick_left(one, situation) for one in at_cobots}
    return any(
        _end_of(situation, other, busy_for.get(other, 0.0) + work) < end - TIE
        for other in (*situation.cobots, *situation.off_shift)
        if availability.can_pick(other, order)
    )


def _end_of(situation: Situation, cobot: str, work: float) -> float:
    """Return when a cobot would end `work` seconds of work that it begins now."""
    for start, end in situation.plant.cobot_calendars[cobot].spans(situation.now, situation.clock):
        if start + work <= end + TIE:
            return start + work
        work -= end - start
    return math.inf
