"""The record of a real robot's loading or unloading, which no restart may repeat or lose."""

import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from enum import Enum
from typing import Any

from cell_model.state.goals import GoalError
from cell_model.state.supply import StepAction, TripStep
from cell_runtime.storage.work_count import WorkCount
from mau_fleet.driver.vehicle import StepError

_LOADING = (StepAction.LOAD_FULL, StepAction.LOAD_EMPTY, StepAction.LOAD)


class Outcome(str, Enum):
    """Whether the load has moved."""

    OPEN = "open"
    FINISHED = "finished"
    FAILED = "failed"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Handling:
    """One attempt at a step. `evidence` is what its vehicle needs to judge it after a restart."""

    id: str
    step: TripStep
    answer: str
    """The shift lead's last answer before it began."""
    evidence: dict[str, Any]
    outcome: Outcome = Outcome.OPEN
    reason: str = ""

    @property
    def loads(self) -> bool:
        """Whether the load goes aboard."""
        return self.step.action in _LOADING


class HandlingLog:
    """Stores an attempt before the robot hears of it, as the note of the count of steps.

    So it lasts until the step is counted, has failed, or has been answered for.
    """

    def __init__(self, count: WorkCount) -> None:
        self._count = count
        self._answer = ""
        self.last_failed: Handling | None = None
        """The attempt before the next one, if it has failed."""

    @property
    def current(self) -> Handling | None:
        """The attempt that has been begun and not concluded, if there is one."""
        with suppress(KeyError, TypeError, ValueError):
            note = self._count.note
            step = TripStep(**{**note["step"], "action": StepAction(note["step"]["action"])})
            return Handling(**{**note, "step": step, "outcome": Outcome(note["outcome"])})
        return None

    @property
    def open(self) -> Handling | None:
        """The current attempt, while the robot has not ended it."""
        handling = self.current
        return handling if handling and handling.outcome is Outcome.OPEN else None

    @property
    def holds_the_robot(self) -> bool:
        """Whether the robot must stay, because its load may not be where the books have it."""
        handling = self.current
        return handling is not None and handling.outcome is not Outcome.FAILED

    def begin(self, step: TripStep, **evidence: object) -> Handling:
        """Store a new attempt."""
        self.last_failed = None
        handling = Handling(uuid.uuid4().hex, step, self._answer, evidence)
        self._count.keep_note(asdict(handling))
        return handling

    def add_evidence(self, **evidence: object) -> None:
        """Store more about the open attempt."""
        if handling := self.open:
            self._count.keep_note(asdict(replace(handling, evidence=handling.evidence | evidence)))

    def end(self, outcome: Outcome, reason: str = "") -> None:
        """Store how the open attempt has ended."""
        if handling := self.open:
            self._count.keep_note(asdict(replace(handling, outcome=outcome, reason=reason)))

    def conclude(self) -> bool:
        """Return whether the load has moved, or raise StepError if it will not."""
        handling = self.current
        if handling is None or handling.outcome in (Outcome.OPEN, Outcome.FINISHED):
            return handling is not None and handling.outcome is Outcome.FINISHED
        work = f"{'load' if handling.loads else 'unload'} at {handling.step.place}"
        if handling.outcome is Outcome.UNKNOWN:
            message = f"cannot tell whether it did {work}: {handling.reason}"
            raise StepError(GoalError.HANDLING_UNKNOWN, message)
        self.forget()
        self.last_failed = handling
        raise StepError(GoalError.HANDLING_FAILED, f"could not {work}: {handling.reason}")

    def hear_answer(self, answer: str) -> None:
        """Forget an attempt of unknown outcome, if the shift lead has answered for it since."""
        self._answer = answer
        handling = self.current
        if handling and handling.outcome is Outcome.UNKNOWN and answer not in ("", handling.answer):
            self.forget()

    def forget(self) -> None:
        """Drop the attempt."""
        self.last_failed = None
        self._count.keep_note({})
