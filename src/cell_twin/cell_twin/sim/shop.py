"""What the simulated cobots and workers share, and how their progress reaches the scheduler."""

from collections.abc import Callable
from dataclasses import dataclass

from cell_model.plant.simulation import Simulation
from cell_model.state.tasks import OrderProgress
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.clock import Clock
from cell_twin.sim.supply import Supply


@dataclass(frozen=True)
class Shop:
    """`decide_soon` has the scheduler decide at the end of this instant."""

    clock: Clock
    truth: Simulation
    scheduler: Scheduler
    supply: Supply | None
    decide_soon: Callable[[], None]

    def report(self, news: OrderProgress) -> None:
        """Report progress. One more unit calls for no decision; any other change does."""
        orders = self.scheduler.book.orders
        before = orders[news.order]
        self.scheduler.report(self.clock.now, news)
        after = orders[news.order]
        if self.supply and after.revision != before.revision:
            self.supply.follow(after)
        if (after.state, after.waiting_for) != (before.state, before.waiting_for):
            self.decide_soon()

    def press_done(self, worker: str, order: str) -> None:
        """End the order on a worker's bench."""
        self.scheduler.worker_done(self.clock.now, worker, order)
        if self.supply:
            self.supply.follow(self.scheduler.book.orders[order])
        self.decide_soon()
