"""What is counted as work goes on: units and their time, rejects, and output."""

from dataclasses import dataclass

from cell_model.state.tasks import Phase, Task


@dataclass(frozen=True)
class Count:
    """Something that was counted at a cell time."""

    time: float


@dataclass(frozen=True)
class Worked(Count):
    """A crew has finished `units` more, in `seconds` of work. A visit to a `machine` is one."""

    by: tuple[str, ...]
    machine: str | None
    product: str
    operation: str
    mode: int
    phase: Phase
    units: int
    seconds: float

    @classmethod
    def on(cls, task: Task, time: float, units: int, seconds: float) -> "Worked":
        """Return a count for a task's crew."""
        what = (task.product, task.operation, task.mode, task.phase)
        return cls(time, task.by, task.machine, *what, units, seconds)


@dataclass(frozen=True)
class Rejected(Count):
    """Units were booked as scrap, or for `rework`, on the task of a crew."""

    by: tuple[str, ...]
    units: int
    reason: str
    rework: bool


@dataclass(frozen=True)
class Output(Count):
    """The good units, the finished orders and the late ones have changed by so many."""

    good: int
    orders: int
    late: int


def units_through(task: Task, *, by_hand: bool) -> int:
    """Return a task's finished units, good or not. A worker's `units` are only begun."""
    if by_hand and not task.finished:
        return max(task.inherited, task.good + task.rejected)
    return task.units


def seconds_on_units(task: Task, now: float) -> float:
    """Return this crew's seconds of work on a task, without its changeover and its waits."""
    return max(0.0, task.worked(now) - task.changeover)
