"""The rule for a worker at a bench, which the benches node and the twin share."""

from typing import NamedTuple

from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import Order, WorkerState
from cell_model.state.tasks import OrderProgress
from worker_hmi.benches.assembly import Assembly, Levels
from worker_hmi.benches.breaks import Breaks


class BenchNews(NamedTuple):
    """What the scheduler has yet to learn of a bench."""

    progress: OrderProgress | None
    done: bool
    on_break: bool | None


class Bench:
    """One worker's bench. With the hidden `truth`, the worker is simulated.

    A simulated worker presses Done and takes breaks. Of a person, only the draw of parts is told.
    """

    def __init__(self, plant: Plant, worker: str, truth: Simulation | None) -> None:
        self._plant = plant
        self._truth = truth
        self._station = plant.floor.station_of[worker].id if plant.floor else None
        self._assembly: Assembly | None = None
        self.breaks = Breaks(truth.breaks(worker) if truth else ())

    def advance(
        self, now: float, worker: WorkerState, order: Order | None, stock: Levels | None
    ) -> BenchNews:
        """Work on up to the present, given the worker and their order as the book has them."""
        on_break = self.breaks.take_news(now)
        if order is None:
            self._assembly = None
            return BenchNews(None, False, on_break)
        if self._assembly is None or self._assembly.order != order.id:
            self._assembly = self._take_up(worker, order)
        progress = self._assembly.advance(now, order, stock, away=bool(worker.away or on_break))
        left_at = self.breaks.began_at(now) if on_break else None
        worked_until = now if left_at is None else left_at
        done = bool(
            self._truth and not worker.away and self._assembly.finished(worked_until, order)
        )
        # Done ends a break, so the break is told after it.
        return BenchNews(progress, done, None if done else on_break)

    def next_wake(self, now: float, order: Order | None) -> float:
        """Return when to advance again, even without news."""
        wake = self.breaks.next_change(now)
        return min(wake, self._assembly.next_wake(now, order)) if self._assembly and order else wake

    def _take_up(self, worker: WorkerState, order: Order) -> Assembly:
        product = self._plant.product[order.product]
        if self._truth:
            unit_time = self._truth.unit_time(worker.id, product, order.id)
        else:
            unit_time = worker.unit_time(product.id)
        return Assembly(order, unit_time, self._station, product.bench_parts)
