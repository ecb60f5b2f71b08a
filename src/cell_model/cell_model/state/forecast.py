"""What the scheduler expects of the open orders. Each value mirrors the message of its name."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Forecast:
    """Where and when one order should run, and why. An order that cannot end has no times."""

    order: str
    reason: str
    worker: str | None = None
    cobot_start: float | None = None
    worker_start: float | None = None
    finish: float | None = None
    earliest: float | None = None
    latest: float | None = None
    lateness: float = 0.0

    def at(self, now: float) -> "Forecast":
        """Return the forecast at a later time, with any finish in the past moved up to `now`."""
        if self.finish is None or self.earliest is None or self.latest is None:
            return self
        if self.earliest >= now:
            return self
        finish = max(self.finish, now)
        return replace(self, finish=finish, earliest=now, latest=max(self.latest, finish))


@dataclass(frozen=True)
class Demand:
    """When a resource needs a task's parts: those of one unit every `unit_time`."""

    order: str
    product: str
    quantity: int
    cobot: str | None
    worker: str | None
    start: float
    unit_time: float
    operation: str = ""
    resource: str = ""


@dataclass(frozen=True)
class PlannedTask:
    """Who should do a task and when. One that is under way has its real start."""

    id: str
    order: str
    operation: str
    batch: int
    quantity: int
    by: tuple[str, ...]
    start: float
    end: float


@dataclass(frozen=True)
class Outlook:
    """A forecast for each order that was open at one revision of the book, in the plan's order."""

    revision: int
    time: float
    forecasts: tuple[Forecast, ...]
    demand: tuple[Demand, ...] = ()
    tasks: tuple[PlannedTask, ...] = ()
