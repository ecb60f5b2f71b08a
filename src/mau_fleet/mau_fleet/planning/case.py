"""One call's starts and jobs as flat numbers, and the routes that a search makes of them.

A route belongs to a start. A visit is `3 * job + stage`, with the stage that the job has before it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mau_fleet.planning.packing import has_room, new_counts
from mau_fleet.planning.primitives import UNREACHABLE, Arena, floats, ints
from mau_fleet.planning.problem import Job, Routes, Settings, Start
from mau_fleet.planning.tables import Tables

# The stages as bare numbers, which Python reads faster than members of an enum.
WANTED, FULL, EMPTY, DONE = range(4)

TIE_BREAK = 1e-9
"""The least share of the weights that a criterion has, so that it still decides between equals."""

_EARLIEST_DUE = -1e9
"""Earlier due times are raised to this, so that lateness stays finite."""


class Case(NamedTuple):
    """The problem of one call. A job that needs no visit, or fits no MAU, is DONE at once."""

    jobs: int
    routes: int
    mau: list[int]
    origin: list[int]
    ready: list[float]
    kind: list[int]
    stage: list[int]
    due: list[float]
    place: list[int]
    """By visit."""
    allowed: list[int]
    """1 or 0, by job and route."""
    kept: list[int]
    """Boxes that stay on board, by route and type."""
    counts: list[int]
    """Scratch space: the load that `has_room` is asked about, by type."""
    time_share: float
    distance_share: float
    per_second: float
    per_metre: float


class Plan(NamedTuple):
    """Each route has a stretch of `3 * jobs` entries in `visits`, and uses the first `length`."""

    visits: list[int]
    length: list[int]


def pack(
    type_index: Mapping[str, int], starts: Sequence[Start], jobs: Sequence[Job]
) -> tuple[list[int], list[float]]:
    """Return the whole numbers and the times that `unpack` reads."""
    numbers = [len(starts), len(jobs)]
    times = []
    for mau, place, ready in starts:
        numbers += (mau, place)
        times.append(ready)
    for kind, market, station, maus, stage, due in jobs:
        numbers += (type_index[kind], market, station, stage, len(maus), *maus)
        times.append(due)
    return numbers, times


def unpack(
    tables: Tables, numbers: list[int], times: list[float], settings: Settings, arena: Arena
) -> Case:
    """Return the case that `pack` encoded, with the weights scaled to its size."""
    routes, jobs = numbers[0], numbers[1]
    mau, origin = ints(routes, arena), ints(routes, arena)
    kind, stage, place = ints(jobs, arena), ints(jobs, arena), ints(3 * jobs, arena)
    ready, due = floats(routes, arena), floats(jobs, arena)
    allowed, kept = ints(jobs * routes, arena), ints(routes * tables.types, arena)
    for route in range(routes):
        mau[route], origin[route] = numbers[2 + 2 * route], numbers[3 + 2 * route]
        ready[route] = min(times[route], UNREACHABLE)
    at = 2 + 2 * routes
    # Costs are relative to a round trip for each box, with the trips shared evenly among MAUs.
    seconds = metres = 0.0
    for job in range(jobs):
        market, station = numbers[at + 1], numbers[at + 2]
        kind[job], stage[job], due[job] = numbers[at], numbers[at + 3], times[routes + job]
        if not due[job] > _EARLIEST_DUE:
            due[job] = _EARLIEST_DUE
        place[3 * job], place[3 * job + 1], place[3 * job + 2] = market, station, market
        out, back = market * tables.places + station, station * tables.places + market
        fastest = UNREACHABLE
        for entry in range(at + 5, at + 5 + numbers[at + 4]):
            matrix = numbers[entry] * tables.places * tables.places
            fastest = min(fastest, tables.travel[matrix + out] + tables.travel[matrix + back])
            for route in range(routes):
                if mau[route] == numbers[entry] and stage[job] == DONE:
                    kept[route * tables.types + kind[job]] += 1
                elif mau[route] == numbers[entry]:
                    allowed[job * routes + route] = 1
        if stage[job] != DONE and fastest < UNREACHABLE:
            seconds += (fastest + 4 * tables.handling_time) / routes
            metres += tables.distance[out] + tables.distance[back]
        at += 5 + numbers[at + 4]
    weights = settings.time_weight + settings.distance_weight
    time_share = max(settings.time_weight / weights, TIE_BREAK)
    distance_share = max(settings.distance_weight / weights, TIE_BREAK)
    return Case(
        jobs,
        routes,
        mau,
        origin,
        ready,
        kind,
        stage,
        due,
        place,
        allowed,
        kept,
        new_counts(tables, arena),
        time_share,
        distance_share,
        time_share / (seconds if seconds > 0 else 1.0),
        distance_share / (metres if metres > 0 else 1.0),
    )


def drop_what_cannot_fit(tables: Tables, case: Case) -> None:
    """Disallow each wanted job on the MAUs that have no room for it beside their kept boxes."""
    for job in range(case.jobs):
        able_maus = 0
        for route in range(case.routes):
            entry = job * case.routes + route
            if case.allowed[entry] and case.stage[job] == WANTED:
                key = count_kept(tables, case, route) + count_box(tables, case, job, 1)
                if not has_room(tables, case.mau[route], case.counts, key):
                    case.allowed[entry] = 0
            able_maus += case.allowed[entry]
        if able_maus == 0:
            case.stage[job] = DONE


def count_kept(tables: Tables, case: Case, route: int) -> int:
    """Set the counts to the boxes that never leave this route's MAU, and return their key."""
    key = tables.mau_key[case.mau[route]]
    for kind in range(tables.types):
        case.counts[kind] = case.kept[route * tables.types + kind]
        key += case.counts[kind] * tables.type_key[kind]
    return key


def count_box(tables: Tables, case: Case, job: int, change: int) -> int:
    """Add a job's box to the counts (1) or take it off (-1), and return the change of the key."""
    case.counts[case.kind[job]] += change
    return change * tables.type_key[case.kind[job]]


def new_plan(case: Case, arena: Arena) -> Plan:
    """Return a plan without visits."""
    return Plan(ints(3 * case.jobs * case.routes, arena), ints(case.routes, arena))


def flatten(case: Case, plan: Plan, arena: Arena) -> list[int]:
    """Return each route's length, and after those the jobs of all the routes."""
    flat = ints(case.routes + 3 * case.jobs, arena)
    at = case.routes
    for route in range(case.routes):
        flat[route] = plan.length[route]
        for index in range(plan.length[route]):
            flat[at] = plan.visits[3 * case.jobs * route + index] // 3
            at += 1
    return flat


def to_routes(flat: list[int], count: int) -> Routes:
    """Read what `flatten` returned."""
    routes = []
    at = count
    for length in flat[:count]:
        routes.append(tuple(flat[at : at + length]))
        at += length
    return tuple(routes)
