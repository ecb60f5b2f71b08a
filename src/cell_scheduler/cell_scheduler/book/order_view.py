"""The fields of an `Order` that follow from its tasks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cell_model.plant.routing import ASSEMBLE, PICK
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Draw, OperationProgress, Task
from cell_scheduler.batches import Batches
from cell_scheduler.book import events

Fields = dict[str, Any]
"""New values for some fields of an order."""


def of_batches(batches: Batches) -> Fields:
    """Return how far the batches have got."""
    operations = []
    if batches.begun:
        for at, step in enumerate(batches.routing.steps):
            in_work = batches.units(batches.started[at] & ~batches.ended[at])
            operations.append(OperationProgress(step.id, batches.units(batches.ended[at]), in_work))
    return {
        "batches": len(batches.sizes) - batches.sizes.count(0),
        "in_begun_batches": batches.units(batches.begun),
        "operations": tuple(operations),
    }


def at_start(order: Order, batches: Batches, event: events.TaskStarted) -> Fields:
    """Return the state after a task's start, and the first cobot and worker."""
    fields: Fields = {"state": OrderState.IN_PROGRESS}
    if batches.whole:
        fields["state"] = OrderState.ASSEMBLING if event.by_hand else OrderState.PICKING
        fields["worker"] = event.tray
        fields["cobot"] = event.cobot or order.cobot
    if event.cobot and order.cobot_start is None:
        fields |= {"cobot": event.cobot, "cobot_start": event.time}
    if event.by_hand and order.worker_start is None:
        fields |= {"worker": event.by[0] or None, "worker_start": event.time}
    return fields


def of_task(
    order: Order, old: Task, task: Task, others: Sequence[Task], *, by_hand: bool
) -> Fields:
    """Return what follows from a change of an operation's task, beside the order's `others`."""
    fields: Fields = {}
    if units := task.units - old.units:
        fields["draws"] = _with_draw(order.draws, Draw(task.operation, task.lead, units))
        if task.operation == PICK:
            fields["picked"] = order.picked + units
        elif task.operation == ASSEMBLE:
            fields["begun"] = order.begun + units
    if task.waiting_for != old.waiting_for or task.starved_since != old.starved_since:
        starved = next((one for one in (*others, task) if one.waiting_for), task)
        fields |= {"waiting_for": starved.waiting_for, "starved_since": starved.starved_since}
        name = "starved_on_bench" if by_hand else "starved_at_cobot"
        fields[name] = getattr(order, name) + task.starved - old.starved
    if task.whole and by_hand:
        fields |= _on_bench(order, task)
    elif task.whole:
        fields["off_shift"] = max(0.0, round(task.waited - task.starved, 6))
        fields["off_shift_since"] = task.held_since if task.away else None
        if task.finished:
            fields["cobot_end"] = task.end
            if order.state is OrderState.PICKING:
                fields["state"] = OrderState.BUFFERED
    return fields


def after_put_back(task: Task, batches: Batches) -> Fields:
    """Return the state of an order whose task waits for another crew."""
    if not batches.whole:
        return {}
    if task.operation == PICK:
        return {"state": OrderState.QUEUED, "worker": None}
    return {"state": OrderState.BUFFERED, "worker": batches.trays.get(task.batch)}


def without_worker(order: Order, worker: str) -> Order:
    """Return an ended order without a worker's name."""
    if order.pinned == worker:
        order = replace(order, pinned=None)
    draws = (replace(d, resource="") if d.resource == worker else d for d in order.draws)
    return replace(order, worker=None if order.worker == worker else order.worker, draws=(*draws,))


def _on_bench(order: Order, task: Task) -> Fields:
    """Return a whole order's times on the bench, over all who have had it."""
    fields: Fields = {"held_since": task.held_since, "worker": task.lead or None}
    if not task.earlier:
        return fields | {"waited": task.waited, "changeover": task.changeover}
    worked_before = order.changeover - task.changeover + sum(one.seconds for one in task.earlier)
    waited_before = task.start - (order.worker_start or 0.0) - worked_before
    return fields | {"waited": waited_before + task.waited}


def _with_draw(draws: tuple[Draw, ...], more: Draw) -> tuple[Draw, ...]:
    for at, draw in enumerate(draws):
        if (draw.operation, draw.resource) == (more.operation, more.resource):
            total = Draw(draw.operation, draw.resource, draw.units + more.units)
            return (*draws[:at], total, *draws[at + 1 :])
    return (*draws, more)
