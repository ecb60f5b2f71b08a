"""What a run of the twin is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, timezone
from functools import cached_property

from cell_model.files.order_import import order_request
from cell_model.files.orders.reader import OrderLine
from cell_model.plant.plant import Plant
from cell_model.plant.shifts import Shift
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import OrderRequest
from cell_model.times import ClockCorrection, WallClock
from cell_scheduler.book.order_book import OrderBook
from mau_fleet.inventory.ledger import Ledger

_MONDAY = date(2024, 1, 1)


@dataclass(frozen=True)
class Present:
    """A cell's order book and stock at a cell time, from which runs go on. No run changes them."""

    time: float
    book: OrderBook
    ledger: Ledger | None


@dataclass(frozen=True)
class Scenario:
    """A plant, its hidden truth and its orders, all of which are accepted at cell time 0.

    `start` is the date and time of cell time 0, or None if nothing goes by the calendar.
    The run is cut off after `duration` seconds. Only a recorded run has `corrections`.
    """

    plant: Plant
    truth: Simulation
    orders: tuple[OrderRequest, ...]
    start: datetime | None = None
    duration: float | None = None
    corrections: tuple[ClockCorrection, ...] = ()

    @classmethod
    def from_lines(
        cls,
        plant: Plant,
        truth: Simulation,
        lines: Sequence[OrderLine],
        start: datetime | None = None,
        duration: float | None = None,
    ) -> "Scenario":
        """Put an order file into cell time, choosing the start if it matters and is not given."""
        empty = cls(plant, truth, (), start or _default_start(plant, lines), duration)
        return replace(empty, orders=tuple(order_request(line, empty.clock) for line in lines))

    def seeded(self, seed: int) -> "Scenario":
        """Return it with other random draws: work times, failed picks, and the lines' sequences."""
        lines = tuple(line.changed(seed=seed) for line in self.plant.lines)
        return replace(
            self, plant=self.plant.changed(lines=lines), truth=self.truth.changed(seed=seed)
        )

    @cached_property
    def clock(self) -> WallClock:
        """What turns the run's times into the plant's dates."""
        zone = self.plant.timezone
        epoch = WallClock(0.0, zone).cell_time(self.start or datetime.combine(_MONDAY, time()))
        return WallClock(epoch, zone, self.start is not None, self.corrections)

    @property
    def local_start(self) -> datetime | None:
        """The start as the plant's clocks show it."""
        return self.clock.as_of(0.0).date(0.0) if self.start else None


def worked_shifts(plant: Plant) -> list[Shift]:
    """Return the shifts that some worker, cobot or MAU has."""
    return list({shift.id: shift for one in plant.calendars for shift in one.shifts or ()}.values())


def _default_start(plant: Plant, lines: Sequence[OrderLine]) -> datetime | None:
    """Return the start of the day's first shift: today if dates matter, or on a fixed Monday."""
    daily = [(s.start, s.days) for s in worked_shifts(plant) if isinstance(s.start, time)]
    dated = any(isinstance(at, datetime) for line in lines for at in (line.release, line.due))
    if dated or any(calendar.time_off for calendar in plant.calendars):
        today = WallClock(datetime.now(timezone.utc).timestamp(), plant.timezone).date(0.0).date()
        return datetime.combine(today, min((start for start, _ in daily), default=time()))
    names = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    starts = (
        datetime.combine(_MONDAY + timedelta(days=names.index(day)), start)
        for start, days in daily
        for day in days or names
    )
    return min(starts, default=datetime.combine(_MONDAY, time()) if plant.has_calendar else None)
