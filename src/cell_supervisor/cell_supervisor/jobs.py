"""What the supervisor remembers of the pick or trip that each device has in hand.

None of it needs a journal: counts are totals, so after a restart the device and the order book
or stock tell it all again.
"""

import math
from abc import ABC, abstractmethod

from cell_model.plant.floor import Floor, Mau
from cell_model.state.goals import PickGoal, TripGoal
from cell_model.state.orders import Order, OrderState
from cell_model.state.supply import MauActivity, StepAction, TripProgress, TripStep
from cell_model.state.tasks import OrderProgress, Stage
from cell_runtime.actions import SentGoal
from cell_supervisor.attempts import Attempts
from cell_supervisor.blackboard import Blackboard, CountRequest
from cell_supervisor.port import Port

_UNKNOWN_RUN = "unknown"


class DeviceJob(ABC):
    """One device's job, with the units or steps done and the failures since the last of them."""

    def __init__(self, cell: Blackboard, port: Port, device: str) -> None:
        self.cell = cell
        self.port = port
        self.device = device
        self._watching = False
        self._begin(None)

    def _follow(self, job_id: str | None) -> None:
        if job_id != self.id:
            self._begin(job_id)
        self._watching = True

    def _begin(self, job_id: str | None) -> None:
        self.id = job_id
        """The order's or the trip's, or None while the device has no job."""
        # A job that was there before the supervisor may have been begun by any process.
        self._first_run = None if self._watching else _UNKNOWN_RUN
        self.waits_for_count = False
        self.cell.count_requests.pop(self.device, None)
        self.count = 0
        self.attempts = Attempts(self.cell.plant.supervision)
        self.given_up: str | None = None

    def advance_to(self, count: int) -> None:
        """Note progress, which earns a fresh set of attempts."""
        if count > self.count:
            self.count = count
            self.attempts.succeed()

    def ask_for_count(self) -> None:
        """Ask the shift lead how far the job has got."""
        self.cell.count_requests[self.device] = self._count_request()
        self.waits_for_count = True

    def refresh(self) -> None:
        """Look up the job that the device should have now, and take the shift lead's count."""
        self._look_up()
        request = self.cell.count_requests.get(self.device)
        if self.waits_for_count and request and request.answer is not None:
            self.advance_to(request.answer)
            self.waits_for_count = False
            self._first_run = None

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
    def _count_request(self) -> CountRequest:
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


class PickJob(DeviceJob):
    """A cobot's order. Goals reach only as far as the bins do, so the arm never grasps at air."""

    def _begin(self, job_id: str | None) -> None:
        super()._begin(job_id)
        self.at_rest = False
        self._covered = self._asked = 0
        self._scarcest: str | None = None

    def _look_up(self) -> None:
        """Find the order at this cobot, and how many of its units the bins cover."""
        if self.cell.book is None:
            return
        orders = self.cell.book.orders
        order = next((o for o in orders if o.state.at_cobot and o.cobot == self.device), None)
        self._follow(order.id if order else None)
        if order:
            self._order = order
            self.advance_to(order.picked)
            self._look_into_bins(order)
            self.at_rest = self.at_rest and self.must_stop()

    def _look_into_bins(self, order: Order) -> None:
        floor, stock = self.cell.plant.floor, self.cell.stock
        parts = self.cell.plant.product[order.product].kit_parts
        if floor is None or not parts:
            self._covered = order.quantity
        elif stock and stock.orders_revision >= order.revision:
            units, part = stock.covers(floor.station_of[self.device].id, parts)
            self._covered = min(order.quantity, max(self._covered, order.picked + units))
            self._scarcest = part if self._covered == order.picked else None
        else:
            self._covered = min(order.quantity, self._covered)

    def _is_cancelling(self) -> bool:
        return self._order.state is OrderState.CANCELLING

    def must_stop(self) -> bool:
        """Return whether the order has been cancelled, or must wait for the cobot's next shift."""
        return self._is_cancelling() or self._order.off_shift_since is not None

    def goal_is_outdated(self) -> bool:
        """Return whether the order has been lowered below what the arm was asked for."""
        return self._asked > self._order.quantity and not self.must_stop()

    def is_out_of_units(self) -> bool:
        """Return whether every unit that the bins cover has been picked."""
        return self.count >= self._covered

    def send(self) -> SentGoal:
        """Ask for the units that the bins cover or, if the arm must stop, for none."""
        self._asked = self.count if self.must_stop() else self._covered
        order = self._order
        tray = order.worker or ""
        goal = PickGoal(order.id, order.product, self._asked, self.count, tray, self.first_run())
        return self.port.send(self.device, goal)

    def _count_request(self) -> CountRequest:
        question = f"How many units of order {self.id} has it set down in all?"
        return CountRequest(question, self.count, max(self.count, self._order.quantity))

    def note_rest(self) -> None:
        """Have the arm reported as being at rest."""
        self.at_rest = True

    def expected_time(self, phase: str) -> float:
        """Return the time for one unit."""
        return self.cell.plant.product[self._order.product].cobot_time

    def report(self) -> None:
        """Tell the scheduler of units, of a missing part, and of the end."""
        if self.id is None:
            return
        order = self._order
        waiting_for = (self._scarcest or order.waiting_for) if self.is_out_of_units() else None
        waiting_for = None if self.must_stop() else waiting_for
        stopped = self.at_rest and self._is_cancelling()
        news = OrderProgress(order.id, Stage.PICK, self.count, waiting_for, stopped, self.given_up)
        if news != OrderProgress(order.id, Stage.PICK, order.picked, order.waiting_for):
            self.port.report(news)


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
        self._sent = 0

    def _look_up(self) -> None:
        if self.cell.stock is None:
            return
        trip = next((t for t in self.cell.stock.trips if t.mau == self.device), None)
        self._follow(trip.id if trip else None)
        if trip:
            self._trip = trip
            self.advance_to(trip.done)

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
        goal = TripGoal(trip.id, trip.steps[: trip.firm], self.count, self.first_run())
        return self.port.send(self.device, goal)

    def _count_request(self) -> CountRequest:
        trip = self._trip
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
        return self._longest_wait if phase == MauActivity.WAITING else self._longest_step

    def report(self) -> None:
        """Tell the fleet of steps, and of a failure."""
        if self.id and (self.count > self._trip.done or self.given_up):
            self.port.report(TripProgress(self.id, self.count, self.given_up))


def _describe(step: TripStep) -> str:
    preposition = "to" if step.action is StepAction.MOVE else "at"
    words = f"{step.action.value.replace('_', ' ')} {preposition} {step.place}"
    return f"{words} ({step.box})" if step.box else words
