"""A front of plans, and the measures of how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cell_scheduler.machining.machining_cell import Point, Values

_REFERENCE_MARGIN = 0.1


@dataclass(frozen=True)
class Front:
    """Plans from the cheapest to the fastest, none dominated in both cost and time.

    `knee` is the index of the best compromise. `hypervolume` is the area that they dominate up to
    `reference`, a cycle time and a cost that are the same for every method.
    """

    front: tuple[Point, ...]
    optimal: bool
    knee: int
    spacing: float
    diversity: float
    hypervolume: float
    reference: tuple[float, float]


def measure_front(points: Sequence[Point], exact: Sequence[Point], *, optimal: bool) -> Front:
    """Return the front of some plans. The exact one fixes the hypervolume's reference."""
    kept = tuple(points[at] for at in undominated(objectives(points))[::-1])
    own, ideal = objectives(kept), objectives(exact)
    extent = np.ptp(ideal, axis=0) if len(exact) > 1 else ideal[0]
    time, cost = (ideal.max(axis=0) + _REFERENCE_MARGIN * extent).tolist()
    area = hypervolume(own, (time, cost))
    return Front(kept, optimal, knee(own), spacing(own), diversity(own), area, (time, cost))


def objectives(points: Sequence[Point]) -> Values:
    """Return a row of cycle time and cost for each plan."""
    return np.array([(point.cycle_time, point.cost) for point in points])


def undominated(rows: Values) -> Values:
    """Return the indices of the rows that no other beats or repeats, the fastest first."""
    ranked = np.lexsort((rows[:, 1], rows[:, 0]))
    cheapest = np.minimum.accumulate(rows[ranked, 1])
    return ranked[np.diff(cheapest, prepend=np.inf) < 0]


def knee(front: Values) -> int:
    """Return the point furthest below the line between the ends, on axes scaled to their span."""
    if len(front) < 3:
        return 0
    return int(np.argmin(((front - front.min(axis=0)) / np.ptp(front, axis=0)).sum(axis=1)))


def spacing(front: Values) -> float:
    """Return the standard deviation of the distances from each point to its nearest one."""
    if len(front) < 2:
        return 0.0
    gaps = np.hypot(*np.diff(front, axis=0).T)
    return float(np.std(np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps)), ddof=1))


def diversity(front: Values) -> float:
    """Return the root of the summed distances from each point to its furthest one."""
    to_ends = (np.hypot(*(front - end).T) for end in (front[0], front[-1]))
    return float(np.sqrt(np.maximum(*to_ends).sum()))


def hypervolume(rows: Values, reference: tuple[float, float]) -> float:
    """Return the area that some points dominate, up to a reference point."""
    times, costs = np.minimum(rows[undominated(rows)], reference).T
    return float(np.diff(times, append=reference[0]) @ (reference[1] - costs))
