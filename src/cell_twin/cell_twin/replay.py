"""A period of a real run, from its journals, in the form that the twin's report takes."""

import math
import operator
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timezone
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from cell_model.errors import InputError
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, MACHINE, WORKER, Product
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import ON_BREAK, Order
from cell_model.state.supply import StepAction
from cell_model.state.utilisation import Activity
from cell_model.times import ClockCorrection, Moment, WallClock
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_twin.sim.activities import doing
from cell_twin.sim.clock import Clock
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome, SupplyFigures
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.timeline import DETAIL, IDLE, Doing, Kind, Resource, Track
from mau_fleet.inventory import events as fleet_events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.lines.production import LinePlan

_TIMES = ("release", "due", "cobot_start", "cobot_end", "worker_start", "worker_end")
_STEPS = {StepAction.MOVE: Activity.DRIVING, StepAction.CHARGE: Activity.CHARGING}


def recorded(plant: Plant, state: Path, since: Moment, until: Moment | None) -> Outcome:
    """Return what happened between two times, with times counted from the first."""
    with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
        clock = _clock_of(journal, plant)
        start = max(0.0, clock.past_cell_time(since))
        limit = math.inf if until is None else clock.past_cell_time(until)
        downtimes = [e for e in journal.of_kind(events.BookReopened) if e.downtime]
        tracks = _Tracks(plant, start, [(e.time - e.downtime, e.time) for e in downtimes])
        work = _Work(plant, tracks)
        for _, event in takewhile(lambda row: row[1].time <= limit, journal.events()):
            work.follow(event)
        book = work.book
        end = journal.time
    supply = None
    if plant.floor:
        with closing(JournalReader(state / fleet_events.JOURNAL_FILE, fleet_events.KINDS)) as fleet:
            supply = _Supply(plant, tracks)
            end = max(end, fleet.time)
            for time, news in takewhile(lambda row: row[0] <= limit, fleet.events()):
                supply.follow(time, news)
    if (length := min(end, limit) - start) <= 0:
        raise InputError(
            f"{state}: holds nothing from that time. Its events are from {clock.past_text(0.0)} "
            f"to {clock.past_text(end)}, which is cell time 0 to {end:.0f}. "
            "Set --since and --until within that."
        )
    orders = [o for o in book.orders.values() if o.ended_at is None or o.ended_at >= start]
    work.end_changeovers(start + length)
    resources = tracks.until(length)
    figures = supply.figures(resources) if supply else None
    gone = {order.product for order in orders} - plant.product.keys()
    past = (Product(id=name, cobot_time=1, assembly_time=1) for name in sorted(gone))
    plant = plant.changed(products=(*plant.products, *past)) if gone else plant
    began = datetime.fromtimestamp(clock.epoch + start, timezone.utc)
    corrections = (ClockCorrection(c.time - start, c.epoch + start) for c in clock.corrections)
    scenario = Scenario(plant, Simulation(), (), began, corrections=tuple(corrections))
    outcomes = tuple(_outcome(order, start, length) for order in orders)
    return Outcome(scenario, "", Ending.RECORDED, length, outcomes, resources, (), figures, 0)


def _clock_of(journal: JournalReader[events.Event], plant: Plant) -> WallClock:
    book = OrderBook()
    for event in (*journal.of_kind(events.BookOpened), *journal.of_kind(events.ClockCorrected)):
        book.apply(event)
    return WallClock(book.epoch or 0.0, plant.timezone, True, tuple(book.corrections))


def _outcome(order: Order, start: float, length: float) -> OrderOutcome:
    times = {name: at - start for name in _TIMES if (at := getattr(order, name)) is not None}
    order = replace(order, **times)
    return OrderOutcome(order, None, order.reason or "", order.lateness(length), None)


class _Tracks:
    """The plant's resources, and any that the journals name and the plant no longer has."""

    def __init__(self, plant: Plant, start: float, downtimes: list[tuple[float, float]]) -> None:
        self.start = start
        self._downtimes = downtimes
        self._detail = DETAIL if plant.lines else math.inf
        self._tracks: dict[tuple[Kind, str], Track] = {}
        self._latest: dict[tuple[Kind, str], tuple[float, Doing]] = {}
        self._downtimes_added: Counter[tuple[Kind, str]] = Counter()
        staff: tuple[Sequence[Any], ...] = (
            plant.cobots,
            plant.machines,
            plant.workers,
            plant.lines,
            plant.maus,
        )
        for kind, members in zip(Kind, staff, strict=True):
            for member in members:
                self.enter(0.0, kind, member.id, IDLE)

    def enter(self, time: float, kind: Kind, name: str, doing: Doing) -> None:
        if (key := (kind, name)) not in self._tracks:
            detail = self._detail if kind in (Kind.LINE, Kind.MAU) else math.inf
            self._tracks[key] = Track(Clock(), name, kind, detail)
        self._add_downtimes(key, time)
        self._note(key, time, doing)

    def until(self, length: float) -> tuple[Resource, ...]:
        keys = sorted(self._tracks, key=lambda key: list(Kind).index(key[0]))
        for key in keys:
            self._add_downtimes(key, self.start + length)
        return tuple(self._tracks[key].until(length) for key in keys)

    def _add_downtimes(self, key: tuple[Kind, str], time: float) -> None:
        remaining = self._downtimes[self._downtimes_added[key] :]
        for began, ended in takewhile(lambda stop: stop[0] < time, remaining):
            _, interrupted = self._latest.get(key, (0.0, IDLE))
            self._note(key, began, (Activity.CELL_OFF, None, None, None))
            self._note(key, min(ended, time), interrupted)
            self._downtimes_added[key] += 1

    def _note(self, key: tuple[Kind, str], time: float, doing: Doing) -> None:
        self._latest[key] = (max(time - self.start, self._latest.get(key, (0.0,))[0]), doing)
        self._tracks[key].enter_at(self._latest[key][0], *doing)


