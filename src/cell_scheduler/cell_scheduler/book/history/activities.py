"""What a worker, cobot or machine is doing, by the order book."""

from collections.abc import Container

from cell_model.plant.routing import ASSEMBLE, COBOT, MACHINE, PICK, WORKER
from cell_model.state.orders import FAILURES_BEFORE_HOLD, OFF_SHIFT, OUT_OF_SERVICE
from cell_model.state.tasks import Phase, Task
from cell_model.state.utilisation import IDLE, Activity, Doing, Step
from cell_scheduler.book.task_book import TaskBook
from cell_scheduler.book.work import Work

_ROUNDING = 6e-7
"""Times are to a microsecond, so a changeover may end this much early."""

_NAMED_WORK = {(COBOT, PICK): Activity.PICKING, (WORKER, ASSEMBLE): Activity.ASSEMBLING}


def doing(
    now: float, tasks: TaskBook, name: str, known: Activity | None, lost: Container[str] = ()
) -> Doing:
    """Return what a resource is doing, with `WORKING` for any operation.

    `known` is an activity that its task cannot tell, and `lost` are the devices that are silent.
    """
    task = tasks.of(name)
    if task is None:
        return IDLE if known is None else (known, None, None, None)
    activity = known or _on_task(now, tasks, task, name, lost)
    subject = task.waiting_for if activity is Activity.WAITING_FOR_PARTS else task.machine
    return activity, task.order, subject, Step(task.operation, task.batch)


def named(found: Doing, kind: str) -> Doing:
    """Return an activity with the word that a kind of resource has for its work."""
    activity, order, subject, step = found
    if activity is Activity.WORKING and step:
        plain = Activity.RUNNING if kind == MACHINE else activity
        return _NAMED_WORK.get((kind, step.operation), plain), order, subject, step
    return found


def absence(book: Work, name: str, out_of_service: Container[str]) -> Activity | None:
    """Return why a resource may not work, if it may not."""
    reasons = book.absences.get(name, ())
    if name in book.off_shift or OFF_SHIFT in reasons:
        return Activity.OFF_SHIFT
    if reasons:
        return Activity.SENT_HOME if OUT_OF_SERVICE in reasons else Activity.BREAK
    held = book.failures_since_start[name] >= FAILURES_BEFORE_HOLD and not book.tasks.of(name)
    if held or name in out_of_service:
        return Activity.OUT_OF_SERVICE
    return Activity.HALTED if name in book.halted_arms else None


def _on_task(now: float, tasks: TaskBook, task: Task, name: str, lost: Container[str]) -> Activity:
    if task.waiting_for and name == task.lead:
        return Activity.WAITING_FOR_PARTS
    if task.broken and name == task.lead:
        return Activity.BROKEN_DOWN
    if task.away or task.broken or task.waiting_for or task.lead in lost:
        return Activity.WAITING_FOR_CREW
    if task.setting_up or (task.changeover and task.worked(now) < task.changeover - _ROUNDING):
        return Activity.CHANGEOVER
    if task.phase is not Phase.WORK:
        return Activity.TENDING
    if task.held_since is None:
        return Activity.WORKING
    visits = (tasks.under_way[visit] for visit in tasks.tending.values())
    tended = any(one.machine == name and not (one.away or one.lead in lost) for one in visits)
    return Activity.TENDING if tended else Activity.WAITING_FOR_TENDER
