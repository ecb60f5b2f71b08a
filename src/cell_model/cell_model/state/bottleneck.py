"""Finding the bottleneck by active periods, after Roser, Nakano and Tanaka.

At each moment, the bottleneck is the resource with the longest active period around that moment.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cell_model.state.utilisation import ON_ORDERS, Activity, Span

SUPPLY = "supply"
"""The id and the kind of the bottleneck while work waits for parts."""

_ACTIVE = ON_ORDERS | {
    Activity.CHANGEOVER,
    Activity.FAILED_PICK,
    Activity.BROKEN_DOWN,
    Activity.STALLED,
    Activity.UNAVAILABLE,
}
_STARVED_OR_BLOCKED = {Activity.IDLE, Activity.WAITING_FOR_PARTS}

_HAND_OVER = 0.5
"""Seconds between two tasks that end no period, since a live cell's messages take a moment."""

_WORK_BETWEEN_WAITS = 3.0
"""Supply stays active between two waits that are at most so many times the later one apart."""


class Timeline(NamedTuple):
    """What a cobot, a machine or a worker did, in order and without gaps."""

    id: str
    kind: str
    spans: Sequence[Span]


@dataclass(frozen=True)
class Bottleneck:
    """A resource, or supply, and the share of the time for which it was the bottleneck."""

    id: str
    kind: str
    share: float


_Period = list[tuple[float, float]]
"""The stretches of one active period. What lies between them neither ends it nor counts."""


def bottlenecks(timelines: Sequence[Timeline], queued: Mapping[str, int]) -> tuple[Bottleneck, ...]:
    """Return all that were the bottleneck for a time, the longest first.

    `queued` has each order's bit mask of the batches that lie in a buffer at the end. Work on those
    does not count, or a resource that only runs ahead of the others would look like the bottleneck.
    """
    periods: list[tuple[tuple[str, str], _Period]] = []
    waits: list[Span] = []
    for name, kind, every in timelines:
        spans = [span for span in every if not _is_queued(span, queued)]
        periods += (((name, kind), period) for period in _active_periods(spans))
        waits += (span for span in spans if span.activity is Activity.WAITING_FOR_PARTS)
    periods += (((SUPPLY, SUPPLY), [stretch]) for stretch in _supply_periods(waits))
    seconds = _time_as_longest(periods)
    total = sum(seconds.values())
    ranked = sorted(seconds.items(), key=lambda item: -item[1])
    found = (Bottleneck(*who, round(time / total, 4)) for who, time in ranked)
    return tuple(one for one in found if one.share)


def _is_queued(span: Span, queued: Mapping[str, int]) -> bool:
    return bool(span.step and queued.get(span.order or "", 0) >> (span.step.batch - 1) & 1)


def _active_periods(spans: Iterable[Span]) -> Iterator[_Period]:
    period: _Period = []
    for span in spans:
        if span.activity in _ACTIVE and span.order:
            if period and period[-1][1] == span.start:
                period[-1] = (period[-1][0], span.end)
            else:
                period.append((span.start, span.end))
        elif period and span.activity in _STARVED_OR_BLOCKED and span.end - span.start > _HAND_OVER:
            yield period
            period = []
    if period:
        yield period


def _supply_periods(waits: Iterable[Span]) -> _Period:
    periods: _Period = []
    for wait in sorted(waits, key=lambda span: span.start):
        gap = wait.start - periods[-1][1] if periods else math.inf
        if gap <= _WORK_BETWEEN_WAITS * (wait.end - wait.start):
            periods[-1] = (periods[-1][0], max(periods[-1][1], wait.end))
        else:
            periods.append((wait.start, wait.end))
    return periods


def _time_as_longest(
    periods: Iterable[tuple[tuple[str, str], _Period]],
) -> dict[tuple[str, str], float]:
    """Return for how long each owner's period was the longest of those under way."""
    stretches = []
    for number, (who, period) in enumerate(periods):
        length = round(sum(end - start for start, end in period), 6)
        stretches += [(start, (-length, number, end, who)) for start, end in period]
    stretches.sort(reverse=True)
    times = sorted({time for start, (_, _, end, _) in stretches for time in (start, end)})
    seconds: dict[tuple[str, str], float] = defaultdict(float)
    under_way: list[tuple[float, int, float, tuple[str, str]]] = []
    for now, following in pairwise(times):
        while stretches and stretches[-1][0] <= now:
            heapq.heappush(under_way, stretches.pop()[1])
        while under_way and under_way[0][2] <= now:
            heapq.heappop(under_way)
        if under_way:
            seconds[under_way[0][3]] += following - now
    return seconds
