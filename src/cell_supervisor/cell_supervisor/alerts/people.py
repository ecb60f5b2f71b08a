"""Alerts about the workers."""

import math
from collections.abc import Iterator

from cell_model.commands.workers import WorkerHelp
from cell_model.state.orders import BookState
from cell_model.state.status import Alert, AlertKind
from cell_model.state.tasks import Phase, Task
from cell_supervisor.blackboard import Blackboard


def overdue_presses(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each task that a person must end, and that has taken far longer than it should."""
    if (book := cell.book) is None:
        return
    for task in book.tasks:
        if task.end is not None or task.waiting_for or task.away:
            continue
        expected = _time_until_press(cell, book, task)
        if task.worked(cell.now) - task.changeover > cell.plant.supervision.limit(expected):
            took = f"{task.words}, which should have taken {expected:.0f} s"
            message = f"{task.lead} has not pressed Done for {took}. Ask whether they need help."
            if task.lead in cell.plant.machine:
                message = f"Nobody has confirmed that {task.lead} has run {took}. Look at it."
            yield Alert(AlertKind.DONE_OVERDUE, task.order, message)


def _time_until_press(cell: Blackboard, book: BookState, task: Task) -> float:
    """Return the seconds of work after which a person should end a task, if one is to."""
    if machine := cell.plant.machine.get(task.lead):
        if not machine.confirmed_by or task.units >= task.allowed:
            return math.inf
        mode = task.mode_in(cell.plant)
        return task.allowed * (mode.load + mode.time + mode.unload)
    worker = next((one for one in book.workers if one.id == task.lead), None)
    if worker is None or worker.away:
        return math.inf
    factor = worker.factor(task) if task.phase is Phase.WORK else 1.0
    return task.quantity * task.standard_time(cell.plant) * factor


def calls_for_help(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each worker who has called."""
    for worker in cell.book.workers if cell.book else ():
        if worker.needs_help:
            about = f" with order {worker.order}" if worker.order else ""
            message = f"{worker.id} calls for help{about}. Go to their bench, and answer the call."
            yield Alert(AlertKind.HELP_CALLED, worker.id, message, WorkerHelp.service, worker.id)
