"""Planning a list of jobs, with a lower bound on the makespan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from cell_scheduler.flowshop.bounds import lower_bound
from cell_scheduler.flowshop.flow_shop import FlowShop
from cell_scheduler.flowshop.heuristics import good_sequence
from cell_scheduler.flowshop.job_file import Job

_MOST_SOLVER_JOBS = 100


class Policy(str, Enum):
    """How the cobot's sequence is chosen. Each kit then goes to the first free worker."""

    BEST = "best"
    FCFS = "fcfs"
    JOHNSON = "johnson"


@dataclass(frozen=True)
class PlannedOrder:
    """A job's worker, and its times in seconds from the start."""

    id: str
    worker: str
    cobot_start: float
    cobot_end: float
    worker_start: float
    worker_end: float


@dataclass(frozen=True)
class Plan:
    """The orders in the cobot's sequence. No plan under any policy ends before `lower_bound`."""

    makespan: float
    lower_bound: float
    optimal: bool
    orders: tuple[PlannedOrder, ...]


def plan_jobs(
    jobs: Sequence[Job], workers: int = 1, policy: Policy = Policy.BEST, limit: float = 1.0
) -> Plan:
    """Plan the jobs. `limit` is the solver's budget of work, and 0 leaves the solver out."""
    if workers < 1:
        raise ValueError(f"{workers} workers cannot do a job. Plan for 1 or more.")
    shop, tick = _in_ticks(jobs, workers)
    bound = lower_bound(shop)
    if policy is Policy.FCFS:
        sequence = list(shop.jobs)
    elif policy is Policy.JOHNSON or shop.workers <= 1:
        sequence = shop.johnson_sequence()
    else:
        sequence = good_sequence(shop, bound)
        if shop.makespan(sequence) > bound and limit > 0 and len(jobs) <= _MOST_SOLVER_JOBS:
            from cell_scheduler.flowshop.cp_sat import solve

            sequence, bound = solve(shop, sequence, bound, limit)

    def seconds(ticks: int) -> float:
        return ticks * tick.numerator / tick.denominator

    orders = tuple(
        PlannedOrder(
            id=jobs[slot.job].id,
            worker=f"w{slot.worker + 1}",
            cobot_start=seconds(slot.picked - shop.picks[slot.job]),
            cobot_end=seconds(slot.picked),
            worker_start=seconds(slot.start),
            worker_end=seconds(slot.start + shop.assemblies[slot.job]),
        )
        for slot in shop.slots(sequence)
    )
    makespan = shop.makespan(sequence)
    return Plan(seconds(makespan), seconds(bound), makespan == bound, orders)


def _in_ticks(jobs: Sequence[Job], workers: int) -> tuple[FlowShop, Fraction]:
    """Return the shop, and its tick: the longest time that divides all the times given."""
    # Parsed from text, 0.1 is a tenth and not the binary fraction nearest to it.
    times = [Fraction(str(time)) for job in jobs for time in (job.cobot_time, job.worker_time)]
    denominator = math.lcm(*(time.denominator for time in times))
    whole = [time.numerator * (denominator // time.denominator) for time in times]
    common = math.gcd(*whole) or 1
    ticks = tuple(time // common for time in whole)
    return FlowShop(ticks[::2], ticks[1::2], min(workers, len(jobs))), Fraction(common, denominator)
