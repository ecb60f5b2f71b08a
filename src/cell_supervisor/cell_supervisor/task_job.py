"""What the supervisor remembers of the task that a cobot or a machine has in hand."""

import math
from collections.abc import Iterator

from cell_model.plant.routing import MACHINE, WORKER
from cell_model.state.goals import DOWN, KitPart, MachineGoal, PickGoal, Result
from cell_model.state.orders import BookState
from cell_model.state.tasks import Phase, Task
from cell_runtime.actions import SentGoal
from cell_supervisor.blackboard import Blackboard, CountRequest
from cell_supervisor.jobs import DeviceJob
from cell_supervisor.port import Port


class TaskJob(DeviceJob):
    """A cobot's or a machine's task. Goals reach only as far as the task allows and the bins do.

    A device that does not lead its task is a partner. It works beside the lead until the task
    ends, and neither its count nor its failures reach the order book.
    """

    def __init__(self, cell: Blackboard, port: Port, device: str) -> None:
        super().__init__(cell, port, device)
        self._inherited: str | None = None
        """The task that the device was to do when the supervisor started."""
        self._partner_count = ("", 0)
        """The last task that it joined, and its count, which must outlast a visit to a machine."""

    def _begin(self, job_id: str | None) -> None:
        super()._begin(job_id)
        self.at_rest = False
        self._covered = 0
        self._asked = 0
        self._scarcest: str | None = None
        self._broken: bool | None = None
        """What the machine last said, if it has said anything of this task."""

    @property
    def is_machine(self) -> bool:
        """Whether the device is a machine, and not a cobot."""
        return self.cell.plant.kind[self.device] == MACHINE

    @property
    def _leads(self) -> bool:
        return self._task.lead == self.device

    def _look_up(self) -> None:
        """Find the device's task, and how many of its units the bins cover."""
        if self.cell.book is None:
            return
        task = self.cell.book.task_of(self.device)
        if task and not self._watching:
            self._inherited = task.id
        if task and task.phase is not Phase.WORK and task.job != self.id:
            task = self._task_in_doubt(self.cell.book) or task
        begun_before = self._is_inherited_visit(task) or self._may_have_been_put_back(task)
        self._follow(task.job if task else None, inherited=begun_before)
        if task:
            self._task = task
            if self._leads:
                self.advance_to(task.units)
            elif self._partner_count[0] == task.id:
                self.advance_to(self._partner_count[1])
            self._look_into_bins(task)
            self.at_rest = self.at_rest and self.must_stop()

    def _task_in_doubt(self, book: BookState) -> Task | None:
        """Return the cobot's own task, until its count is known and it can go to a machine.

        It may be called away while it waits for parts or a partner, and yet be in mid-unit. A
        device keeps only one count, so that unit would be lost with the visit.
        """
        for own in book.tasks:
            if self.device in own.by and own.phase is Phase.WORK and own.end is None:
                at_rest = own.job == self.id and self.at_rest
                if own.lead != self.device:
                    return None if at_rest else own
                booked = own.units >= own.allowed or (at_rest and own.units >= self.count)
                return None if booked else own
        return None

    def _is_inherited_visit(self, task: Task | None) -> bool:
        return task is not None and task.id == self._inherited and task.phase is not Phase.WORK

    def _may_have_been_put_back(self, task: Task | None) -> bool:
        """A device that died in such a task may have stored more units than it has reported."""
        order = self.cell.book.order(task.order) if task and self.cell.book else None
        return bool(order and order.put_back)

    def _look_into_bins(self, task: Task) -> None:
        floor, stock = self.cell.plant.floor, self.cell.stock
        parts = task.parts(self.cell.plant) if self._leads else None
        if floor is None or not parts:
            self._covered = task.quantity
        elif stock and stock.orders_revision >= task.revision:
            units, part = stock.covers(floor.station_of[self.device].id, parts)
            self._covered = min(task.quantity, max(self._covered, task.units + units))
            self._scarcest = part if self._covered == task.units else None
        else:
            self._covered = min(task.quantity, self._covered)

    def hear(self, goal: SentGoal) -> None:
        """Note the goal's count, and whether the machine is down."""
        super().hear(goal)
        if not self._leads:
            self._partner_count = (self._task.id, self.count)
        if goal.result:
            self._broken = False
        elif goal.feedback:
            self._broken = goal.feedback.phase == DOWN

    def must_stop(self) -> bool:
        """Return whether the task is being dropped, or must wait for another of its crew."""
        task = self._task
        lead_waits = not self._leads and bool(task.waiting_for or task.broken)
        return task.stopping or task.away or lead_waits

    def trouble(self) -> str | None:
        """Return why the task gets nowhere although it does not fail, if it does not."""
        unstoppable = self.must_stop() and self.attempts.spent and not self.at_rest
        if unstoppable and self.device not in self.cell.unavailable:
            return f"does not come to rest: {self.attempts.reason}"
        return super().trouble()

    def goal_is_outdated(self) -> bool:
        """Return whether the task has been lowered below what the device was asked for."""
        return self._asked > self._task.quantity and not self.must_stop()

    def is_out_of_units(self) -> bool:
        """Return whether every unit is done that the task allows and the bins cover."""
        return self.count >= min(self._task.allowed, self._covered) or bool(self._set_up_left())

    def _set_up_left(self) -> float:
        """Return the seconds of changeover that a partner has yet to wait for."""
        task = self._task
        return (
            0.0 if self._leads else max(0.0, round(task.changeover - task.worked(self.cell.now), 6))
        )

    def next_wake(self) -> float:
        """Return when a retry is due, or when a partner's changeover ends."""
        if self.id and self._task.held_since is None and (left := self._set_up_left()):
            return round(self.cell.now + left, 6)
        return super().next_wake()

    def send(self) -> SentGoal:
        """Ask for the units that can be done now or, if the device must stop, for none."""
        task = self._task
        self._asked = self.count if self.must_stop() else min(task.allowed, self._covered)
        goal = self._machine_goal() if self.is_machine else self._pick_goal()
        return self.port.send(self.device, goal)

    def _machine_goal(self) -> MachineGoal:
        task = self._task
        return MachineGoal(
            task=task.id,
            order=task.order,
            product=task.product,
            operation=task.operation,
            quantity=self._asked,
            done=self.count,
            mode=task.mode,
            first_run=self.first_run(),
        )

    def _pick_goal(self) -> PickGoal:
        task = self._task
        kind = self.cell.plant.kind
        machine = next((one for one in task.by if kind.get(one) == MACHINE), "")
        return PickGoal(
            order=task.job,
            product=task.product,
            quantity=self._asked,
            picked=self.count,
            worker=task.lead if kind.get(task.lead) == WORKER else task.tray or "",
            first_run=self.first_run(),
            operation=task.operation,
            mode=task.mode,
            phase=task.phase.value,
            machine=task.machine or machine,
            parts=tuple(self._kit()),
        )

    def _kit(self) -> Iterator[KitPart]:
        floor = self.cell.plant.floor
        for part, quantity in self._task.parts(self.cell.plant).items() if self._leads else ():
            box = floor.box_of(floor.station_of[self.device].id, part).id if floor else ""
            yield KitPart(part, quantity, box)

    def ask_for_count(self, result: Result) -> None:
        """Ask the shift lead. A partner's count is in no book, so it goes on from what is known."""
        if self._leads:
            super().ask_for_count(result)
        else:
            self._first_run = None

    def _count_request(self, result: Result) -> CountRequest:
        task = self._task
        question = f"How many units has it finished in all of {task.words}?"
        if task.whole:
            question = f"How many units of order {task.order} has it set down in all?"
        return CountRequest(question, self.count, max(self.count, task.allowed))

    def note_rest(self) -> None:
        """Have the device reported as being at rest."""
        self.at_rest = True

    def expected_time(self, phase: str) -> float:
        """Return the time for one unit. A repair may take any time."""
        down = phase == DOWN if phase else self._broken
        return math.inf if down else self._task.standard_time(self.cell.plant)

    def _waiting_for(self) -> str | None:
        """Return the part that holds the task up. A wait lasts through a visit to a machine."""
        task, book = self._task, self.cell.book
        if book and book.task_of(self.device) is not task:
            return task.waiting_for if self.count == task.units else None
        starved = self._covered <= self.count < task.allowed and not self.must_stop()
        return (self._scarcest or task.waiting_for) if starved else None

    def report(self) -> None:
        """Tell the scheduler of units, of a missing part, of a breakdown, and of the end."""
        self.cell.failed_partners.pop(self.device, None)
        if self.id is None:
            return
        task = self._task
        if not self._leads:
            if self.given_up:
                self.cell.failed_partners[self.device] = (task, self.given_up)
            return
        # A device that keeps refusing a task is not working on it.
        at_rest = self.at_rest or self.lasting_refusal() is not None
        news = task.progress(
            self.count,
            self._waiting_for(),
            stopped=at_rest and task.stopping,
            failure=self.given_up,
            broken=task.broken if self._broken is None else self._broken,
        )
        if news != task.progress(task.units, task.waiting_for, broken=task.broken):
            self.port.report(news)
