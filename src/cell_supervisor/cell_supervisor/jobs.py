"""What the supervisor remembers of the task or trip that each device has in hand.

None of it needs a journal: counts are totals, so after a restart the device and the order book
or stock tell it all again.
"""

import math
import uuid
from abc import ABC, abstractmethod
from typing import NamedTuple

from cell_model.plant.floor import Floor, Mau
from cell_model.state.goals import GoalError, Result, TripGoal
from cell_model.state.supply import MauActivity, StepAction, TripProgress, TripStep
from cell_runtime.actions import SentGoal
from cell_supervisor.attempts import Attempts
from cell_supervisor.blackboard import SILENCE, Blackboard, CountRequest
from cell_supervisor.port import Port

_UNKNOWN_RUN = "unknown"


class Refusal(NamedTuple):
    """Why a device has refused every goal since a cell time and a wall time."""

    reason: str
    since: float
    since_wall: float


class DeviceJob(ABC):
    """One device's job, with the units or steps done and the failures since the last of them."""

    def __init__(self, cell: Blackboard, port: Port, device: str) -> None:
        self.cell = cell
        self.port = port
        self.device = device
        self._watching = False
        self._first_run: str | None = None
        self._begin(None)

    def _follow(self, job_id: str | None, *, inherited: bool = False) -> None:
        if job_id != self.id:
            self._begin(job_id)
            if inherited:
                self._first_run = _UNKNOWN_RUN
        self._watching = True

    def _begin(self, job_id: str | None) -> None:
        self.id = job_id
        """What its count is a total of, or None while the device has no job."""
        # A job that was there before the supervisor may have been begun by any process.
        self._first_run = None if self._watching else _UNKNOWN_RUN
        self.waits_for_count = False
        self._answer = ""
        """Differs for each answer of the shift lead's."""
        self.cell.count_requests.pop(self.device, None)
        self.count = 0
        self.attempts = Attempts(self.cell.plant.supervision)
        self.given_up: str | None = None
        self.busy_with: SentGoal | None = None
        """An earlier goal that was still winding down when the device refused this job."""
        self.refusal: Refusal | None = None

    def must_wait(self) -> bool:
        """Return whether it is too soon after a failure or a refusal to send the goal again."""
        if self.busy_with and self.busy_with.result:
            return False
        return self.cell.now < self.attempts.retry_at

    def next_wake(self) -> float:
        """Return when there may be a goal to send, even without news."""
        return self.attempts.retry_at if self.attempts.retry_at > self.cell.now else math.inf

    def hear(self, goal: SentGoal) -> None:
        """Take in what the device has said of a goal."""
        self.advance_to(goal.count)
        if goal.feedback:
            self.refusal = None

    def advance_to(self, count: int) -> None:
        """Note progress, which earns a fresh set of attempts."""
        if count > self.count:
            self.count = count
            self.attempts.succeed()
            self.refusal = None

    def fail(self, reason: str) -> None:
        """Use up an attempt, unless the cell is halted."""
        self.refusal = None
        if self.cell.halted:
            self.attempts.postpone(self.cell.now)
        else:
            self.attempts.fail(self.cell.now, reason)

    def note_restart(self) -> None:
        """Use up an attempt for a device whose process has restarted."""
        self.fail(f"{self.device} restarted")

    def note_refusal(self, reason: str) -> None:
        """Put off the next attempt for a device that is busy, without using one up."""
        cell = self.cell
        self.attempts.postpone(cell.now)
        self.refusal = (self.refusal or Refusal("", cell.now, cell.wall))._replace(reason=reason)

    def is_held_up(self, phase: str) -> bool:
        """Return whether the device waits for something that may take any time."""
        return False

    def lasting_refusal(self) -> str | None:
        """Return why the device refuses the job, if it has done so for longer than a time-out."""
        cell = self.cell
        if self.refusal is None or cell.wall - self.refusal.since_wall < SILENCE:
            return None
        limit = cell.plant.supervision.limit(self.expected_time(""))
        return self.refusal.reason if cell.now - self.refusal.since > limit else None

    def trouble(self) -> str | None:
        """Return why the job gets nowhere although it does not fail, if it does not."""
        reason = self.lasting_refusal()
        return reason and f"keeps refusing its work: {reason}"

    def ask_for_count(self, result: Result) -> None:
        """Ask the shift lead what a device could not tell."""
        self.cell.count_requests[self.device] = self._count_request(result)
        self.waits_for_count = True

    def refresh(self) -> None:
        """Look up the job that the device should have now, and take the shift lead's count."""
        self._look_up()
        request = self.cell.count_requests.get(self.device)
        if self.waits_for_count and request and request.answer is not None:
            self.advance_to(request.answer)
            self.waits_for_count = False
            self._first_run = None
            self._answer = uuid.uuid4().hex
        if self.device in self.cell.unavailable:
            self.refusal = None
        if self.id and (trouble := self.trouble()):
            self.cell.stuck_devices[self.device] = trouble
        else:
            self.cell.stuck_devices.pop(self.device, None)

    def first_run(self) -> str:
        """Return the device's process that the job was, or now is, first given to."""
        self._first_run = self._first_run or self.cell.run_of(self.device) or _UNKNOWN_RUN
        return self._first_run

    def give_up(self) -> None:
        """Have the job reported as failed."""
        self.given_up = self.attempts.summary()

    @abstractmethod
    def goal_is_outdated(self) -> bool:
        """Return whether another goal must take over from the last one at once."""

    @abstractmethod
    def _look_up(self) -> None:
        """Find the device's job in the order book or the stock."""

    @abstractmethod
    def _count_request(self, result: Result) -> CountRequest:
        """Return what to ask if the device has lost its count."""

    @abstractmethod
    def send(self) -> SentGoal:
        """Ask the device for the rest of the job."""

    @abstractmethod
    def expected_time(self, phase: str) -> float:
        """Return the seconds that should pass before there is more news of a goal."""

    @abstractmethod
    def report(self) -> None:
        """Tell the job's owner whatever it does not show yet."""


