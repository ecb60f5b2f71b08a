"""Judging a pick or a drop by the robot's states, also across a restart of either side."""

from cell_model.errors import printable
from mau_fleet.driver.handling import Handling, HandlingLog, Outcome
from mau_fleet.vda5050.reports import FAILED, FINISHED, State


def evidence_before(state: State) -> dict[str, object]:
    """Return what to store before the order goes out."""
    loads = None if state.loads is None else len(state.loads)
    return {"loads": loads, "order": state.order_id, "header": state.header_id, "accepted": False}


def judge(log: HandlingLog, state: State) -> None:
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
        outcomes = {True: Outcome.FINISHED, False: Outcome.FAILED, None: Outcome.UNKNOWN}
        log.end(outcomes[moved], "it has forgotten the action")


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
