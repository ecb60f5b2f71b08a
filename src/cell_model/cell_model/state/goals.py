"""What the supervisor asks of a device, and what the device answers.

The values mirror the actions `PickAndPlace`, `RunMachine` and `SupplyTrip`, which define their
fields.
"""

from dataclasses import dataclass
from enum import Enum, auto

from cell_model.state.supply import TripStep

# The phases of a machine.
RUNNING = "running"
DOWN = "down"


@dataclass(frozen=True)
class KitPart:
    """How many of a part each unit takes, and from which box."""

    part: str
    quantity: int
    bin: str


@dataclass(frozen=True)
class PickGoal:
    """Bring an order's kit up to `quantity` units, of which `picked` are known to be set down."""

    order: str
    product: str
    quantity: int
    picked: int = 0
    worker: str = ""
    first_run: str = ""
    operation: str = ""
    mode: int = 0
    phase: str = ""
    machine: str = ""
    parts: tuple[KitPart, ...] = ()


@dataclass(frozen=True)
class MachineGoal:
    """Run a task up to `quantity` units, of which `done` are known to be finished."""

    task: str
    order: str
    product: str
    operation: str
    quantity: int
    done: int = 0
    mode: int = 0
    first_run: str = ""


@dataclass(frozen=True)
class TripGoal:
    """Carry out the steps of a trip, of which the first `done` are known to be finished."""

    trip: str
    steps: tuple[TripStep, ...]
    done: int = 0
    first_run: str = ""
    answer: str = ""


class GoalError(Enum):
    """How a goal ended, named as the constants of the actions' results."""

    NONE = auto()
    INVALID_GOAL = auto()
    BUSY = auto()
    UNAVAILABLE = auto()
    COUNT_UNKNOWN = auto()
    CANCELLED = auto()
    SUPERSEDED = auto()
    GRASP_FAILED = auto()
    NAVIGATION_FAILED = auto()
    NOT_AT_DOCK = auto()
    HANDLING_FAILED = auto()
    HANDLING_UNKNOWN = auto()
    OTHER = auto()
    """The device failed with a code that its action does not name."""


@dataclass(frozen=True)
class Feedback:
    """News of the goal in hand. `count` is the units set down or the steps finished, in all."""

    count: int
    phase: str
    place: str = ""
    travel: int = 0


@dataclass(frozen=True)
class Result:
    """The end of a goal, with the count that it has reached."""

    error: GoalError
    count: int
    message: str
