"""The tasks that can be planned, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Phase, Task
from cell_scheduler.batches import Batches, numbers
from cell_scheduler.options.availability import Availability, pinned
from cell_scheduler.policy import Situation
from cell_scheduler.search.problem import Bools, Ints, offsets

CANCELLING = "It is being cancelled."


@dataclass(frozen=True)
class Backlog:
    """The tasks that have not ended: order by order, batch by batch, and in the routing's order.

    Each order has a *cell* for every step of every batch, whether that is a task here or not.
    """

    orders: list[Order]
    index: dict[str, int]
    """Each order's place in `orders`."""
    held_up: dict[str, str]
    """Why an open order cannot end. Its tasks under way are here, and those it has stock for."""
    left_out: set[str]
    """The open orders that have none but their tasks under way here."""
    order: Ints
    batch: Ints
    step: Ints
    units: Ints
    begun: Bools
    """Whether the task's batch has started any step."""
    cell: Ints
    task_at: Ints
    """By cell: its task, or -1."""
    first_cell: Ints
    """By order."""
    under_way: dict[int, Task]


def backlog(situation: Situation, availability: Availability, down: frozenset[str]) -> Backlog:
    """Return the tasks of the orders that can go on without the devices that are `down`."""
    shop = situation.shop
    tasks = [task for task in situation.tasks if task.phase is Phase.WORK]
    held_up = dict(_blocked(situation, availability, down))
    left_out = set(held_up)
    for name in shop.short.keys() - left_out:
        held_up[name] = availability.obstacle(shop.by_id[name]) or ""
    at_work = {task.order for task in tasks}
    orders = [one for one in situation.orders if one.id not in left_out or one.id in at_work]
    index = {order.id: at for at, order in enumerate(orders)}
    batches = [shop.batches[order.id] for order in orders]
    steps = _ints(len(one.started) for one in batches)
    counts = _ints(len(one.sizes) for one in batches)
    first_cell = offsets(steps * counts)
    is_open = np.ones(first_cell[-1], np.bool_)
    begun = np.zeros(first_cell[-1], np.bool_)
    for at, (order, one) in enumerate(zip(orders, batches, strict=True)):
        if one.begun or order.id in held_up:
            cells = slice(first_cell[at], first_cell[at + 1])
            closed = one.every if order.id in left_out else _without_stock(situation, order)
            is_open[cells] = ~_bits([mask | closed for mask in one.started], one)
            begun[cells] = _bits([one.begun] * len(one.started), one)
    started = {}
    for task in tasks:
        at = index[task.order]
        step = batches[at].routing.index[task.operation]
        started[first_cell[at] + (task.batch - 1) * steps[at] + step] = task
    is_open[list(started)] = True
    cell = np.flatnonzero(is_open)
    task_at = np.where(is_open, np.cumsum(is_open) - 1, -1)
    order_of = np.searchsorted(first_cell, cell, side="right") - 1
    batch, step_of = np.divmod(cell - first_cell[order_of], steps[order_of])
    sizes = _ints(chain.from_iterable(one.sizes for one in batches))
    return Backlog(
        orders=orders,
        index=index,
        held_up=held_up,
        left_out=left_out,
        order=order_of,
        batch=batch + 1,
        step=step_of,
        units=sizes[offsets(counts)[order_of] + batch],
        begun=begun[cell],
        cell=cell,
        task_at=task_at,
        first_cell=first_cell,
        under_way={int(task_at[at]): task for at, task in started.items()},
    )


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _bits(masks: list[int], batches: Batches) -> Bools:
    """Return a mask of batches for each step as one flag for each cell."""
    count = len(batches.sizes)
    packed = b"".join(mask.to_bytes(count // 8 + 1, "little") for mask in masks)
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
    return bits.reshape(len(masks), -1)[:, :count].T.ravel().astype(np.bool_)


def _without_stock(situation: Situation, order: Order) -> int:
    """Return the mask of an order's batches that its share of the stock does not reach."""
    if (short := situation.shop.short.get(order.id)) is None:
        return 0
    batches = situation.shop.batches[order.id]
    mask = batches.every & ~batches.begun
    units = short.units
    for batch in numbers(mask):
        units -= batches.size(batch)
        if units < 0:
            break
        mask ^= 1 << (batch - 1)
    return mask


def _blocked(
    situation: Situation, availability: Availability, down: frozenset[str]
) -> Iterable[tuple[str, str]]:
    """Yield each order that cannot go on as things stand, and why."""
    stuck = {task.order: name for task in situation.tasks for name in down.intersection(task.by)}
    needs: dict[tuple[str, str | None], dict[int, str]] = {}
    for order in situation.orders:
        if order.state is OrderState.CANCELLING:
            yield order.id, CANCELLING
        elif why := availability.blocker(order):
            yield order.id, why
        elif down:
            if (key := (order.product, order.pinned)) not in needs:
                needs[key] = _needed(situation, availability, order, down)
            batches = situation.shop.batches[order.id]
            ahead = (n for at, n in needs[key].items() if batches.started[at] != batches.every)
            if device := stuck.get(order.id) or next(ahead, None):
                out_of = "service" if device in situation.shop.disabled else "order"
                pronoun = "who" if device in situation.plant.worker else "which"
                yield order.id, f"It waits for {device}, {pronoun} is out of {out_of}."


def _needed(
    situation: Situation, availability: Availability, order: Order, down: frozenset[str]
) -> dict[int, str]:
    """Return each step of an order that no crew can do, with a resource that it lacks."""
    needed = {}
    for step, operation in enumerate(situation.plant.product[order.product].operations):
        crews = pinned(availability.crews(order.product, operation.id), order.pinned)
        if crews and not any(crew.can_do_without(down) for crew in crews):
            needed[step] = min(down.intersection(crews[0].by + crews[0].tenders))
    return needed
