"""When each worker and cobot can work: the search's tables of spans, and the choice of cobot."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from cell_model.plant.calendars import union
from cell_model.plant.shifts import Span
from cell_model.state.orders import Order, OrderState
from cell_model.times import DAY
from cell_scheduler.options.availability import Availability
from cell_scheduler.planning.plain import on_shift
from cell_scheduler.planning.problem import NEVER, TIE, Floats
from cell_scheduler.planning.under_way import pick_left
from cell_scheduler.policy import Situation

SpanTable = tuple[Floats, Floats]
"""Starts and ends in seconds from now, by resource and span."""

_MOST_SPANS = 2000


def planned_cobots(situation: Situation) -> list[str]:
    """Return the cobots to plan with. With none, as at the start, the plan is for all of them."""
    able = {*situation.cobots, *situation.off_shift}
    return [cobot.id for cobot in situation.plant.cobots if cobot.id in able or not able]


def another_cobot_is_sooner(
    situation: Situation, availability: Availability, cobot: str, order: Order
) -> bool:
    """Return whether a free cobot should leave an order to another. Plans follow the same rule."""
    work = order.quantity * situation.plant.product[order.product].cobot_time
    end = _end_of(situation, cobot, work)
    if end <= situation.now + work + TIE:
        return False
    at_cobots = (one for one in situation.orders if one.state.at_cobot)
    busy_for = {one.cobot: pick_left(one, situation) for one in at_cobots}
    return any(
        _end_of(situation, other, busy_for.get(other, 0.0) + work) < end - TIE
        for other in (*situation.cobots, *situation.off_shift)
        if availability.can_pick(other, order)
    )


def _end_of(situation: Situation, cobot: str, work: float) -> float:
    """Return when a cobot would end `work` seconds of work that it begins now."""
    for start, end in situation.plant.calendar[cobot].spans(situation.now, situation.clock):
        if start + work <= end + TIE:
            return start + work
        work -= end - start
    return math.inf


def span_tables(
    situation: Situation, latest_release: float, picking: float, assembly: float
) -> tuple[SpanTable, SpanTable]:
    """Return the cobots' and the workers' spans, enough for the seconds of work given for each."""
    plant = situation.plant

    def of_cobots(latest: float) -> SpanTable:
        rows = (_spans(situation, cobot=name) for name in planned_cobots(situation))
        return _table(situation.now, rows, latest, 2 * picking)

    def of_workers(latest: float) -> SpanTable:
        rows = (_spans(situation, worker=one.id) for one in situation.workers)
        return _table(situation.now, rows, latest, 2 * assembly)

    cobots = of_cobots(latest_release)
    last_kit = _slowest(cobots, latest_release, picking)
    if plant.buffer is not None and cobots[1][:, 0].min() < math.inf:
        # Each full buffer may wait a day for the workers and a day for the cobots' next shift.
        # A week more allows for days off.
        fillings = len(situation.orders) / plant.buffer
        last_kit = _slowest(of_workers(last_kit), last_kit, assembly) + (7 + 2 * fillings) * DAY
        cobots = of_cobots(last_kit)
    return cobots, of_workers(last_kit)


def _slowest(table: SpanTable, ready: float, work: float) -> float:
    """Return when the last of the resources that could do some work alone would end it."""
    ends = (on_shift(starts, ends, ready, work)[1] for starts, ends in zip(*table, strict=True))
    return max((end for end in ends if end < NEVER), default=ready + work)


def _table(
    now: float, calendars: Iterable[Iterator[Span]], latest: float, work: float
) -> SpanTable:
    """Return spans that hold `work` seconds after `latest`, and then one span without an end."""
    rows = []
    for spans in calendars:
        row, left = [], work
        for start, end in islice(spans, _MOST_SPANS):
            row.append((start - now, end - now))
            left -= max(0.0, end - max(start, now + latest))
            if left < 0:
                break
        more = next(spans, None)
        if not row or math.isfinite(row[-1][1]):
            last = max(NEVER, row[-1][1] if row else 0.0)
            row.append((more[0] - now if more else last, math.inf))
        rows.append(row)
    table = np.full((2, len(rows), max(map(len, rows))), math.inf)
    for index, row in enumerate(rows):
        table[:, index, : len(row)] = np.transpose(row)
    return table[0], table[1]


def _spans(situation: Situation, *, cobot: str = "", worker: str = "") -> Iterator[Span]:
    """Return a station's shifts, less the times when its boxes are empty and no MAU is on shift."""
    plant, now, clock = situation.plant, situation.now, situation.clock
    own = plant.calendar[cobot] if cobot else plant.calendar[worker]
    spans, calendars = own.spans(now, clock), plant.mau_calendars.values()
    if not calendars or any(calendar.always for calendar in calendars):
        return spans
    if (cover := _cover(situation, cobot, worker)) is None:
        return spans
    return _while_parts_last(spans, union((c.spans(now, clock) for c in calendars), now), *cover)


def _cover(situation: Situation, cobot: str, worker: str) -> tuple[float, float] | None:
    """Return the seconds of work that a station's boxes cover now and on average; None for all."""
    plant, stock = situation.plant, situation.stock
    if plant.floor is None or stock is None:
        return None
    station = plant.floor.station_of[cobot] if cobot else plant.floor.station_of[worker]
    needs: Counter[str] = Counter()
    seconds = 0.0
    for order in situation.orders:
        product = plant.product[order.product]
        own = worker and order.worker in (None, worker)
        if cobot and order.state in (OrderState.QUEUED, OrderState.PICKING):
            units = order.quantity - order.picked
            seconds += units * product.cobot_time
            needs.update({part: need * units for part, need in product.kit_parts.items()})
        elif own and plant.worker[worker].can_assemble(product.id):
            units = order.quantity - order.begun
            seconds += units * product.assembly_time
            needs.update({part: need * units for part, need in product.bench_parts.items()})
    short = [b for b in stock.boxes if b.station == station.id and needs[b.part] > b.quantity]
    if not short:
        return None
    return (
        min(box.quantity * seconds / needs[box.part] for box in short),
        min((box.capacity + box.threshold) / 2 * seconds / needs[box.part] for box in short),
    )


def _while_parts_last(
    spans: Iterator[Span], supplied: Iterator[Span], cover: float, usual: float
) -> Iterator[Span]:
    """Yield the spans in which a MAU works, and as much of the rest as the boxes then cover."""
    supply_start, supply_end = next(supplied, (math.inf, math.inf))
    for first, end in spans:
        start = first
        while start < end:
            while supply_end <= start:
                cover = max(cover, usual)
                supply_start, supply_end = next(supplied, (math.inf, math.inf))
            if supply_start <= start:
                until = worked_until = min(end, supply_end)
            elif cover <= 0 and supply_start == math.inf:
                return
            else:
                until = min(end, supply_start)
                worked_until = min(until, start + cover)
            if worked_until > start:
                yield start, worked_until
            cover = max(0.0, cover - (worked_until - start)) if worked_until == until else 0.0
            start = until
