"""How the terminal and the report put a run into words."""

from collections.abc import Iterator, Sequence

from cell_model.errors import quote
from cell_model.state.orders import FAILURES_BEFORE_HOLD, OrderState
from cell_model.state.utilisation import Activity
from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.timeline import Kind

Row = Sequence[str]

ACTIVITIES = {activity: activity.value.replace("_", " ") for activity in Activity} | {
    Activity.FAILED_PICK: "failed picks",
    Activity.BREAK: "on a break",
}

_MOST_NAMES = 8
_MOST_CAUSES = 12


def span(seconds: float) -> str:
    """Return a duration in its two largest units."""
    if seconds < 59.95:
        return f"{round(seconds, 1):g} s"
    if (whole := round(seconds)) < 3600:
        large, small, units = *divmod(whole, 60), ("min", "s")
    elif (minutes := round(seconds / 60)) < 48 * 60:
        large, small, units = *divmod(minutes, 60), ("h", "min")
    else:
        large, small, units = *divmod(round(seconds / 3600), 24), ("d", "h")
    return f"{large:,} {units[0]}" + f" {small} {units[1]}" * bool(small)


def count(number: int, noun: str, plural: str = "") -> str:
    """Return a number with its noun."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def names(ids: Sequence[str]) -> str:
    """Return the first few ids, and how many more there are."""
    more = len(ids) - _MOST_NAMES
    return ", ".join(map(quote, ids[:_MOST_NAMES])) + f" and {more:,} more" * (more > 0)


def setting(outcome: Outcome) -> str:
    """Return what a run can be repeated with, or when it was recorded."""
    scenario = outcome.scenario
    start = f"starting {scenario.local_start:%a %Y-%m-%d %H:%M}" if scenario.start else ""
    if outcome.ending is Ending.RECORDED:
        return f"as it ran, {start}"
    return f"under {policies(outcome)}, seed {scenario.truth.seed}{start and ', '}{start}"


def policies(outcome: Outcome) -> str:
    """Return the policies that have a bearing on a run."""
    plant = outcome.scenario.plant
    supply = [f"{plant.supply.policy} supply"] if plant.floor else []
    return " and ".join([outcome.policy] * bool(plant.products) + supply)


def of_most(outcome: Outcome) -> str:
    """Return the lines' output beside what they would make without a stop."""
    lines = (line for line in outcome.scenario.plant.lines if not line.feeds)
    most = sum(int(outcome.makespan / line.cycle_time + 1e-6) for line in lines)
    made = outcome.supply.line_output if outcome.supply else 0
    return f"{made / (most or 1):.2%} of the {most:,} that the cycle time allows"


def obstacles(outcome: Outcome) -> list[str]:
    """Return a line for each cause that keeps orders from ending."""
    lines = [f"{names(ids)}: {cause}" for cause, ids in outcome.obstacles.items()]
    if (more := len(lines) - _MOST_CAUSES) > 0:
        lines[_MOST_CAUSES:] = [f"... and {count(more, 'more cause')}; --json lists them all."]
    return lines


def caveats(outcome: Outcome) -> Iterator[str]:
    """Yield what a reader must know before they trust the figures."""
    if not outcome.orders and outcome.scenario.plant.products:
        recorded = outcome.ending is Ending.RECORDED
        yield "No order was open." if recorded else "There are no orders. Give some with --orders."
    if outcome.supply and outcome.supply.dry:
        yield f"The parts ran out for {names(outcome.supply.dry)}. Raise the markets' stock."
    if outcome.supply and outcome.supply.stranded:
        yield f"The battery ran empty in {names(outcome.supply.stranded)}. Raise its reserve."
    if outcome.ending is Ending.CUT_SHORT:
        yield f"The run was cut off with {count(outcome.open, 'order')} still open."
    if failed := [e.order.id for e in outcome.orders if e.order.state is OrderState.FAILED]:
        yield f"{count(len(failed), 'order')} failed at the cobot: {names(failed)}."
    if outcome.resumes:
        yield (
            f"A cobot is held after {FAILURES_BEFORE_HOLD} failed orders. The twin resumed it at "
            f"once, as a shift lead would, {count(outcome.resumes, 'time')}."
        )


def comparison(outcomes: Sequence[Outcome]) -> tuple[Row, list[Row]]:
    """Return the header and the rows of the policies' figures side by side."""
    complete = [run.makespan for run in outcomes if run.ending is Ending.FINISHED]
    rows = [_compared(run, min(complete, default=0.0)) for run in outcomes]
    return list(rows[0]), [list(row.values()) for row in rows]


def _compared(run: Outcome, best: float) -> dict[str, str]:
    finished = run.ending is Ending.FINISHED
    over = run.makespan / best - 1 if best else 0.0
    workers = run.uses(Kind.WORKER)
    row = {
        "policy": run.policy,
        "makespan": span(run.makespan) if finished else run.ending.value.replace("_", " "),
        "over the best": (f"+{over:.1%}" if over else "best") if finished else "",
        "orders done": f"{run.count(OrderState.DONE):,}",
        "units": f"{run.output:,}",
    }
    if run.has_due_times:
        row |= {"late orders": f"{len(run.late):,}", "summed lateness": span(run.lateness)}
    row["workers' use"] = f"{sum(workers) / (len(workers) or 1):.0%}"
    if run.supply:
        row |= {"starved": span(run.supply.starved_time), "driven": f"{run.supply.distance:,.0f} m"}
    return row
