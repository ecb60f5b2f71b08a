"""What the lines and the MAUs did in a real run, from the fleet's journal."""

import math
import operator
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from cell_model.plant.plant import Plant
from cell_model.state.supply import StepAction
from cell_model.state.utilisation import IDLE, Activity, Doing, Span
from cell_model.times import WallClock
from cell_twin.sim.clock import Clock
from cell_twin.sim.outcome import SupplyFigures
from cell_twin.sim.timeline import DETAIL, Kind, Resource, Track
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.lines.production import LinePlan

_STEPS = {StepAction.MOVE: Activity.DRIVING, StepAction.CHARGE: Activity.CHARGING}

_Key = tuple[Kind, str]


class Stops(NamedTuple):
    """When the cell was off, and when that or anything else kept each MAU from working."""

    cell: Sequence[Span]
    maus: Mapping[str, Sequence[Span]]


class FloorTracks:
    """The plant's lines and MAUs, and any that the journal names and the plant no longer has."""

    def __init__(self, plant: Plant, clock: WallClock, start: float, stops: Stops) -> None:
        self.start = start
        self._clock = clock
        self._stops = stops
        self._calendars = plant.mau_calendars
        self._detail = DETAIL if plant.lines else math.inf
        self._tracks: dict[_Key, Track] = {}
        self._latest: dict[_Key, tuple[float, Doing]] = {}
        self._stops_added: Counter[_Key] = Counter()
        for line in plant.lines:
            self.enter(0.0, Kind.LINE, line.id, IDLE)
        for mau in plant.maus:
            self.enter(0.0, Kind.MAU, mau.id, IDLE)

    def enter(self, time: float, kind: Kind, name: str, doing: Doing) -> None:
        """Record what a line or a MAU does from a cell time on, unless it is stopped."""
        if (key := (kind, name)) not in self._tracks:
            self._tracks[key] = Track(Clock(), name, kind, self._detail)
            self._latest[key] = (self.start, IDLE)
        self._add_stops(key, time)
        self._note(key, time, doing)

    def until(self, length: float) -> tuple[Resource, ...]:
        """Return the records of the first so many seconds."""
        for key in self._tracks:
            self._add_stops(key, self.start + length)
            self._note(key, self.start + length, IDLE)
        return tuple(track.until(length) for track in self._tracks.values())

    def _add_stops(self, key: _Key, time: float) -> None:
        kind, name = key
        stops = self._stops.cell
        if kind is Kind.MAU:
            stops = self._stops.maus.get(name, stops)
        while (at := self._stops_added[key]) < len(stops) and stops[at].start < time:
            _, interrupted = self._latest[key]
            self._note(key, stops[at].start, (stops[at].activity, None, None, None))
            self._note(key, stops[at].end, interrupted)
            self._stops_added[key] += 1

    def _note(self, key: _Key, time: float, doing: Doing) -> None:
        since, before = self._latest[key]
        time, track = max(time, since), self._tracks[key]
        if before == IDLE and key[0] is Kind.MAU:
            for left, back in self._off_shift(key[1], since, time):
                track.enter_at(left - self.start, Activity.OFF_SHIFT, None, None)
                track.enter_at(back - self.start, *IDLE)
        self._latest[key] = (time, doing)
        track.enter_at(time - self.start, *doing)

    def _off_shift(self, mau: str, since: float, until: float) -> Iterator[tuple[float, float]]:
        calendar = self._calendars.get(mau)
        if calendar is None or calendar.always:
            return
        for start, end in calendar.spans(since, self._clock):
            if start >= until:
                break
            if start > since:
                yield since, start
            since = end
        if since < until:
            yield since, until


class RecordedSupply:
    """Follows the fleet's events. A wait for lanes is not stored, and so counts as driving."""

    def __init__(self, plant: Plant, tracks: FloorTracks) -> None:
        self._plans = {line.id: LinePlan(plant, line) for line in plant.lines}
        self._between_cycles: dict[str, Doing] = {}
        self._tracks = tracks
        self._places = plant.floor.places if plant.floor else {}
        self._ledger = Ledger()
        self._before = self._totals()
        self._distance = 0.0

    def follow(self, time: float, event: events.Event) -> None:
        """Take in the next event, which was stored at a cell time."""
        ledger = self._ledger
        within = time >= self._tracks.start
        if isinstance(event, events.LanesReserved) and within:
            self._add_distance(event.reservation.mau, event.reservation.places[0])
        if isinstance(event, events.LineAdvanced) and (plan := self._plans.get(event.line)):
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
                found = (_STEPS.get(step.action, Activity.HANDLING), None, step.subject, None)
            self._tracks.enter(time, Kind.MAU, mau, found)
        for plan in self._plans.values():
            self._after_cycle(time, plan)
        if not within:
            self._before = self._totals()

    def figures(self, resources: Iterable[Resource]) -> SupplyFigures:
        """Return the figures of the period, with the waits of these resources."""
        starved = sum(r.totals.get(Activity.WAITING_FOR_PARTS, 0.0) for r in resources)
        delivered, returned, made, *carried = map(operator.sub, self._totals(), self._before)
        return SupplyFigures(starved, self._distance, delivered, returned, made, (), (), *carried)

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

    def _totals(self) -> tuple[int, ...]:
        ledger = self._ledger
        last = (name for name, plan in self._plans.items() if not plan.line.feeds)
        made = sum(ledger.lines.get(name, (0,))[0] for name in last)
        carried = (ledger.transports.delivered, ledger.transports.stored)
        return ledger.deliveries, sum(ledger.returned.values()), made, *carried
