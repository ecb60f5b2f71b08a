"""A run in a few lines, for the terminal."""

from collections.abc import Iterator

from cell_model.errors import count
from cell_model.state.orders import OrderState
from cell_model.state.tasks import Phase
from cell_model.state.utilisation import USEFUL, Activity
from cell_twin.report import figure_wording, wording
from cell_twin.report.axes import TimeAxis
from cell_twin.report.figure_wording import ACTIVITIES
from cell_twin.report.wording import Row, format_duration
from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.work_log import Stretch

_MOST_LATE = 3


def headlines(outcome: Outcome) -> Iterator[str]:
    """Yield a run's main results."""
    yield f"{outcome.scenario.plant.name} {wording.run_settings(outcome)}"
    done = f"{outcome.count(OrderState.DONE):,} of {count(len(outcome.orders), 'order')} done"
    time = format_duration(outcome.makespan)
    if outcome.makespan >= 60:
        time += f" ({outcome.makespan:,.1f} s)"
    when = {Ending.FINISHED: "Makespan", Ending.STUCK: "Stuck after"}.get(outcome.ending, "After")
    units = count(outcome.output, "unit")
    if outcome.scenario.plant.lines and not outcome.orders:
        share = wording.share_of_capacity(outcome)
        yield f"In {format_duration(outcome.makespan)}: {units}, {share}."
    else:
        yield f"{when} {time}: {done}, {units}."
    if end := outcome.local_end:
        yield f"That is {end:%a %Y-%m-%d %H:%M}."
    if late := outcome.late:
        total = format_duration(outcome.lateness)
        worst = ", ".join(
            f"{e.order.id} by {format_duration(e.lateness or 0)}" for e in late[:_MOST_LATE]
        )
        more = ", ..." if len(late) > _MOST_LATE else "."
        yield f"{count(len(late), 'order')} late, by {total} in all: {worst}{more}"
    elif outcome.has_due_times:
        yield "No order is late so far." if outcome.open else "No order is late."
    if supply := outcome.supply:
        boxes = count(supply.deliveries, "box", "boxes")
        yield (
            f"{boxes} delivered over {supply.distance:,.0f} m, and "
            f"{count(supply.returned, 'part')} returned; stations waited "
            f"{format_duration(supply.starved_time)} for parts."
        )
        if supply.transports:
            stored = f", and {count(supply.stored, 'unit')} reached the store"
            loads = count(supply.transports, "load")
            yield f"MAUs carried {loads}{stored if supply.stored else ''}."
    yield from figure_wording.lines(outcome.figures, format_duration)
    (_, *titles), devices = figure_wording.equipment_table(outcome.figures)
    for name, *shares in devices:
        yield f"{name}: {', '.join(map(' '.join, zip(titles, shares, strict=True)))}."
    yield from wording.caveats(outcome)


def use_table(outcome: Outcome) -> tuple[Row, list[Row]]:
    """Return the header and the rows of what each resource spent its time on."""
    rows: list[Row] = []
    for resource in outcome.resources:
        spent = resource.seconds()
        useful = sum(time for activity, time in spent.items() if activity in USEFUL)
        idle = spent.pop(Activity.IDLE, 0.0)
        rest = ", ".join(
            f"{ACTIVITIES[a]} {format_duration(t)}" for a, t in spent.items() if a not in USEFUL
        )
        use = wording.use_of(resource)
        rows.append((resource.id, use, format_duration(useful), format_duration(idle), rest))
    return ("resource", "use", "working", "idle", "other" if any(r[-1] for r in rows) else ""), rows


def operations_table(outcome: Outcome) -> tuple[Row, list[Row]]:
    """Return the header and a row for each task and crew, from its first work to its last."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    tasks: dict[tuple[str, str, int, str], list[Stretch]] = {}
    for one in outcome.operations:
        crew = ", ".join(one.by if one.phase is Phase.WORK else one.by[:1])
        tasks.setdefault((one.order, one.operation, one.batch, crew), []).append(one)
    rows: list[Row] = []
    for (order, operation, batch, crew), work in tasks.items():
        units = sum(one.units for one in work)
        when = (times.exact(work[0].start), times.exact(work[-1].end))
        rows.append((order, operation, crew, str(batch), str(units), *when))
    return ("order", "operation", "by", "batch", "units", "start", "end"), rows
