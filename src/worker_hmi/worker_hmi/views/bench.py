"""One worker's view of the cell. Of a colleague it has at most the name."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from cell_model.plant.plant import Plant
from cell_model.plant.routing import ASSEMBLE, WORKER
from cell_model.state.forecast import Forecast, PlannedTask
from cell_model.state.orders import BookState, Order, OrderState, WorkerState
from cell_model.state.tasks import Task
from worker_hmi.views.documents import BenchTask, ConfirmedMachine, HandOver, UpcomingOrder

_NOT_BEGUN = (OrderState.QUEUED, OrderState.PICKING, OrderState.BUFFERED)


@dataclass(frozen=True)
class BenchView:
    """The parts of the page of the worker `name`, at one revision of the book."""

    name: str
    plant: Plant
    book: BookState
    orders: Mapping[str, Order]

    def worker(self) -> WorkerState:
        """Return the worker, with the paces of the operations that they may do."""
        state = next(one for one in self.book.workers if one.id == self.name)
        person = self.plant.worker[self.name]
        products = self.plant.product
        paces = tuple(
            pace
            for pace in state.paces
            if person.can_do(pace.product, products[pace.product].operation[pace.operation])
        )
        return replace(state, paces=paces)

    def order(self, order_id: str) -> Order:
        """Return an order without the work of colleagues."""
        order = self.orders[order_id]
        draws = tuple(draw for draw in order.draws if draw.resource == self.name)
        worker = order.worker if order.worker == self.name else None
        pinned = None if order.pinned in self.plant.worker else order.pinned
        return replace(order, draws=draws, worker=worker, pinned=pinned)

    def task(self) -> BenchTask | None:
        """Return what they are to do now."""
        task = self.book.task_of(self.name)
        return self._shown(task) if task else None

    def interrupted(self) -> BenchTask | None:
        """Return their own task, if it waits while they are at a machine."""
        present = self.book.task_of(self.name)
        own = (task for task in self._under_way() if self.name in task.by and task is not present)
        return next(map(self._shown, own), None)

    def instructions(self) -> Sequence[str]:
        """Return the operation's instructions. Those of a whole product are not for a tender."""
        task = self.book.task_of(self.name)
        if task is None:
            return ()
        product = self.plant.product[task.product]
        steps = product.operation[task.operation].instructions
        return () if task.machine and steps == product.instructions else steps

    def machines(self) -> list[ConfirmedMachine]:
        """Return the machines that they confirm."""
        led = {task.lead: task for task in self._under_way()}
        return [
            ConfirmedMachine(one.id, self._shown(led[one.id]) if one.id in led else None)
            for one in self.plant.machines
            if not {self.name, WORKER}.isdisjoint(one.confirmed_by or ())
        ]

    def upcoming(
        self, forecasts: Sequence[Forecast], planned: Sequence[PlannedTask], most: int
    ) -> tuple[list[UpcomingOrder], int]:
        """Return the first `most` tasks that the plan has for them, and how many more it has.

        The plan's tasks end at its horizon, while every kit's forecast names its worker.
        """
        under_way = {task.id for task in self._under_way()}
        found = [
            UpcomingOrder(order, task.start, task.operation, task.batch, task.quantity, kit=False)
            for task in planned
            if self.name in task.by and task.id not in under_way
            if not self._is_one_kit(order := self.orders[task.order])
        ]
        found += [
            UpcomingOrder(order, forecast.worker_start, ASSEMBLE, 1, order.quantity, kit=True)
            for forecast in forecasts
            if forecast.worker_start is not None
            if (order := self.orders[forecast.order]).state in _NOT_BEGUN
            if (order.worker or forecast.worker) == self.name and self._is_one_kit(order)
        ]
        found.sort(key=lambda one: (one.start, one.order.id))
        first = [replace(one, order=self.order(one.order.id)) for one in found[:most]]
        return first, len(found) - len(first)

    def _is_one_kit(self, order: Order) -> bool:
        return order.batches == 1 and self.plant.product[order.product].two_stage

    def _under_way(self) -> list[Task]:
        return [task for task in self.book.tasks if task.end is None]

    def _shown(self, task: Task) -> BenchTask:
        return BenchTask(
            id=task.id,
            order=task.order,
            product=task.product,
            operation=task.operation,
            batch=task.batch,
            batches=self.orders[task.order].batches,
            quantity=task.quantity,
            units=task.units,
            allowed=task.allowed,
            phase=task.phase,
            machine=task.machine,
            whole=task.whole,
            partners=[name for name in task.by if name not in (self.name, "")],
            parts=task.parts(self.plant),
            start=task.start,
            set_up_until=task.start + task.waited + task.changeover,
            held_since=task.held_since,
            waiting_for=task.waiting_for,
            away=task.away,
            handed_over=self._hand_over(task),
            good=task.good,
            scrap=task.scrap,
            rework=task.rework,
            back_to=self.plant.product[task.product].leading_to(task.operation),
            scrap_reasons=self.plant.scrap_reasons,
        )

    def _hand_over(self, task: Task) -> HandOver | None:
        """Units that nobody has booked follow from the time worked and the pace."""
        if not task.earlier:
            return HandOver(None, task.inherited) if task.inherited else None
        factors = {worker.id: worker.factor(task) for worker in self.book.workers}
        standard_seconds = sum(
            one.seconds / factors.get(one.worker or "", 1.0) for one in task.earlier
        )
        units = standard_seconds / max(task.standard_time(self.plant), 1e-6)
        reached = max(task.inherited + math.ceil(round(units, 6)), task.good + task.rejected)
        return HandOver(task.earlier[-1].worker, min(task.quantity, reached))
