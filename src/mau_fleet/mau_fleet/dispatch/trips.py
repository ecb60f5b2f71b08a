"""The steps that a trip is made of."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from cell_model.plant.floor import Box
from cell_model.state.supply import StepAction, TripStep

Aboard = dict[str, bool]
"""The boxes on a MAU, each with whether it is the full one."""

Steps = tuple[TripStep, ...]


@lru_cache(maxsize=4096)
def _tasks(box: str, market: str, station: str, *, spare_shelf: bool) -> tuple[Steps, ...]:
    """Return the seven tasks of Kousi and others (2018) by visit, and the return of a full box."""

    def visit(place: str, *actions: StepAction) -> Steps:
        return tuple(TripStep(action, place, box) for action in (StepAction.MOVE, *actions))

    swap = (StepAction.LOAD_EMPTY, StepAction.UNLOAD_FULL)
    return (
        visit(market, StepAction.LOAD_FULL),
        visit(station, *(swap if spare_shelf else swap[::-1])),
        visit(market, StepAction.UNLOAD_EMPTY),
        visit(market, StepAction.UNLOAD_FULL),
    )


def steps_for(
    visits: Sequence[Box], aboard: Aboard, here: str | None = None, *, spare_shelf: bool = True
) -> Steps:
    """Return the steps that advance a box by one stage at each visit, without empty moves.

    A full box on board that is visited only once goes back to its market.
    """
    stages = {box: 1 if full else 2 for box, full in aboard.items()}
    for name, full in aboard.items():
        if full and sum(box.id == name for box in visits) == 1:
            stages[name] = 3
    steps: Steps = ()
    for box in visits:
        stage = stages.get(box.id, 0)
        stages[box.id] = stage + 1
        tasks = _tasks(box.id, box.market, box.station, spare_shelf=spare_shelf)[stage]
        steps += tasks[1:] if tasks[0].place == here else tasks
        here = tasks[0].place
    return steps


def visits_in(steps: Iterable[TripStep], boxes: Mapping[str, Box]) -> list[Box]:
    """Return the visits from which `steps_for` made some steps."""
    return [boxes[s.box] for s in steps if s.action not in (StepAction.MOVE, StepAction.LOAD_EMPTY)]


def charge_at(charger: str) -> Steps:
    """Return the steps of a trip to a charger."""
    return (TripStep(StepAction.MOVE, charger, ""), TripStep(StepAction.CHARGE, charger, ""))


def aboard_after(aboard: Aboard, steps: Iterable[TripStep], boxes: Mapping[str, Box]) -> Aboard:
    """Return what a MAU carries once it has done some steps."""
    aboard = dict(aboard)
    for step in steps:
        if step.action is StepAction.LOAD_FULL:
            aboard[step.box] = True
        elif step.action in (StepAction.UNLOAD_FULL, StepAction.UNLOAD_EMPTY):
            aboard[step.box] = False
            if step.place == boxes[step.box].market:
                del aboard[step.box]
    return aboard
