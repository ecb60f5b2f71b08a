"""The exact model for several workers, solved by OR-Tools CP-SAT."""

from ortools.sat.python import cp_model

from cell_scheduler.flowshop.bounds import lower_bound
from cell_scheduler.flowshop.flow_shop import FlowShop, Slot

_MOST_TICKS = 10**8


def solve(shop: FlowShop, sequence: list[int], bound: int, limit: float) -> tuple[list[int], int]:
    """Return a sequence and a lower bound, each at least as good as the one given.

    `limit` scales a budget of CP-SAT's deterministic time, which counts work, so results repeat.
    """
    # Times too fine for the solver are rounded down: what bounds shorter jobs bounds these too.
    scale = shop.makespan(sequence) // _MOST_TICKS + 1
    coarse = FlowShop(
        tuple(ticks // scale for ticks in shop.picks),
        tuple(ticks // scale for ticks in shop.assemblies),
        shop.workers,
    )
    model = _Model(coarse, sequence)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # Measured: a unit of that time takes about 3 s at 20 jobs, and over a minute at 100.
    solver.parameters.max_deterministic_time = limit * min(1.0, (20 / len(sequence)) ** 2)
    if solver.solve(model.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return sequence, bound
    found = sorted(shop.jobs, key=lambda job: solver.value(model.starts[job]))
    proven = round(solver.best_objective_bound) * scale
    return min(sequence, found, key=shop.makespan), max(bound, proven)


class _Model:
    """One interval per job and stage, with a known sequence as the hint and the horizon."""

    def __init__(self, shop: FlowShop, sequence: list[int]) -> None:
        self.model = cp_model.CpModel()
        self._shop = shop
        self._horizon = shop.makespan(sequence)
        slots = shop.slots(sequence)
        by_job = sorted(slots, key=lambda slot: slot.job)
        self._makespan = self._time(self._horizon, lower_bound(shop))
        self._picked = [self._time(slot.picked, shop.picks[slot.job]) for slot in by_job]
        self.starts = [self._time(slot.start) for slot in by_job]
        self._add_stages()
        self._add_loads(slots)
        self.model.minimize(self._makespan)

    def _time(self, hint: int, earliest: int = 0) -> cp_model.IntVar:
        time = self.model.new_int_var(earliest, self._horizon, "")
        self.model.add_hint(time, hint)
        return time

    def _choice(self, hint: bool) -> cp_model.IntVar:
        choice = self.model.new_bool_var("")
        self.model.add_hint(choice, hint)
        return choice

    def _add_stages(self) -> None:
        model, shop = self.model, self._shop
        picks, assemblies = [], []
        for picked, start, pick, assembly in zip(
            self._picked, self.starts, shop.picks, shop.assemblies, strict=True
        ):
            picks.append(model.new_fixed_size_interval_var(picked - pick, pick, ""))
            assemblies.append(model.new_fixed_size_interval_var(start, assembly, ""))
            model.add(picked <= sum(shop.picks))
            model.add(picked <= start)
            model.add(start + assembly <= self._makespan)
        model.add_no_overlap(picks)
        model.add_cumulative(assemblies, [1] * len(assemblies), shop.workers)

    def _add_loads(self, slots: list[Slot]) -> None:
        """Order the workers by their first start, and bound the makespan by each one's load.

        The stages alone define the problem, but with this the solver proves far more optima.
        """
        model, shop = self.model, self._shop
        hinted = {slot.job: slot.worker for slot in slots}
        choices_by_worker = []
        start: cp_model.IntVar | int = 0
        for worker in range(shop.workers):
            does = [self._choice(hinted[job] == worker) for job in shop.jobs]
            is_first = [self._choice(slots[worker].job == job) for job in shop.jobs]
            model.add_exactly_one(is_first)
            picked = start + cp_model.LinearExpr.weighted_sum(is_first, shop.picks)
            start = self._time(slots[worker].start)
            model.add(start == picked)
            for job in shop.jobs:
                model.add_implication(is_first[job], does[job])
                model.add(self.starts[job] == start).only_enforce_if(is_first[job])
            work = cp_model.LinearExpr.weighted_sum(does, shop.assemblies)
            model.add(start + work <= self._makespan)
            choices_by_worker.append(does)
        for choices in zip(*choices_by_worker, strict=True):
            model.add_exactly_one(choices)
