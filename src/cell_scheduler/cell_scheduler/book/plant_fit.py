"""Whether an edited plant still has all that the open orders need."""

from collections.abc import Callable, Iterator

from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.plant.routing import MOST_TASKS, WORKER
from cell_model.state.orders import Order
from cell_model.state.tasks import Phase, Task
from cell_scheduler.batches import Routing
from cell_scheduler.book.order_book import OrderBook


class PlantFit:
    """Yields what is lacking. `refusal` says why the policy takes no orders for a product."""

    def __init__(self, book: OrderBook, plant: Plant, refusal: Callable[[str], str | None]) -> None:
        self._book = book
        self._plant = plant
        self._refusal = refusal

    def __iter__(self) -> Iterator[str]:
        for order in self._book.open.values():
            for what in dict.fromkeys(self._order_lacks(order)):
                yield f"order {quote(order.id)} needs {what}"

    def _order_lacks(self, order: Order) -> Iterator[str]:
        plant, batches, product = self._plant, self._book.batches[order.id], quote(order.product)
        if order.product not in plant.product:
            yield f"the product {product}"
            return
        if self._refusal(order.product):
            yield f"a policy that takes the routing of {product}"
        if order.pinned and order.pinned not in plant.kind:
            yield f"{quote(order.pinned)}, to which it is pinned"
        if not batches.begun:
            if 0 < plant.catalogue[order.product] < order.quantity:
                yield f"a larger transfer_batch of {product}, to keep to {MOST_TASKS:,} tasks"
            return
        if batches.routing.steps != Routing.of(plant.product[order.product]).steps:
            steps = ", ".join(step.id for step in batches.routing.steps)
            yield f"the routing of {product} that it began with ({steps})"
            return
        last = len(batches.routing.steps) - 1
        bound = {w for batch, w in batches.trays.items() if not batches.has_started(last, batch)}
        for worker in sorted(bound - plant.worker.keys()):
            yield f"the worker {quote(worker)}"
        for task in self._book.tasks.of_order(order.id):
            yield from self._task_lacks(task)

    def _task_lacks(self, task: Task) -> Iterator[str]:
        plant, by_hand = self._plant, task.id in self._book.tasks.by_hand
        if by_hand and task.lead not in plant.worker:
            yield f"the worker {quote(task.lead)}"
        elif not by_hand and plant.kind.get(task.lead) in (None, WORKER):
            yield f"the {'cobot' if task.whole else 'resource'} {quote(task.lead)}"
        elif gone := [name for name in task.by if name not in plant.kind]:
            yield from (f"the resource {quote(name)}" for name in gone)
        elif not self._can_go_on_in_its_mode(task):
            yield f"mode {task.mode + 1} of the operation {quote(task.operation)} as it was"

    def _can_go_on_in_its_mode(self, task: Task) -> bool:
        """A crew may finish a task that it would no longer be given, unless tending has changed."""
        plant = self._plant
        if task.mode >= len(plant.product[task.product].operation[task.operation].modes):
            return False
        if task.phase is not Phase.WORK:
            return task.standard_time(plant) > 0
        if task.id in self._book.tasks.by_hand or not task.mode_in(plant).tended_by:
            return True
        crews = plant.crews(task.product, task.operation)
        return any((crew.by, crew.mode) == (task.by, task.mode) for crew in crews)
