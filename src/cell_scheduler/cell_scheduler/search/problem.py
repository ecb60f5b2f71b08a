"""A scheduling problem as arrays, and a plan for it. Times are seconds from now."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

NEVER = 1e9
"""Work that does not fit into the spans of its crew goes on at this time."""

TIE = 1e-6
"""Seconds by which two times may differ through rounding, and still count as equal."""

ANY = -1
"""In place of a crew: whichever would end the task first."""

NONE = -1
"""In place of a buffer, a set-up or a relief: there is none."""


class Lists(NamedTuple):
    """A list of numbers for each row. Row `i` has `items[at[i] : at[i + 1]]`."""

    at: Ints
    items: Ints


def offsets(lengths: Sequence[int] | Ints) -> Ints:
    """Return where each of some consecutive rows starts, and where the last one ends."""
    at = np.zeros(len(lengths) + 1, np.int64)
    at[1:] = np.cumsum(lengths)
    return at


def lists(rows: Iterable[Sequence[int]]) -> Lists:
    """Return rows of numbers as two arrays."""
    rows = list(rows)
    items = np.fromiter(chain.from_iterable(rows), np.int64)
    return Lists(offsets([len(row) for row in rows]), items)


class Problem(NamedTuple):
    """The open tasks, and what they need. Build one with `make_problem`.

    An *operation* here is a row that tasks with the same crews share. A task with crews of its
    own gets a row of its own. Only what the open tasks use needs to be listed.
    """

    # By task. The tasks of a batch are adjacent, and each comes after its predecessors.
    order: Ints
    batch: Ints
    """A number that only the tasks of one batch of one order share."""
    operation: Ints
    units: Floats
    """The units left to do, which need not be whole."""
    before: Lists
    """The predecessors that are in the problem. All are of the same batch."""
    release: Floats
    """The earliest start, also for the move from a predecessor that has ended."""
    earliest_end: Floats
    fixed_crew: Ints
    """The only crew that may do it, or ANY."""
    started: Bools
    """Whether it is under way. Then it goes first, and needs no changeover and no place.

    It has a fixed crew, unless it waits for a colleague to take it over.
    """

    # By operation.
    crews_at: Ints
    """Operation `i` has the crews from `crews_at[i]` to `crews_at[i + 1]`, and at least one."""
    move_time: Floats
    """From the end of the last predecessor to the earliest start."""
    set_up: Ints
    """What a resource is set up for after it. Between equal set-ups there is no changeover."""
    changeover: Floats
    """The seconds from any other set-up, unless `changeover_from` lists that one."""
    changeover_from: Lists
    """The set-ups with a time of their own, in ascending order."""
    changeover_times: Floats
    """By item of `changeover_from`."""
    buffer: Ints
    """The limited buffer in front of it, or NONE."""
    frees: Ints
    """The places in that buffer that its start frees: one for each operation directly before."""
    takes: Lists
    """The limited buffers in which its start takes a place."""

    # By crew.
    members: Lists
    """The resources that are held for the whole task, the lead first."""
    unit_time: Floats
    tending: Floats
    """The seconds to load and to unload a unit."""
    tenders: Lists
    """The resources that may do that."""
    relief: Ints
    """Crews of one operation with the same number take over from each other; or NONE."""
    stock: Floats
    """The units that the lead's station has parts for. The others wait for `refill`."""
    exploration_bonus: Floats
    """What knowing this crew's pace now would be worth, in seconds."""

    # By resource.
    free: Floats
    """When it can begin, or go on with a started task."""
    set_up_for: Ints
    """Its set-up, or NONE if it is unused and needs no changeover."""
    is_worker: Bools
    spans_at: Ints
    """Resource `i` works in the spans from `spans_at[i]` to `spans_at[i + 1]`, in time order."""

    # By span.
    span_start: Floats
    span_end: Floats
    """Infinite for a resource that is always there."""
    ends_shift: Bools
    """Whether a worker's shift ends with the span, so that a colleague may take over."""

    # By buffer.
    places: Ints
    room: Ints
    """The places that nobody holds now. It is negative if the buffer is overfull."""

    # By order.
    due: Floats
    priority: Ints
    """Any numbers, of which the highest matters most."""
    promised: Floats
    """Its finish in the first plan that had it, or NaN."""

    refill: float
    """The seconds until a station that lacks parts has them."""


