"""Tasks: one operation on one batch of an order. Each value mirrors the message of its name."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from cell_model.plant.plant import Plant
from cell_model.plant.routing import PICK, Mode

RECENT_TASKS = 500
"""How many ended tasks the book shows."""


def task_id(order: str, operation: str, batch: int) -> str:
    """Return a task's id. No operation has a slash in its id, so no two tasks share one."""
    return f"{order}/{operation}/{batch}"


class Phase(str, Enum):
    """Whether a task is the operation itself, or one loading or unloading of its machine."""

    WORK = "work"
    LOAD = "load"
    UNLOAD = "unload"


class Stage(str, Enum):
    """The task of an order that is picked and assembled whole, for a report that names none."""

    PICK = "pick"
    ASSEMBLY = "assembly"
    OTHER = ""


@dataclass(frozen=True)
class OrderProgress:
    """Progress on a task. `units` is a total, so a repeat changes nothing."""

    order: str
    stage: Stage
    units: int
    waiting_for: str | None = None
    stopped: bool = False
    failure: str | None = None
    task: str = ""
    broken: bool = False


@dataclass(frozen=True)
class Stint:
    """The seconds that a worker spent on a task's units before they handed it over."""

    worker: str | None
    seconds: float


@dataclass(frozen=True)
class Task:
    """A task that has been given out. `Task.msg` defines each field."""

    id: str
    order: str
    product: str
    operation: str
    batch: int
    quantity: int
    by: tuple[str, ...] = ()
    mode: int = 0
    phase: Phase = Phase.WORK
    machine: str | None = None
    whole: bool = False
    tray: str | None = None
    units: int = 0
    allowed: int = 0
    unloaded: int = 0
    setting_up: bool = False
    start: float = 0.0
    end: float | None = None
    changeover: float = 0.0
    waited: float = 0.0
    held_since: float | None = None
    waiting_for: str | None = None
    starved: float = 0.0
    starved_since: float | None = None
    broken: bool = False
    away: bool = False
    stopping: bool = False
    finished: bool = False
    earlier: tuple[Stint, ...] = ()
    revision: int = 0
    inherited: int = 0
    good: int = 0
    scrap: int = 0
    rework: int = 0

    @property
    def rejected(self) -> int:
        """The units that have left its batch here, as scrap or for rework."""
        return self.scrap + self.rework

    @property
    def lead(self) -> str:
        """Who or what ends the task. It is empty once that worker has been erased."""
        return self.by[0] if self.by else ""

    @property
    def job(self) -> str:
        """What a device counts its units under: the order's id for a whole pick, else `id`."""
        return self.order if self.whole and self.operation == PICK else self.id

    @property
    def words(self) -> str:
        """What a message calls it."""
        if self.whole:
            return f"order {self.order}"
        work = f"{self.operation} of order {self.order}, batch {self.batch}"
        return work if self.phase is Phase.WORK else f"{self.phase.value}ing for {work}"

    def worked(self, now: float) -> float:
        """Return the seconds of work by this crew so far: with the changeover, without waits."""
        until = now if self.end is None else self.end
        if self.held_since is not None:
            until = self.held_since
        return max(0.0, until - self.start - self.waited)

    def mode_in(self, plant: Plant) -> Mode:
        """Return the mode in which it is done."""
        return plant.product[self.product].operation[self.operation].modes[self.mode]

    def standard_time(self, plant: Plant) -> float:
        """Return the standard seconds for one unit, or for this loading or unloading."""
        mode = self.mode_in(plant)
        if self.phase is Phase.WORK:
            return mode.time
        return mode.load if self.phase is Phase.LOAD else mode.unload

    def parts(self, plant: Plant) -> Mapping[str, int]:
        """Return the parts that one unit takes from the lead's station."""
        if self.phase is not Phase.WORK:
            return {}
        return plant.product[self.product].operation[self.operation].parts

    def progress(
        self,
        units: int,
        waiting_for: str | None = None,
        *,
        stopped: bool = False,
        failure: str | None = None,
        broken: bool = False,
    ) -> OrderProgress:
        """Return a report on this task."""
        stage = Stage.OTHER
        if self.whole:
            stage = Stage.PICK if self.operation == PICK else Stage.ASSEMBLY
        news = (units, waiting_for, stopped, failure)
        return OrderProgress(self.order, stage, *news, self.id, broken)


@dataclass(frozen=True)
class OperationProgress:
    """How many of an order's units have passed one operation, and how many are in it."""

    id: str
    done: int
    in_work: int


@dataclass(frozen=True)
class Draw:
    """The units for which an operation's parts were taken at a resource's station."""

    operation: str
    resource: str
    units: int


@dataclass(frozen=True)
class Shortage:
    """The open orders need `missing` more of a part than the cell has, which holds these up."""

    part: str
    missing: int
    orders: tuple[str, ...]
