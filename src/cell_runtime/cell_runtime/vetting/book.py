"""What is true of every order book."""

from collections.abc import Iterator
from functools import lru_cache
from zoneinfo import ZoneInfo

from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.state.orders import LATEST_TIME, OFF_SHIFT, ON_BREAK, OUT_OF_SERVICE, BookState
from cell_model.state.tasks import Task
from cell_runtime.vetting.ids import not_exactly, unknown


def book_flaws(book: BookState) -> Iterator[str]:
    """Yield what is wrong with a book, whatever the plant."""
    if not book.policy:
        yield "it names no policy"
    if not 0 <= book.epoch <= LATEST_TIME:
        yield f"epoch is {book.epoch:g}"
    if book.timezone and not _is_zone(book.timezone):
        yield f"there is no time zone {quote(book.timezone)}"
    away = (worker.away for worker in book.workers)
    yield from unknown("absence", away, (ON_BREAK, OFF_SHIFT, OUT_OF_SERVICE))


def book_misfits(book: BookState, plant: Plant) -> Iterator[str]:
    """Yield what a book names that the plant lacks. What has ended may be of an earlier plant."""
    resources = [one.id for one in book.workers] + [one.id for one in book.devices]
    yield from not_exactly("resource", resources, plant.kind)
    for order in book.orders:
        if order.ended_at is None:
            yield from unknown("product", [order.product], plant.product)
    for task in book.tasks:
        if task.end is None:
            yield from _task_misfits(task, plant)
    docks = plant.floor.docks if plant.floor else {}
    for load in book.transports:
        yield from unknown("dock", (load.start, load.end), docks)


def _task_misfits(task: Task, plant: Plant) -> Iterator[str]:
    yield from unknown("resource", task.by or [""], plant.kind)
    yield from unknown("resource", (task.machine, task.tray), plant.kind)
    product = plant.product.get(task.product)
    operation = product.operation.get(task.operation) if product else None
    if operation is None or not 0 <= task.mode < len(operation.modes):
        yield f"{quote(task.product)} has no operation {quote(task.operation)} in mode {task.mode}"


@lru_cache(maxsize=8)
def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True
