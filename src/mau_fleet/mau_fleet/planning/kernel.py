"""The one way into the searches. It runs as it stands, and `compiled` hands it to Numba."""

from typing import NamedTuple

from mau_fleet.planning.case import DONE, drop_what_cannot_fit, flatten, new_plan, unpack
from mau_fleet.planning.few_jobs import plan_few
from mau_fleet.planning.primitives import MODULUS, ints
from mau_fleet.planning.sampling import sample
from mau_fleet.planning.search import search
from mau_fleet.planning.tables import Tables

MOST_EXACT_JOBS = 3


class Settings(NamedTuple):
    """With `alternatives` it is the sampling search. Else `steps` are spent on the local one."""

    time_weight: float
    distance_weight: float
    seed: int = 0
    steps: int = 0
    horizon: int = 0
    rate: int = 0
    alternatives: int = 0


def solve(
    tables: Tables, numbers: list[int], times: list[float], settings: Settings, flat: list[int]
) -> None:
    """Plan what `case.pack` made, and write into `flat` what `case.to_routes` reads."""
    case = unpack(tables, numbers, times, settings.time_weight, settings.distance_weight)
    drop_what_cannot_fit(tables, case)
    plan, random = new_plan(case), ints(1)
    random[0] = 1 + (settings.seed + 1) * 1_103_515_245 % (MODULUS - 1)
    active = 0
    for job in range(case.jobs):
        active += case.stage[job] != DONE
    if settings.alternatives:
        sample(tables, case, settings.horizon, settings.rate, settings.alternatives, random, plan)
    elif active <= MOST_EXACT_JOBS:
        plan_few(tables, case, plan)
    else:
        search(tables, case, settings.steps, random, plan)
    flatten(case, plan, flat)
