"""The figures that a plant goes by: one definition for the pages, replays, the twin and studies."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cell_model.plant.routing import WORKER
from cell_model.state.bottleneck import Bottleneck, Timeline, bottlenecks
from cell_model.state.utilisation import (
    AWAY,
    ON_ORDERS,
    Activity,
    joint_utilisation,
    sum_spans,
    time_present,
    utilisation,
)

_RUN_TIME = ON_ORDERS | {Activity.FAILED_PICK}
"""A failed pick is a minor stop, which lowers performance and not availability."""

_NO_WAIT = _RUN_TIME | AWAY | {Activity.IDLE}


@dataclass
class Workload:
    """The units that a resource has finished, and the standard and real seconds for its work."""

    units: int = 0
    rejected: int = 0
    standard: float = 0.0
    seconds: float = 0.0


@dataclass
class Production:
    """What was counted in a period. `scrap` and `rework` are units by reason.

    `queued` has each order's bit mask of the begun batches that lie in a buffer at the end.
    """

    good: int = 0
    orders: int = 0
    late: int = 0
    scrap: Counter[str] = field(default_factory=Counter)
    rework: Counter[str] = field(default_factory=Counter)
    workloads: dict[str, Workload] = field(default_factory=lambda: defaultdict(Workload))
    queued: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class ResourceFigures:
    """The figures of a cobot, a machine or a worker. `ResourceFigures.msg` defines each field."""

    id: str
    kind: str
    share: float
    starved: float
    present: float
    availability: float | None = None
    performance: float | None = None
    quality: float | None = None
    oee: float | None = None


@dataclass(frozen=True)
class RejectReason:
    """The units that were scrapped, and sent back, for one reason."""

    reason: str
    scrap: int
    rework: int


@dataclass(frozen=True)
class Wait:
    """The seconds that resources lost to one cause, which is the value of an `Activity`."""

    cause: str
    seconds: float


@dataclass(frozen=True)
class Figures:
    """The figures of `span` seconds. `Figures.msg` defines each field."""

    span: float
    units: int
    orders: int
    late: int
    starved: float
    use: tuple[ResourceFigures, ...]
    worker_use: float | None
    scrap: int
    rework: int
    reasons: tuple[RejectReason, ...]
    waits: tuple[Wait, ...]
    bottleneck: str | None
    bottlenecks: tuple[Bottleneck, ...]


def figures(span: float, timelines: Sequence[Timeline], production: Production) -> Figures:
    """Return the figures of a period, from what each resource did and what was counted in it."""
    spent = [(one, sum_spans(one.spans)) for one in timelines]
    waits = _waits(seconds for _, seconds in spent)
    scrap, rework = production.scrap, production.rework
    limits = bottlenecks(timelines, production.queued)
    return Figures(
        span=round(span, 3),
        # A Done from before the period may have been taken back in it.
        units=max(production.good, 0),
        orders=max(production.orders, 0),
        late=max(production.late, 0),
        starved=next((w.seconds for w in waits if w.cause == Activity.WAITING_FOR_PARTS), 0.0),
        use=tuple(
            _of_resource(one, seconds, production.workloads.get(one.id, Workload()))
            for one, seconds in spent
        ),
        worker_use=_rounded(joint_utilisation(s for one, s in spent if one.kind == WORKER)),
        scrap=scrap.total(),
        rework=rework.total(),
        reasons=tuple(
            RejectReason(reason, scrap[reason], rework[reason])
            for reason, _ in (scrap + rework).most_common()
        ),
        waits=waits,
        bottleneck=limits[0].id if limits else None,
        bottlenecks=limits,
    )


def _waits(resources: Iterable[Mapping[Activity, float]]) -> tuple[Wait, ...]:
    lost: dict[Activity, float] = defaultdict(float)
    for seconds in resources:
        for activity in seconds.keys() - _NO_WAIT:
            lost[activity] += seconds[activity]
    waits = (Wait(activity.value, round(time, 3)) for activity, time in lost.items())
    return tuple(sorted((w for w in waits if w.seconds), key=lambda w: (-w.seconds, w.cause)))


def _of_resource(
    timeline: Timeline, seconds: Mapping[Activity, float], work: Workload
) -> ResourceFigures:
    present = time_present(seconds)
    starved = seconds.get(Activity.WAITING_FOR_PARTS, 0.0)
    share = round(utilisation(seconds), 4)
    plain = ResourceFigures(timeline.id, timeline.kind, share, round(starved, 3), round(present, 3))
    if timeline.kind == WORKER:
        return plain
    running = sum(time for activity, time in seconds.items() if activity in _RUN_TIME)
    availability = _ratio(running, present - seconds.get(Activity.IDLE, 0.0))
    performance = _ratio(work.standard, work.seconds)
    quality = _ratio(work.units - work.rejected, work.units)
    oee = 0.0 if availability == 0 else None
    if availability and performance is not None:
        # A cobot that only tends machines has no units of its own to reject.
        oee = availability * performance * (1.0 if quality is None else quality)
    return replace(
        plain,
        availability=_rounded(availability),
        performance=_rounded(performance),
        quality=_rounded(quality),
        oee=_rounded(oee),
    )


def _ratio(part: float, whole: float) -> float | None:
    return max(part, 0.0) / whole if whole > 1e-6 else None


def _rounded(share: float | None) -> float | None:
    return None if share is None else round(share, 4)
