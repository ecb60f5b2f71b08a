"""The entry to the searches. It runs as plain Python, and `compiled` compiles the same code."""

from mau_fleet.planning.case import DONE, drop_what_cannot_fit, flatten, new_plan, unpack
from mau_fleet.planning.few_jobs import plan_few
from mau_fleet.planning.primitives import MODULUS, Arena, ints
from mau_fleet.planning.problem import Settings
from mau_fleet.planning.sampling import sample
from mau_fleet.planning.search import search
from mau_fleet.planning.tables import Tables

MOST_EXACT_JOBS = 3


def solve(
    tables: Tables, numbers: list[int], times: list[float], settings: Settings, arena: Arena
) -> list[int]:
    """Plan what `case.pack` made, and return what `case.to_routes` reads."""
    case = unpack(tables, numbers, times, settings, arena)
    drop_what_cannot_fit(tables, case)
    plan, random = new_plan(case, arena), ints(1, arena)
    random[0] = 1 + (settings.seed + 1) * 1_103_515_245 % (MODULUS - 1)
    active = 0
    for job in range(case.jobs):
        active += case.stage[job] != DONE
    if settings.alternatives:
        sample(tables, case, settings, random, plan, arena)
    elif active <= MOST_EXACT_JOBS:
        plan_few(tables, case, plan, arena)
    else:
        search(tables, case, settings.steps, random, plan, arena)
    return flatten(case, plan, arena)
