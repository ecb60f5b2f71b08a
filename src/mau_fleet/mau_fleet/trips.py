"""The steps that a trip is made of."""

from cell_model.floor import Box
from cell_model.supply import StepAction, Trip, TripStep


def replace_box(box: Box) -> tuple[TripStep, ...]:
    """Return the seven tasks of Kousi and others (2018) for replacing one box."""
    return tuple(
        TripStep(action, place, box.id)
        for action, place in (
            (StepAction.MOVE, box.market),
            (StepAction.LOAD_FULL, box.market),
            (StepAction.MOVE, box.station),
            (StepAction.LOAD_EMPTY, box.station),
            (StepAction.UNLOAD_FULL, box.station),
            (StepAction.MOVE, box.market),
            (StepAction.UNLOAD_EMPTY, box.market),
        )
    )


def take_back(box: Box) -> tuple[TripStep, ...]:
    """Return the steps that bring an undelivered box back to its market."""
    return (
        TripStep(StepAction.MOVE, box.market, box.id),
        TripStep(StepAction.UNLOAD_FULL, box.market, box.id),
    )


def boxes_to_deliver(trip: Trip) -> set[str]:
    """Return the boxes that a trip has still to set down at a station."""
    swapped = {step.box for step in trip.steps if step.action is StepAction.LOAD_EMPTY}
    ahead = trip.steps[trip.done :]
    return {step.box for step in ahead if step.action is StepAction.UNLOAD_FULL} & swapped