class TripJob(DeviceJob):
    """A MAU's trip."""

    def __init__(self, cell: Blackboard, port: Port, floor: Floor, mau: Mau) -> None:
        super().__init__(cell, port, mau.id)
        turn_and_ramp = math.pi / mau.turn_rate + mau.speed / mau.acceleration
        lanes = [floor.length(ends) / mau.speed + turn_and_ramp for ends in floor.stretches]
        self._longest_step = max([floor.handling_time, *lanes])
        # At worst every other MAU drives all lanes and swaps a box first.
        self._longest_wait = (sum(lanes) + 2 * floor.handling_time) * (len(floor.maus) - 1)
        self._charge_time = mau.battery.charge_time if mau.battery else 0.0
        self._is_simulated = mau.is_simulated
        self._sent = 0

    def _begin(self, job_id: str | None) -> None:
        super()._begin(job_id)
        self._goal: SentGoal | None = None

    def _look_up(self) -> None:
        if self.cell.stock is None:
            return
        trip = next((t for t in self.cell.stock.trips if t.mau == self.device), None)
        self._follow(trip.id if trip else None)
        if trip:
            self._trip = trip
            self.advance_to(trip.done)
        if self._goal and self.must_stop():
            self.advance_to(self._goal.count)
            self.refusal = None

    def must_stop(self) -> bool:
        """Return whether the MAU must stand still, as it must while a halt cannot be ruled out."""
        return self.cell.book is None or self.cell.halted or self.device in self.cell.disabled

    def note_restart(self) -> None:
        """Go on asking a real robot's driver: to give up might leave a load out of the books."""
        if self._is_simulated:
            super().note_restart()

    def is_held_up(self, phase: str) -> bool:
        """Return whether it waits for lanes while a MAU that is out of service holds some."""
        withdrawn = self.cell.stock.withdrawn if self.cell.stock else ()
        return phase == MauActivity.WAITING and any(mau.places for mau in withdrawn)

    def is_finished(self) -> bool:
        """Return whether every step that has been released is done."""
        return self.count >= self._trip.firm

    def goal_is_outdated(self) -> bool:
        """Return whether the fleet has released more steps."""
        return self._trip.firm > self._sent

    def send(self) -> SentGoal:
        """Ask for the steps that are left."""
        trip = self._trip
        self._sent = trip.firm
        steps = trip.steps[: trip.firm]
        goal = TripGoal(trip.id, steps, self.count, self.first_run(), self._answer)
        self._goal = self.port.send(self.device, goal)
        return self._goal

    def _count_request(self, result: Result) -> CountRequest:
        trip = self._trip
        if result.error is GoalError.HANDLING_UNKNOWN and self.count < trip.firm:
            question = (
                f"Has it done the step {_describe(trip.steps[self.count])}? If so, it has "
                f"finished {self.count + 1} steps of {trip.id}, and otherwise {self.count}."
            )
            cause = result.message.removeprefix(self.device).strip(" .") or "cannot tell"
            return CountRequest(question, self.count, self.count + 1, cause)
        steps = "; ".join(
            f"{number}: {_describe(step)}"
            for number, step in enumerate(trip.steps[self.count : trip.firm], self.count + 1)
        )
        question = f"How many steps of {trip.id} has it finished? In doubt are {steps}."
        return CountRequest(question, self.count, trip.firm)

    def expected_time(self, phase: str) -> float:
        """Return the time for the longest lane or handling, for charging, or for a wait."""
        if phase == MauActivity.CHARGING:
            return self._charge_time
        if phase == MauActivity.HANDLING and not self._is_simulated:
            return math.inf  # Only the robot can say where the load is. Its driver keeps the time.
        return self._longest_wait if phase == MauActivity.WAITING else self._longest_step

    def report(self) -> None:
        """Tell the fleet of steps, and of a failure."""
        if self.id and (self.count > self._trip.done or self.given_up):
            self.port.report(TripProgress(self.id, self.count, self.given_up))


def _describe(step: TripStep) -> str:
    preposition = "to" if step.action is StepAction.MOVE else "at"
    words = f"{step.action.value.replace('_', ' ')} {preposition} {step.place}"
    return f"{words} ({step.subject})" if step.subject else words
