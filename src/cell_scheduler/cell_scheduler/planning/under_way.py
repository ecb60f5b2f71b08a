"""How much longer the work that is under way will take, and when it becomes overdue."""

import math

from cell_scheduler.policy import Situation


def next_overdue(situation: Situation) -> float:
    """Return when some work under way will next overrun enough to call for a new plan."""
    return math.inf
