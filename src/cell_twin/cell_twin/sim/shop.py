"""What the simulated devices and workers share, and how their progress reaches the scheduler."""

from collections.abc import Callable
from dataclasses import dataclass

from cell_model.commands.workers import BookScrap
from cell_model.plant.simulation import Simulation
from cell_model.state.tasks import OrderProgress, Phase, Task
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.activities import Recorder
from cell_twin.sim.clock import Clock
from cell_twin.sim.supply import Supply
from cell_twin.sim.work_log import WorkLog


@dataclass(frozen=True)
class Shop:
    """`decide_soon` has the scheduler decide at the end of this instant."""

    clock: Clock
    truth: Simulation
    scheduler: Scheduler
    supply: Supply | None
    recorder: Recorder
    log: WorkLog
    decide_soon: Callable[[], None]

    def report(self, news: OrderProgress) -> None:
        """Report progress, and have the scheduler decide if the book calls for that."""
        book = self.scheduler.book
        calls = book.replan_triggers + book.tending_calls
        revision = book.orders[news.order].revision
        self.scheduler.report(self.clock.now, news)
        self._draw_parts(news.order, revision)
        if book.replan_triggers + book.tending_calls != calls:
            self.decide_soon()

    def press_done(self, worker: str, task: Task) -> None:
        """End the task on a worker's bench."""
        revision = self.scheduler.book.orders[task.order].revision
        self.inspect(task)
        self.scheduler.benches.acknowledge(self.clock.now, worker)
        self.scheduler.worker_done(self.clock.now, worker, task.order, task.id)
        self._draw_parts(task.order, revision)
        self.decide_soon()

    def inspect(self, task: Task) -> None:
        """Book the scrap and the rework of a task whose last unit is finished."""
        entry = self.truth.yield_of(task.product, task.operation) if self.truth.yields else None
        if entry is None or task.phase is not Phase.WORK:
            return
        unbooked = range(task.good + task.rejected, task.quantity)
        scrap, rework = self.truth.rejects(entry, task.id, unbooked)
        for units, back_to in ((scrap, ""), (rework, entry.back_to or task.operation)):
            # An operation that runs beside this one may have taken units out of the batch.
            left = self.scheduler.book.batches[task.order].size(task.batch) - task.good
            if (units := min(units, left)) > 0:
                reason = entry.reason or ""
                booking = BookScrap(task=task.id, units=units, reason=reason, back_to=back_to)
                self.scheduler.benches.reject(self.clock.now, booking)
                self.decide_soon()

    def _draw_parts(self, order_id: str, revision_before: int) -> None:
        order = self.scheduler.book.orders[order_id]
        if self.supply and order.revision != revision_before:
            self.supply.follow(order)
