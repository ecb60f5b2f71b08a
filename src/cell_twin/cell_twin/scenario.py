"""What a run of the twin is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from cell_model.files.order_file import OrderLine
from cell_model.orders import OrderRequest
from cell_model.plant import Plant
from cell_model.shifts import Shift
from cell_model.simulation import Simulation

_MONDAY = date(2024, 1, 1)


@dataclass(frozen=True)
class Scenario:
    """A plant, its hidden truth and its orders, all of which are accepted at cell time 0.

    `start` is the date and time of cell time 0, or None if nothing goes by the calendar.
    The run is cut off after `duration` seconds.
    """

    plant: Plant
    truth: Simulation
    orders: tuple[OrderRequest, ...]
    start: datetime | None = None
    duration: float | None = None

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
        start = start or _default_start(plant, lines)
        epoch = start.timestamp() if start else 0.0
        return cls(plant, truth, tuple(line.request(epoch) for line in lines), start, duration)

    def seeded(self, seed: int) -> "Scenario":
        """Return it with other draws: work times, failed picks, and the lines' sequences."""
        plant = self.plant.changed(
            lines=tuple(line.changed(seed=seed) for line in self.plant.lines)
        )
        return replace(self, plant=plant, truth=self.truth.changed(seed=seed))

    @property
    def epoch(self) -> float:
        """The Unix time of cell time 0."""
        return (self.start or datetime.combine(_MONDAY, time())).timestamp()


def worked_shifts(plant: Plant) -> list[Shift]:
    """Return the shifts that some worker has."""
    worked = {name for worker in plant.workers for name in worker.shifts or ()}
    return [shift for shift in plant.shifts if shift.id in worked]


def _default_start(plant: Plant, lines: Sequence[OrderLine]) -> datetime | None:
    """Return the start of the day's first shift: today for dated orders, or on a fixed Monday."""
    daily = [(s.start, s.days) for s in worked_shifts(plant) if isinstance(s.start, time)]
    if any(isinstance(moment, datetime) for line in lines for moment in (line.release, line.due)):
        today = datetime.now().astimezone().date()
        return datetime.combine(today, min((start for start, _ in daily), default=time()))
    names = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    starts = (
        datetime.combine(_MONDAY + timedelta(days=names.index(day)), start)
        for start, days in daily
        for day in days or names
    )
    return min(starts, default=None)
