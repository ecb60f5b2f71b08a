"""What a goal asks of a cobot: whether it can be done, by which route, and in what time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, PICK
from cell_model.state.goals import PickGoal
from cell_model.state.tasks import Phase
from cobot_sim.layout import SHARED_BUFFER, Layout, Route, Spot, may_lead

_PHASES = tuple(phase.value for phase in Phase)
_TENDING = (Phase.LOAD, Phase.UNLOAD)


@dataclass(frozen=True)
class Job:
    """The route and the seconds of each unit. Only a cobot that `leads` can miss a grasp."""

    route: Route
    seconds: float
    leads: bool = True
    parts: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def sources(self) -> tuple[Spot, ...]:
        """Where each piece of a unit comes from, for an arm that carries one at a time."""
        return tuple(
            spot
            for spot in self.route.bins
            for part in spot.parts
            for _ in range(self.parts.get(part, 1))
        )


class Jobs:
    """Reads the goals of one cobot."""

    def __init__(self, plant: Plant, cobot: str) -> None:
        self._plant = plant
        self._cobot = cobot
        self.layout = Layout(plant, cobot)

    def problem_with(self, goal: PickGoal) -> str | None:
        """Return why the cobot cannot work for a goal, or None if it can."""
        plant = self._plant
        if goal.product not in plant.product:
            return _unknown("product", goal.product, plant.product)
        if goal.worker and goal.worker not in plant.worker:
            return _unknown("worker", goal.worker, plant.worker)
        if goal.machine and goal.machine not in plant.machine:
            return _unknown("machine", goal.machine, plant.machine)
        if goal.phase and goal.phase not in _PHASES:
            return _unknown("phase", goal.phase, _PHASES)
        operations = plant.product[goal.product].operation
        name = goal.operation or PICK
        if name not in operations:
            return (
                f"{quote(goal.product)} has no operation {quote(name)}. {suggest(name, operations)}"
            )
        modes = operations[name].modes
        if not 0 <= goal.mode < len(modes):
            return f"{quote(name)} has no mode {goal.mode}. Its last is {len(modes) - 1}."
        mode = modes[goal.mode]
        tends = goal.phase in _TENDING
        if {COBOT, self._cobot}.isdisjoint([mode.tended_by] if tends else mode.by):
            role = "tend" if tends else "work in"
            return f"{quote(self._cobot)} does not {role} mode {goal.mode} of {quote(name)}."
        if tends and not (goal.machine and self.layout.reaches(goal.machine)):
            return f"Name a machine to {goal.phase} that {quote(self._cobot)} can reach."
        return None

    def job_for(self, goal: PickGoal) -> Job:
        """Return what a goal asks for, in which `problem_with` finds nothing."""
        layout = self.layout
        operation = self._plant.product[goal.product].operation[goal.operation or PICK]
        mode = operation.modes[goal.mode]
        if goal.phase == Phase.LOAD:
            return Job(layout.transfer(goal.product, SHARED_BUFFER, goal.machine), mode.load)
        if goal.phase == Phase.UNLOAD:
            return Job(layout.transfer(goal.product, goal.machine, SHARED_BUFFER), mode.unload)
        if may_lead(self._plant, self._cobot, mode):
            route = layout.kit(goal.product, operation, goal.worker)
            return Job(route, mode.time, leads=bool(route.bins), parts=operation.parts)
        return Job(layout.visit(goal.worker or goal.machine), mode.time, leads=False)


def _unknown(kind: str, name: str, known: Collection[str]) -> str:
    return f"There is no {kind} {quote(name)}. {suggest(name, known)}"
