"""When a resource or a whole crew is at work."""

import math

from cell_scheduler.search.problem import NEVER, TIE, Problem


def next_span(p: Problem, resource: int, time: float) -> tuple[float, float, bool]:
    """Return when a resource next works from a time on, until when, and if its shift ends then."""
    low = p.spans_at[resource]
    high = last = p.spans_at[resource + 1]
    while low < high:
        middle = (low + high) // 2
        if p.span_end[middle] > time + TIE:
            high = middle
        else:
            low = middle + 1
    if low == last:
        return max(time, NEVER), math.inf, False
    return max(time, p.span_start[low]), p.span_end[low], p.ends_shift[low]


def together(p: Problem, crew: int, time: float) -> tuple[float, float, bool]:
    """Return the same for a crew: all of its members, and one of its tenders if it has any."""
    while True:
        start = time
        until = math.inf
        leaves = False
        for at in range(p.tenders.at[crew], p.tenders.at[crew + 1]):
            arrives, stays, _ = next_span(p, p.tenders.items[at], time)
            if at == p.tenders.at[crew] or arrives < start or (arrives == start and stays > until):
                start = arrives
                until = stays
        for at in range(p.members.at[crew], p.members.at[crew + 1]):
            arrives, stays, ends_shift = next_span(p, p.members.items[at], time)
            start = max(start, arrives)
            if stays < until or (stays == until and ends_shift):
                until = stays
                leaves = ends_shift
        if start == time:
            return start, until, leaves
        time = start
