"""The exact model for several workers, solved by OR-Tools CP-SAT."""

from ortools.sat.python import cp_model

from cell_scheduler.flowshop.bounds import lower_bound
from cell_scheduler.flowshop.flow_shop import FlowShop

_MOST_TICKS = 10**8


def solve(shop: FlowShop, sequence: list[int], bound: int, limit: float) -> tuple[list[int], int]:
    """Return a sequence and a lower bound, each at least as good as the one given.

    `limit` scales a budget of CP-SAT's deterministic time, which counts work, so results repeat.
    """
    # Times too fine for the solver are rounded down: what bounds shorter jobs bounds these too.
    scale = shop.makespan(sequence) // _MOST_TICKS + 1
    picks = tuple(ticks // scale for ticks in shop.picks)
    assemblies = tuple(ticks // scale for ticks in shop.assemblies)
    model, starts = _build_model(FlowShop(picks, assemblies, shop.workers), sequence)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # Measured: a unit of that time takes about 3 s at 20 jobs, and over a minute at 100.
    solver.parameters.max_deterministic_time = limit * min(1.0, (20 / len(sequence)) ** 2)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return sequence, bound
    found = sorted(shop.jobs, key=lambda job: solver.value(starts[job]))
    proven = round(solver.best_objective_bound) * scale
    return min(sequence, found, key=shop.makespan), max(bound, proven)


def _build_model(
    shop: FlowShop, sequence: list[int]
) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """Return the model and each job's start at a worker. The sequence is its hint and horizon."""
    model, horizon, slots = cp_model.CpModel(), shop.makespan(sequence), shop.slots(sequence)

    def new_time(hint: int, earliest: int = 0) -> cp_model.IntVar:
        time = model.new_int_var(earliest, horizon, "")
        model.add_hint(time, hint)
        return time

    def new_choice(hint: bool) -> cp_model.IntVar:
        choice = model.new_bool_var("")
        model.add_hint(choice, hint)
        return choice

    by_job = sorted(slots, key=lambda slot: slot.job)
    makespan = new_time(horizon, lower_bound(shop))
    picked = [new_time(slot.picked, shop.picks[slot.job]) for slot in by_job]
    starts = [new_time(slot.start) for slot in by_job]
    picks, assemblies = [], []
    for job, (pick, assembly) in enumerate(zip(shop.picks, shop.assemblies, strict=True)):
        picks.append(model.new_fixed_size_interval_var(picked[job] - pick, pick, ""))
        assemblies.append(model.new_fixed_size_interval_var(starts[job], assembly, ""))
        model.add(picked[job] <= sum(shop.picks))
        model.add(picked[job] <= starts[job])
        model.add(starts[job] + assembly <= makespan)
    model.add_no_overlap(picks)
    model.add_cumulative(assemblies, [1] * len(assemblies), shop.workers)

    # That defines the problem. The solver proves far more optima if the workers are also ordered
    # by their first start, and each one's load bounds the makespan.
    choices_by_worker = []
    start: cp_model.IntVar | int = 0
    for worker in range(shop.workers):
        does = [new_choice(slot.worker == worker) for slot in by_job]
        is_first = [new_choice(slots[worker].job == job) for job in shop.jobs]
        model.add_exactly_one(is_first)
        first_kit = start + cp_model.LinearExpr.weighted_sum(is_first, shop.picks)
        start = new_time(slots[worker].start)
        model.add(start == first_kit)
        for job in shop.jobs:
            model.add_implication(is_first[job], does[job])
            model.add(starts[job] == start).only_enforce_if(is_first[job])
        model.add(start + cp_model.LinearExpr.weighted_sum(does, shop.assemblies) <= makespan)
        choices_by_worker.append(does)
    for choices in zip(*choices_by_worker, strict=True):
        model.add_exactly_one(choices)
    model.minimize(makespan)
    return model, starts
