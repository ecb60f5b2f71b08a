"""The rules of the PickAndPlace action: which goal the arm works for, and how each one ends."""

from dataclasses import dataclass
from enum import Enum, auto

from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cobot_sim.arm import Arm
from cobot_sim.grasps import Grasps
from cobot_sim.layout import SHARED_BUFFER, Layout
from cobot_sim.motions import Milestone, Phase


@dataclass(frozen=True)
class Goal:
    """Bring an order's kit up to `quantity` units, of which `picked` are known to be set down."""

    order: str
    product: str
    quantity: int
    picked: int = 0
    worker: str = SHARED_BUFFER


class Error(Enum):
    """How a goal ended, named as the constants of the action's result."""

    NONE = auto()
    INVALID_GOAL = auto()
    BUSY = auto()
    GRASP_FAILED = auto()
    CANCELLED = auto()
    SUPERSEDED = auto()
    COUNT_UNKNOWN = auto()


@dataclass(frozen=True)
class Progress:
    """News of the goal in hand."""

    picked: int
    phase: Phase


@dataclass(frozen=True)
class Result:
    """The end of a goal, with the units set down for its order in all."""

    error: Error
    picked: int
    message: str


Report = Progress | Result

_ENDINGS = {
    Error.NONE: "The kit is on the tray.",
    Error.GRASP_FAILED: "The gripper came up empty. Check the bins, then send the goal again.",
    Error.CANCELLED: "The goal was cancelled.",
    Error.SUPERSEDED: "A later goal for this order took over.",
}


class Picker:
    """Works one goal at a time with one arm.

    `take` and `cancel` act at the time of the last `advance`. Before the first, nothing moves.
    """

    def __init__(self, plant: Plant, cobot: str, grasps: Grasps) -> None:
        self._plant = plant
        self._layout = Layout(plant, cobot)
        self._grasps = grasps
        self.arm = Arm(self._layout.route(plant.products[0], SHARED_BUFFER))
        self._knows_time = False
        self._goal: Goal | None = None
        self._ending: Error | None = None  # How the goal will end once the arm is at rest.
        self._order: str | None = None
        self._picked = 0
        self._last_progress: Progress | None = None

    @property
    def idle(self) -> bool:
        """Whether there is no goal and the arm is at rest."""
        return self._goal is None and self.arm.phase is None

    @property
    def count(self) -> tuple[str, int] | None:
        """The order that the arm last worked on, and its units that are set down."""
        return None if self._order is None else (self._order, self._picked)

    def answer_at_once(self, goal: Goal) -> Result | None:
        """Return the result of a goal that is refused or needs no time. `take` any other."""
        picked = self._count_for(goal)
        if fault := self._fault_in(goal):
            return Result(Error.INVALID_GOAL, picked, fault)
        working = self._goal and self._ending not in {Error.NONE, Error.CANCELLED}
        if working and goal.order != self._order:
            message = f"The arm is picking order {quote(self._order)}. Wait, or cancel that goal."
            return Result(Error.BUSY, picked, message)
        if self.idle and picked >= goal.quantity:
            if goal.order == self._order:
                self._picked = picked
            return Result(Error.NONE, picked, _ENDINGS[Error.NONE])
        return None

    def take(self, goal: Goal) -> Result | None:
        """Work for this goal from now on. Return the result of the one that it displaces."""
        displaced = None
        if self._goal:
            gave_way = self._ending if goal.order != self._order else None
            displaced = self._finish(gave_way or Error.SUPERSEDED)
        self._picked = self._count_for(goal)
        self._goal, self._order = goal, goal.order
        if self._picked >= goal.quantity:
            self._wind_down(Error.NONE)
        self._pick_if_free()
        return displaced

    def cancel(self) -> Result | None:
        """Give up the goal in hand. Return its result if the arm is at rest already."""
        if self._goal is None:
            return None
        self._wind_down(Error.CANCELLED)
        return None if self.arm.phase else self._finish(Error.CANCELLED)

    def advance(self, now: float) -> list[Report]:
        """Move on to `now`. Return every count, the present phase and the result, as they came."""
        if not self._knows_time:
            self._knows_time, self.arm.time = True, now
        reports = self._carry_on()
        for step in self.arm.run_until(now):
            if step.milestone is Milestone.LAST_GRASP and self._grasps.next_fails():
                self._wind_down(Error.GRASP_FAILED)
            elif step.milestone is Milestone.RELEASE:
                reports += self._count_unit()
            reports += self._carry_on()
        # The full count is told only together with the result.
        if self._goal and self.arm.phase and self._picked < self._goal.quantity:
            reports += self._progress(self.arm.phase)
        return reports

    def _fault_in(self, goal: Goal) -> str | None:
        products, workers = self._plant.product, [worker.id for worker in self._plant.workers]
        if goal.product not in products:
            return f"There is no product {quote(goal.product)}. {suggest(goal.product, products)}"
        if goal.worker not in {SHARED_BUFFER, *workers}:
            return f"There is no worker {quote(goal.worker)}. {suggest(goal.worker, workers)}"
        return None

    def _count_for(self, goal: Goal) -> int:
        return max(goal.picked, self._picked) if goal.order == self._order else goal.picked

    def _wind_down(self, ending: Error) -> None:
        self._ending = ending
        self.arm.stop(missed=ending is Error.GRASP_FAILED)

    def _pick_if_free(self) -> None:
        if self._goal and self._knows_time and not self._ending and not self.arm.phase:
            product = self._plant.product[self._goal.product]
            self.arm.pick(self._layout.route(product, self._goal.worker), product.cobot_time)

    def _carry_on(self) -> list[Report]:
        self._pick_if_free()
        return [self._finish(self._ending)] if self._ending and not self.arm.phase else []

    def _count_unit(self) -> list[Report]:
        self._picked += 1
        reports = self._progress(Phase.PLACING)
        if self._goal and self._picked >= self._goal.quantity:
            reports.append(self._finish(Error.NONE))
        return reports

    def _progress(self, phase: Phase) -> list[Report]:
        last, self._last_progress = self._last_progress, Progress(self._picked, phase)
        return [] if last == self._last_progress else [self._last_progress]

    def _finish(self, error: Error) -> Result:
        self._goal = self._ending = self._last_progress = None
        return Result(error, self._picked, _ENDINGS[error])
