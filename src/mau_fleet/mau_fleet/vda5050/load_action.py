"""Judging a pick or a drop by the robot's states, also across a restart of either side."""

from cell_model.errors import printable
from cell_model.state.supply import TripStep
from mau_fleet.driver.handling import Handling, HandlingLog, Outcome
from mau_fleet.vda5050.reports import FAILED, FINISHED, State


def judge(log: HandlingLog, state: State, *, at_dock: bool) -> None:
    """Store what a state shows of the open handling. Its order and its action have its id."""
    handling = log.open
    if handling is None or state.operating_mode == "STARTUP":
        return
    evidence = handling.evidence
    if action := state.action(handling.id):
        log.add_evidence(accepted=True)
        if action.action_status == FINISHED:
            log.end(Outcome.FINISHED)
        elif action.action_status == FAILED:
            errors = (error.words for error in state.errors if error.names(handling.id))
            reason = next(errors, printable(action.result or "")) or "its action has failed"
            moved = _has_moved(handling, state)
            log.end(Outcome.UNKNOWN if moved else Outcome.FAILED, reason)
    elif evidence["accepted"] or (state.order_id != handling.id and _restarted(handling, state)):
        moved = _has_moved(handling, state)
        outcome = Outcome.FINISHED if moved and at_dock else Outcome.UNKNOWN
        log.end(Outcome.FAILED if moved is False else outcome, "it has forgotten the action")


def begin(log: HandlingLog, step: TripStep, state: State) -> None:
    """Store a new attempt. It is never sent if the load has moved since the last one failed."""
    failed = log.last_failed
    loads = None if state.loads is None else len(state.loads)
    log.begin(step, loads=loads, order=state.order_id, header=state.header_id, accepted=False)
    if failed and failed.step == step and _has_moved(failed, state):
        log.end(Outcome.UNKNOWN, "its action failed, but its loads have changed since")


def _restarted(handling: Handling, state: State) -> bool:
    """Return whether the robot is not simply one that the order has yet to reach."""
    evidence = handling.evidence
    return bool(state.order_id != evidence["order"] or state.header_id < evidence["header"])


def _has_moved(handling: Handling, state: State) -> bool | None:
    """Return whether the load has moved, by the loads that the robot reports, or None."""
    before = handling.evidence["loads"]
    if before is None or state.loads is None:
        return None
    return {0: False, 1 if handling.loads else -1: True}.get(len(state.loads) - before)