class _Work:
    """Follows the scheduler's events. A failed attempt is not stored, and so counts as work."""

    def __init__(self, plant: Plant, tracks: _Tracks) -> None:
        self.book = OrderBook()
        self._tracks = tracks
        self._kinds = dict(plant.kind)
        self._shown: dict[str, Doing] = {}

    def follow(self, event: events.Event) -> None:
        downtime = event.downtime if isinstance(event, events.BookReopened) else 0.0
        self.end_changeovers(event.time - downtime)
        self.book.apply(event)
        self._kinds = _kinds_in(event) | self._kinds
        self._show(event.time)

    def end_changeovers(self, until: float) -> None:
        """Show the workers' changeovers that end before a time, since no event ends those."""
        ends = [
            task.start + task.waited + task.changeover
            for task in self.book.tasks.under_way.values()
            if task.changeover and task.held_since is None and not task.setting_up
        ]
        for end in sorted(end for end in ends if self.book.time < end < until):
            self._show(end)

    def _show(self, time: float) -> None:
        book = self.book
        for name, kind in self._kinds.items():
            absence = Activity.OFF_SHIFT if name in book.off_shift else None
            if reasons := book.absences.get(name):
                absence = Activity.BREAK if max(reasons) == ON_BREAK else Activity.OFF_SHIFT
            found = doing(time, book.tasks, name, kind, absence)
            if found != self._shown.get(name):
                self._shown[name] = found
                self._tracks.enter(time, Kind(kind), name, found)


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


class _Supply:
    """Follows the fleet's events. A wait for lanes is not stored, and so counts as driving."""

    def __init__(self, plant: Plant, tracks: _Tracks) -> None:
        self._plans = {line.id: LinePlan(plant, line) for line in plant.lines}
        self._between_cycles: dict[str, Doing] = {}
        self._tracks = tracks
        self._places = plant.floor.places if plant.floor else {}
        self._ledger = Ledger()
        self._before = self._totals()
        self._distance = 0.0

    def follow(self, time: float, event: fleet_events.Event) -> None:
        ledger = self._ledger
        within = time >= self._tracks.start
        if isinstance(event, fleet_events.LanesReserved) and within:
            self._add_distance(event.reservation.mau, event.reservation.places[0])
        if isinstance(event, fleet_events.LineAdvanced) and (plan := self._plans.get(event.line)):
            earlier = event.cycles - ledger.lines.get(event.line, (0,))[0] - 1
            began = event.began_at - earlier * plan.line.cycle_time
            self._tracks.enter(
                began, Kind.LINE, event.line, (Activity.ASSEMBLING, None, None, None)
            )
            self._between_cycles.pop(event.line, None)
        busy = {trip.mau for trip in ledger.trips.values()}
        ledger.apply(event)
        for mau in busy | {trip.mau for trip in ledger.trips.values()}:
            found = IDLE
            if trip := ledger.trip_of(mau):
                step = trip.steps[trip.done]
                found = (_STEPS.get(step.action, Activity.HANDLING), None, step.box, None)
            self._tracks.enter(time, Kind.MAU, mau, found)
        for plan in self._plans.values():
            self._after_cycle(time, plan)
        if not within:
            self._before = self._totals()

    def figures(self, resources: Iterable[Resource]) -> SupplyFigures:
        starved = sum(r.totals.get(Activity.WAITING_FOR_PARTS, 0.0) for r in resources)
        delivered, returned, made = map(operator.sub, self._totals(), self._before)
        return SupplyFigures(starved, self._distance, delivered, returned, made, (), ())

    def _after_cycle(self, time: float, plan: LinePlan) -> None:
        """Note what a line does once its cycle ends, unless it begins another at once."""
        line, boxes = plan.line, self._ledger.boxes
        cycles, began_at = self._ledger.lines.get(line.id, (0, -math.inf))
        held = {box: boxes.get(box, sys.maxsize) for box in plan.boxes}
        covered = plan.cycles_covered(cycles, held)
        lacking = sorted({at for at, n in zip(plan.stations, covered, strict=True) if n <= 0})
        found = (Activity.WAITING_FOR_PARTS, None, ", ".join(lacking), None) if lacking else IDLE
        if found != self._between_cycles.get(line.id):
            self._between_cycles[line.id] = found
            self._tracks.enter(max(time, began_at + line.cycle_time), Kind.LINE, line.id, found)

    def _add_distance(self, mau: str, place: str) -> None:
        held = self._ledger.reservations.get(mau)
        if held and place in held.places:
            passed = held.places[: held.places.index(place) + 1]
            points = (self._places[name] for name in passed if name in self._places)
            self._distance += sum(math.dist(*ends) for ends in pairwise(points))

    def _totals(self) -> tuple[int, int, int]:
        ledger = self._ledger
        last = (name for name, plan in self._plans.items() if not plan.line.feeds)
        made = sum(ledger.lines.get(name, (0,))[0] for name in last)
        return ledger.deliveries, sum(ledger.returned.values()), made
