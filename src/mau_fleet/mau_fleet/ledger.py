"""The ledger: the state that the fleet's events add up to. It moves parts and never makes any."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from cell_model.supply import PartTally, Reservation, StepAction, Trip
from mau_fleet import events


@dataclass(frozen=True)
class Job:
    """A trip, with the part that it moves and how much of it the market still keeps back."""

    trip: Trip
    market: str
    part: str
    reserved: int


class Ledger:
    """Every part's whereabouts, the trips and the lanes. Only `apply` changes them."""

    def __init__(self) -> None:
        self.boxes: dict[str, int] = {}
        self.part_in: dict[str, str] = {}
        self.markets: dict[tuple[str, str], int] = {}
        self.carried: Counter[tuple[str, str]] = Counter()
        """Parts by MAU and part."""
        self.drawn: dict[str, Counter[str]] = defaultdict(Counter)
        """Parts by open order, then box."""
        self.owed: Counter[str] = Counter()
        """Parts by box that a worker has used although the count said that there were none."""
        self.used: Counter[str] = Counter()
        self.set_aside: Counter[str] = Counter()
        self.jobs: dict[str, Job] = {}
        self.blocked: dict[str, str] = {}
        self.reservations: dict[str, Reservation] = {}
        self.trips_planned = 0
        self.deliveries = 0
        self.orders_revision = 0
        self.start_revision = 0

    def apply(self, event: events.Event) -> None:
        """Book one event."""
        match event:
            case events.BoxInstalled():
                self.boxes[event.box], self.part_in[event.box] = event.quantity, event.part
            case events.MarketCounted():
                self.markets[event.market, event.part] = event.quantity
            case events.PartsDrawn():
                self.owed[event.box] += event.parts - self.drawn[event.order][event.box]
                self.drawn[event.order][event.box] = event.parts
                self._pay(event.box)
            case events.OrderEnded():
                for box, parts in self.drawn.pop(event.order).items():
                    (self.used if event.used else self.set_aside)[self.part_in[box]] += parts
            case events.BookFollowed():
                self.orders_revision = event.revision
            case events.TripPlanned():
                self.trips_planned += 1
                self.jobs[event.trip.id] = Job(event.trip, event.market, event.part, event.load)
            case events.StepDone():
                self._finish_step(self.jobs[event.trip])
            case events.TripDropped():
                del self.jobs[event.trip]
            case events.TripHeld():
                self._hold(event.trip, event.reason)
            case events.BoxBlocked():
                self.blocked[event.box] = event.reason
            case events.FaultsCleared():
                self.start_revision = event.start_revision
                self.blocked.clear()
                for trip in self.jobs:
                    self._hold(trip, None)
            case events.LanesReserved():
                self.reservations[event.reservation.mau] = event.reservation

    def unreserved(self, market: str, part: str) -> int:
        """Return how much of a part a market has that no trip is coming for."""
        jobs = (job for job in self.jobs.values() if (job.market, job.part) == (market, part))
        return max(0, self.markets[market, part] - sum(job.reserved for job in jobs))

    def tally(self, part: str) -> PartTally:
        """Return where the parts of one kind are that are in no box and no market."""
        carried = sum(parts for (_, kind), parts in self.carried.items() if kind == part)
        in_work = sum(
            parts
            for drawn in self.drawn.values()
            for box, parts in drawn.items()
            if self.part_in[box] == part
        )
        owed = sum(parts for box, parts in self.owed.items() if self.part_in[box] == part)
        return PartTally(part, carried, in_work, self.used[part], self.set_aside[part], owed)

    def _pay(self, box: str) -> None:
        paid = min(self.owed[box], self.boxes[box])
        self.owed[box] -= paid
        self.boxes[box] -= paid

    def _hold(self, trip: str, reason: str | None) -> None:
        job = self.jobs[trip]
        self.jobs[trip] = replace(job, trip=replace(job.trip, failure=reason))

    def _finish_step(self, job: Job) -> None:
        trip = job.trip
        step = trip.steps[trip.done]
        rack, shelf = (job.market, job.part), (trip.mau, job.part)
        if step.action is StepAction.LOAD_FULL:
            load = min(job.reserved, self.markets[rack])
            self.markets[rack] -= load
            self.carried[shelf] += load
            job = replace(job, reserved=0)
        elif step.action is StepAction.UNLOAD_FULL and step.place != job.market:
            # The station draws on its old box until the new one is down, so the swap is booked
            # here and not at load_empty. A market recounted to less may have left the new box
            # the emptier one, and work under way counts on the old one's parts.
            emptier, fuller = sorted((self.boxes[step.box], self.carried[shelf]))
            self.boxes[step.box], self.carried[shelf] = fuller, emptier
            self.deliveries += 1
            self._pay(step.box)
        elif step.action in (StepAction.UNLOAD_FULL, StepAction.UNLOAD_EMPTY):
            self.markets[rack] += self.carried.pop(shelf, 0)
        self.jobs[trip.id] = replace(job, trip=replace(trip, done=trip.done + 1))
        if trip.done + 1 == len(trip.steps):
            del self.jobs[trip.id]
