"""The exact front.

Wear and cost grow with speed, and are convex in it. So under a limit on the loads, each machine
runs at one speed, as slowly as it may, and the evenest split of the work is best in both. A less
even one helps only availability, by making the cycle longer. The front is therefore one split, the
evenest that is available enough, with the limit falling from its greater load.
"""

from collections.abc import Callable

import numpy as np

from cell_scheduler.machining.machining_cell import MachiningCell, Point
from cell_scheduler.machining.partition import split


def least_load(cell: MachiningCell) -> float:
    """Return the least work of the busier machine at which the cell is available enough."""
    required, downtime = cell.least_availability, cell.downtime_per_wear * cell.work
    if not downtime:
        return cell.work / 2
    load = downtime * required / (1 - required) - cell.serving_time
    return min(max(load if load > cell.free_load else 0, cell.work / 2), cell.work)


def front(cell: MachiningCell, points: int) -> tuple[list[Point], bool]:
    """Return evenly spread points from the cheapest to the fastest, and whether they are proven."""
    machine, proven = split(cell.operations, least_load(cell))
    work, downtime = cell.split(machine), cell.downtime_per_wear
    slowest, power = max(work), cell.wear_exponent - 1

    def is_worthwhile(limit: float) -> bool:
        """Return whether the cell is available enough, and a lower limit shortens its cycle."""
        wear = [cell.wear(own, max(own / limit, 1)) for own in work]
        running = limit + cell.serving_time
        wear_at_limit = sum(worn for worn, own in zip(wear, work, strict=True) if own >= limit)
        available = running / (running + downtime * sum(wear)) >= cell.least_availability + 1e-12
        return available and downtime * power * wear_at_limit < limit

    fastest = min(max(slowest / cell.top_speed, cell.free_load), slowest)
    fastest = _lowest(is_worthwhile, fastest, slowest)
    count = points if fastest < slowest * (1 - 1e-9) else 1
    return cell.points(machine, np.linspace(slowest, fastest, count)), proven


def _lowest(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Return, by bisection, the lowest value from which a condition holds, or else `high`."""
    if holds(low):
        return low
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
