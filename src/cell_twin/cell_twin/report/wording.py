"""How the terminal and the report put a run into words."""

from collections.abc import Iterator, Sequence

from cell_model.errors import count, quote, some_names
from cell_model.state.orders import FAILURES_BEFORE_HOLD, OrderState
from cell_model.state.utilisation import time_present
from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.timeline import Kind, Resource

Row = Sequence[str]

_MOST_CAUSES = 12


def format_duration(seconds: float) -> str:
    """Return a duration in its two largest units."""
    if seconds < 59.95:
        return f"{round(seconds, 1):g} s"
    if round(seconds) < 3600:
        return _in_two_units(round(seconds), 60, "min", "s")
    if round(seconds / 60) < 48 * 60:
        return _in_two_units(round(seconds / 60), 60, "h", "min")
    return _in_two_units(round(seconds / 3600), 24, "d", "h")


def _in_two_units(amount: int, ratio: int, large_unit: str, small_unit: str) -> str:
    large, small = divmod(amount, ratio)
    return f"{large:,} {large_unit} {small} {small_unit}" if small else f"{large:,} {large_unit}"


def _quoted(ids: Sequence[str]) -> str:
    return some_names([quote(name) for name in ids], most=8)


def use_of(resource: Resource) -> str:
    """Return a resource's use, which it has only if it was ever present."""
    return f"{resource.use():.0%}" if time_present(resource.totals) else "away"


def run_settings(outcome: Outcome) -> str:
    """Return the policies, seed and start that repeat a run, or when it was recorded."""
    scenario = outcome.scenario
    start = f", starting {scenario.local_start:%a %Y-%m-%d %H:%M}" if scenario.start else ""
    if outcome.ending is Ending.RECORDED:
        return f"as it ran{start}"
    if outcome.planned:
        return f"as planned with standard times, seed {scenario.truth.seed}{start}"
    policies = [outcome.policy] if scenario.plant.products else []
    if scenario.plant.floor:
        policies.append(f"{scenario.plant.supply.policy} supply")
    return f"under {' and '.join(policies)}, seed {scenario.truth.seed}{start}"


def share_of_capacity(outcome: Outcome) -> str:
    """Return the lines' output as a share of what they would make without a stop."""
    lines = (line for line in outcome.scenario.plant.lines if not line.feeds)
    most = sum(int(outcome.makespan / line.cycle_time + 1e-6) for line in lines)
    made = outcome.supply.line_output if outcome.supply else 0
    return f"{made / (most or 1):.2%} of the {most:,} that the cycle time allows"


def obstacles(outcome: Outcome) -> list[str]:
    """Return a line for each cause that keeps orders from ending."""
    lines = [f"{_quoted(ids)}: {cause}" for cause, ids in outcome.obstacles.items()]
    if (more := len(lines) - _MOST_CAUSES) > 0:
        lines[_MOST_CAUSES:] = [f"... and {count(more, 'more cause')}; --json lists them all."]
    return lines


def caveats(outcome: Outcome) -> Iterator[str]:
    """Yield warnings that qualify a run's figures."""
    if not outcome.orders and outcome.scenario.plant.products:
        recorded = outcome.ending is Ending.RECORDED
        yield "No order was open." if recorded else "There are no orders. Give some with --orders."
    if outcome.supply and outcome.supply.dry:
        yield f"The parts ran out for {_quoted(outcome.supply.dry)}. Raise the markets' stock."
    if outcome.supply and outcome.supply.stranded:
        yield f"The battery ran empty in {_quoted(outcome.supply.stranded)}. Raise its reserve."
    if outcome.ending is Ending.CUT_SHORT:
        yield f"The run was cut off with {count(outcome.open, 'order')} still open."
    if failed := [e.order.id for e in outcome.orders if e.order.state is OrderState.FAILED]:
        yield f"{count(len(failed), 'order')} failed at the cobot: {_quoted(failed)}."
    if outcome.resumes:
        yield (
            f"A cobot is held after {FAILURES_BEFORE_HOLD} failed orders. The twin resumed it at "
            f"once, as a shift lead would, {count(outcome.resumes, 'time')}."
        )


def comparison(outcomes: Sequence[Outcome]) -> tuple[Row, list[Row]]:
    """Return the header and the rows of the policies' figures side by side."""
    complete = [run.makespan for run in outcomes if run.ending is Ending.FINISHED]
    rows = [_comparison_row(run, min(complete, default=0.0)) for run in outcomes]
    return list(rows[0]), [list(row.values()) for row in rows]


def _comparison_row(run: Outcome, best: float) -> dict[str, str]:
    finished = run.ending is Ending.FINISHED
    ending = run.ending.value.replace("_", " ")
    over = run.makespan / best - 1 if best else 0.0
    row = {
        "policy": run.policy,
        "makespan": format_duration(run.makespan) if finished else ending,
        "over the best": (f"+{over:.1%}" if over else "best") if finished else "",
        "orders done": f"{run.count(OrderState.DONE):,}",
        "units": f"{run.output:,}",
    }
    if run.has_due_times:
        row["late orders"] = f"{len(run.late):,}"
        row["summed lateness"] = format_duration(run.lateness)
    plant = run.scenario.plant
    if plant.workers or not plant.products:
        row["workers' use"] = f"{run.use(Kind.WORKER) or 0:.0%}"
    if plant.machines:
        row["machines' use"] = f"{run.use(Kind.MACHINE) or 0:.0%}"
    if run.supply:
        row["starved"] = format_duration(run.supply.starved_time)
        row["driven"] = f"{run.supply.distance:,.0f} m"
    return row
