"""A period of a real run, from its journals, in the form that the twin's report takes."""

import math
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timezone
from itertools import pairwise, takewhile
from pathlib import Path

from cell_model.errors import InputError
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, MACHINE, WORKER, Product
from cell_model.plant.simulation import Simulation
from cell_model.state.bottleneck import Timeline
from cell_model.state.orders import Order
from cell_model.state.utilisation import Activity, Span, sum_spans
from cell_model.times import ClockCorrection, Moment, WallClock
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.reporting.period import Period, overlay
from cell_twin.replay_floor import FloorTracks, RecordedSupply, Stops
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.timeline import Kind, Resource
from mau_fleet.inventory import events as fleet_events

_TIMES = ("release", "due", "cobot_start", "cobot_end", "worker_start", "worker_end")


def recorded(
    plant: Plant, state: Path, since: Moment, until: Moment | None, reached: float = 0.0
) -> Outcome:
    """Return what happened between two times, with times counted from the first.

    Without `until` that is up to the last event, or the time that the cell's clock has `reached`.
    After that, the cell counts as off. Raises InputError if nothing is stored of the period.
    """
    fleet_file = state / fleet_events.JOURNAL_FILE
    if plant.floor:
        with closing(JournalReader(fleet_file, fleet_events.KINDS)) as fleet:
            reached = max(reached, fleet.time)
    with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
        clock = _clock_of(journal, plant)
        reached = max(reached, journal.time)
        start = max(0.0, clock.past_cell_time(since))
        end = reached if until is None else clock.past_cell_time(until)
        if min(end, reached) <= start:
            raise InputError(
                f"{state}: holds nothing from that time. It reaches from {clock.past_text(0.0)} "
                f"to {clock.past_text(reached)}, which is cell time 0 to {reached:.0f}. "
                "Set --since and --until within that."
            )
        work = _Work(plant, start)
        for _, event in takewhile(lambda row: row[1].time <= end, journal.events()):
            work.follow(event)
        reopenings = (one for one in journal.of_kind(events.BookReopened) if one.downtime)
        downtimes = [(one.time - one.downtime, one.time) for one in reopenings]
    book, length = work.book, end - start
    off = [Span(*times, Activity.CELL_OFF) for times in (*downtimes, (reached, math.inf))]
    # The book does not know yet of a downtime that outlasts the period.
    running_until = min(end, next(stop.start for stop in off if stop.end > end))
    period = Period(book, plant, start, max(running_until, start))
    resources = tuple(_resource(one, start, end) for one in period.timelines(work.kinds))
    figures = None
    if plant.floor:
        tracks = FloorTracks(plant, clock, start, work.stops(off, end))
        supply = RecordedSupply(plant, tracks)
        with closing(JournalReader(fleet_file, fleet_events.KINDS)) as fleet:
            for time, news in takewhile(lambda row: row[0] <= end, fleet.events()):
                supply.follow(time, news)
        resources += tracks.until(length)
        figures = supply.figures(resources)
    orders = [o for o in book.orders.values() if o.ended_at is None or o.ended_at >= start]
    gone = {order.product for order in orders} - plant.product.keys()
    past = (Product(id=name, cobot_time=1, assembly_time=1) for name in sorted(gone))
    plant = plant.changed(products=(*plant.products, *past)) if gone else plant
    began = datetime.fromtimestamp(clock.epoch + start, timezone.utc)
    corrections = (ClockCorrection(c.time - start, c.epoch + start) for c in clock.corrections)
    scenario = Scenario(plant, Simulation(), (), began, corrections=tuple(corrections))
    outcomes = tuple(_outcome(order, start, length) for order in orders)
    results = (outcomes, resources, (), figures, 0)
    return Outcome(scenario, "", Ending.RECORDED, length, *results, production=period.production())


def _clock_of(journal: JournalReader[events.Event], plant: Plant) -> WallClock:
    book = OrderBook()
    for event in (*journal.of_kind(events.BookOpened), *journal.of_kind(events.ClockCorrected)):
        book.apply(event)
    return WallClock(book.epoch or 0.0, plant.timezone, True, tuple(book.corrections))


def _outcome(order: Order, start: float, length: float) -> OrderOutcome:
    times = {name: at - start for name in _TIMES if (at := getattr(order, name)) is not None}
    order = replace(order, **times)
    return OrderOutcome(order, None, order.reason or "", order.lateness(length), None)


def _resource(timeline: Timeline, start: float, end: float) -> Resource:
    """Return a timeline in the period's times. Where it ends early, the cell was off."""
    spans = list(timeline.spans)
    if (last := spans[-1].end if spans else start) < end:
        spans.append(Span(last, end, Activity.CELL_OFF))
    shifted = tuple(replace(one, start=one.start - start, end=one.end - start) for one in spans)
    return Resource(timeline.id, Kind(timeline.kind), shifted, sum_spans(shifted))


class _Work:
    """Follows the scheduler's events, with a book whose history reaches back to `start`."""

    def __init__(self, plant: Plant, start: float) -> None:
        self.book = OrderBook()
        self.kinds = dict(plant.kind)
        self._start = start
        self._maus = {mau.id: [(0.0, Activity.IDLE)] for mau in plant.maus}

    def follow(self, event: events.Event) -> None:
        if event.time >= self._start:
            self.book.history.keep = math.inf
        self.book.apply(event)
        for name, kind in _kinds_in(event).items():
            self.kinds.setdefault(name, kind)
        for mau, changes in () if isinstance(event, events.OrderEvent) else self._maus.items():
            if (hindrance := self._hindrance(mau)) is not changes[-1][1]:
                changes.append((event.time, hindrance))

    def stops(self, off: list[Span], end: float) -> Stops:
        """Return the stops of the floor up to a time, given when the cell was `off`."""
        maus = {}
        for mau, changes in self._maus.items():
            pairs = pairwise((*changes, (end, Activity.IDLE)))
            spans = [Span(time, until, activity) for (time, activity), (until, _) in pairs]
            for stop in off:
                overlay(spans, stop)
            maus[mau] = [span for span in spans if span.activity is not Activity.IDLE]
        return Stops([replace(one, end=min(one.end, end)) for one in off if one.start < end], maus)

    def _hindrance(self, mau: str) -> Activity:
        if mau in self.book.out_of_service:
            return Activity.OUT_OF_SERVICE
        if self.book.halted:
            return Activity.HALTED
        return Activity.UNAVAILABLE if mau in self.book.history.lost else Activity.IDLE


def _kinds_in(event: events.Event) -> dict[str, str]:
    """Return the kind of whoever an event gives a task to lead, who may have left the plant."""
    match event:
        case events.TaskStarted(by=(lead, *_)) if lead:
            return {lead: WORKER if event.by_hand else COBOT if lead == event.cobot else MACHINE}
        case events.TaskHandedOver(by=(lead, *_)) if lead:
            return {lead: WORKER}
        case events.TenderCalled() if event.tender:
            return {event.tender: WORKER if event.by_hand else COBOT}
    return {}