class Weights(NamedTuple):
    """What a second of each measure costs beside a second of makespan."""

    lateness: float = 10.0
    workers: float = 0.5
    """The workers' mean finish, which leaves slack in case a pace is wrong."""
    flow: float = 0.05
    """The orders' mean finish."""
    drift: float = 0.1
    """The orders' mean distance from their promised finish."""


LIVE = Weights()
"""For a cell that will plan again."""

OFFLINE = Weights(workers=0.0, flow=0.0, drift=0.0)
"""Without due dates and priorities, the makespan alone decides."""


class Plan(NamedTuple):
    """What each resource does, and in which order.

    A resource does its tasks in the order of the sequence, each as early as it can. The places of
    a limited buffer are taken in that order too.
    """

    sequence: Ints
    """Every task once: the started ones first, and each after its predecessors."""
    crew: Ints
    """By task: the crew that begins it, as an index into all crews, or ANY."""


class Schedule(NamedTuple):
    """A plan with a crew for every task, and its times."""

    plan: Plan
    start: Floats
    """By task: when its changeover starts, or when it goes on if it has started."""
    end: Floats
    last_crew: Ints
    """By task: the crew that ends it, which is another after a hand-over."""
    finish: Floats
    """By order: the end of its last task, or 0 if it has none."""
    free: Floats
    """By resource: when it is through with its work."""
    feasible: bool
    """If False, the times assume that a full buffer takes one batch more."""


def make_problem(**fields: Any) -> Problem:
    """Return a problem from arrays or lists, with the types that the kernel is compiled for.

    `order`, `operation`, `crews_at`, `members` and `unit_time` are required. Any other field is by
    default what constrains nothing; a task has one unit, and an order is one batch.
    """
    for name in ("before", "changeover_from", "takes", "members", "tenders"):
        if name in fields and not isinstance(fields[name], Lists):
            fields[name] = lists(fields[name])
    tasks = len(fields["order"])
    operations = len(fields["crews_at"]) - 1
    crews = len(fields["unit_time"])
    used = [fields[name].items for name in ("members", "tenders") if name in fields]
    resources = len(fields["free"]) if "free" in fields else _count(np.concatenate(used))
    orders = len(fields["due"]) if "due" in fields else _count(fields["order"])
    fields.setdefault("batch", fields["order"])
    fields.setdefault("room", fields.get("places", ()))
    fields.setdefault("spans_at", np.arange(resources + 1))
    fields.setdefault("set_up", np.arange(operations))
    spans = fields["spans_at"][-1]
    defaults: dict[str, tuple[int, Any]] = {
        "units": (tasks, 1.0),
        "release": (tasks, 0.0),
        "earliest_end": (tasks, 0.0),
        "fixed_crew": (tasks, ANY),
        "started": (tasks, False),
        "move_time": (operations, 0.0),
        "changeover": (operations, 0.0),
        "changeover_times": (0, 0.0),
        "buffer": (operations, NONE),
        "frees": (operations, 1),
        "tending": (crews, 0.0),
        "relief": (crews, NONE),
        "stock": (crews, math.inf),
        "exploration_bonus": (crews, 0.0),
        "free": (resources, 0.0),
        "set_up_for": (resources, NONE),
        "is_worker": (resources, False),
        "span_start": (spans, 0.0),
        "span_end": (spans, math.inf),
        "ends_shift": (spans, False),
        "places": (0, 0),
        "due": (orders, math.inf),
        "priority": (orders, 0),
        "promised": (orders, math.nan),
    }
    for name, (size, value) in defaults.items():
        if name not in fields:
            fields[name] = np.full(size, value)
    rows = {"before": tasks, "changeover_from": operations, "takes": operations, "tenders": crews}
    for name, size in rows.items():
        fields.setdefault(name, Lists(np.zeros(size + 1, np.int64), np.zeros(0, np.int64)))
    fields.setdefault("refill", 0.0)
    return Problem(**{name: _typed(name, value) for name, value in fields.items()})


def _count(indices: Any) -> int:
    return int(np.max(indices, initial=-1)) + 1


def _typed(name: str, value: Any) -> Any:
    kind = Problem.__annotations__[name]
    if kind is float:
        return float(value)
    if kind is Lists:
        return Lists(*(np.array(part, np.int64) for part in value))
    return np.array(
        value, np.float64 if kind is Floats else np.bool_ if kind is Bools else np.int64
    )
