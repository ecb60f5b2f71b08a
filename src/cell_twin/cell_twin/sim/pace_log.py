"""Following the scheduler's estimates of pace, to compare them with the truth."""

from collections import defaultdict

from cell_model.state.orders import Order, WorkerState
from cell_twin.sim.outcome import Estimate, PaceHistory
from cell_twin.sim.scenario import Scenario


class PaceLog:
    """Every estimate that a worker's paces have had, for the products that they can assemble."""

    def __init__(self, scenario: Scenario) -> None:
        self._plant = scenario.plant
        self._truth = scenario.truth
        self._estimates: dict[tuple[str, str], list[Estimate]] = defaultdict(list)

    def note(self, now: float, worker: WorkerState, done: Order | None = None) -> None:
        """Note a worker's paces at the start, or after an order. An order changes them all."""
        for pace in worker.paces:
            seen = None
            if done and done.product == pace.product:
                seen = self._truth.unit_time(worker.id, self._plant.product[pace.product], done.id)
            if self._plant.worker[worker.id].can_assemble(pace.product):
                self._estimates[worker.id, pace.product].append(Estimate(now, pace, seen))

    def histories(self) -> tuple[PaceHistory, ...]:
        """Return the estimates by worker and product."""
        true_times = {worker.id: worker.assembly_time for worker in self._truth.workers}
        histories = []
        for (worker, product), estimates in self._estimates.items():
            standard = self._plant.product[product].assembly_time
            truth = true_times.get(worker, {}).get(product, standard)
            histories.append(PaceHistory(worker, product, truth, tuple(estimates)))
        return tuple(histories)
