"""Checking a booking of scrap or rework."""

from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.state.orders import OrderState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import Phase, Task
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook


def rejection(
    book: OrderBook, plant: Plant, now: float, task_name: str, units: int, back_to: str = ""
) -> events.UnitsRejected:
    """Return the event that takes units out of a task's batch, or raise RefusedError."""
    task = _task_with_its_batch(book, task_name)
    batches = book.batches[task.order]
    most = batches.size(task.batch) - (task.good if task.end is None else 0)
    if units > most:
        message = f"Batch {task.batch} has {most} units that are not booked as good, not {units}."
        raise RefusedError(Reason.INVALID, message)
    earlier = plant.product[task.product].leading_to(task.operation)
    if back_to and back_to not in earlier:
        message = f"back_to: {quote(back_to)} does not lead to {quote(task.operation)}."
        raise RefusedError(Reason.INVALID, f"{message} {suggest(back_to, earlier)}")
    what = (task.order, task.operation, task.batch, units)
    return events.UnitsRejected(now, *what, back_to=back_to or None)


def _task_with_its_batch(book: OrderBook, name: str) -> Task:
    """Return a task that is under way, or one that is finished while its batch has not moved on."""
    finished = (one for one in reversed(book.tasks.recent) if one.id == name and one.finished)
    task = book.tasks.under_way.get(name) or next(finished, None)
    if task is None or task.phase is not Phase.WORK:
        raise RefusedError(Reason.CONFLICT, f"No operation under way has the id {quote(name)}.")
    order = book.open.get(task.order)
    if order is None or order.state is OrderState.CANCELLING:
        raise RefusedError(Reason.CONFLICT, f"Order {quote(task.order)} has ended, or is ending.")
    batches = book.batches[order.id]
    for at in batches.routing.followers[batches.routing.index[task.operation]]:
        if batches.size(task.batch) and batches.has_started(at, task.batch):
            later = batches.routing.steps[at].id
            message = f"Batch {task.batch} has moved on to {quote(later)}. Book it there."
            raise RefusedError(Reason.CONFLICT, message)
    return task
