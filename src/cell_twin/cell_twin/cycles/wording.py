"""The tables and sentences that the terminal and the reports share."""

from collections.abc import Iterator, Sequence

from cell_scheduler.machining import Front, MachiningCell, Point
from cell_scheduler.welding import WeldingCell, WeldingPlan
from cell_twin.cycles.results import Spread

Table = tuple[Sequence[str], list[Sequence[str]]]

_FRONT_ROWS = 10


def figure(value: float) -> str:
    """Return a time as it was given, without rounding noise."""
    return f"{value:,}" if isinstance(value, int) else f"{float(f'{value:.7g}'):,.15g}"


def welding_table(cell: WeldingCell, plan: WeldingPlan) -> Table:
    """Return a row for each job, in cycle order."""
    rows: list[Sequence[str]] = []
    now: float = 0
    for task in cell.tasks(plan.order, plan.assignment):
        times = (now, task.setup, task.processing, now + task.setup + task.processing)
        now = times[-1]
        names = (cell.jobs[task.job], cell.machines[task.machine], cell.jobs[task.after])
        rows.append((*names, *map(figure, times)))
    return ("job", "on", "set up from", "start", "set-up", "weld", "end"), rows


def welding_verdict(plan: WeldingPlan, *, reordered: bool) -> str:
    """Return whether a plan is proven optimal, and over which sequences."""
    if not plan.optimal:
        return "Not proven optimal."
    return f"Proven optimal {'over all orders' if reordered else 'for the jobs in this order'}."


def front_table(cell: MachiningCell, front: Front, *, whole: bool = False) -> Table:
    """Return a row for each plan or, unless `whole`, for some evenly spread ones and the knee."""
    last = len(front.front) - 1
    some = {front.knee, *(round(last * n / (_FRONT_ROWS - 1)) for n in range(_FRONT_ROWS))}
    rows: list[Sequence[str]] = []
    for at in range(last + 1) if whole else sorted(some):
        point = front.front[at]
        speeds = dict(zip(point.machine, point.speed, strict=True))
        name = f"{at} (knee)" if at == front.knee and last > 1 else str(at)
        figures = (f"{point.cycle_time:,.2f}", f"{point.cost:,.1f}", f"{point.availability:.1%}")
        work = " + ".join(map(figure, cell.split(point.machine)))
        speed_texts = (f"{speeds[on]:.3f}" if on in speeds else "-" for on in (0, 1))
        rows.append((name, *figures, work, *speed_texts))
    return ("point", "cycle time", "cost", "availability", "work", "speed 0", "speed 1"), rows


def allocation(point: Point) -> Iterator[str]:
    """Yield each machine's operations."""
    for on in (0, 1):
        own = [str(at) for at, machine in enumerate(point.machine) if machine == on]
        noun = "operation" if len(own) == 1 else "operations"
        work = f"{noun} {', '.join(own)}" if own else "nothing"
        yield f"Machine {on} does {work}."


def measures(front: Front) -> str:
    """Return the measures of a front."""
    return (
        f"Spacing {front.spacing:,.2f}, diversity {front.diversity:,.1f}, "
        f"hypervolume {front.hypervolume:,.1f}."
    )


def spread_table(figures: dict[str, Spread]) -> Table:
    """Return a row for each figure that was played."""
    rows: list[Sequence[str]] = []
    for name, one in figures.items():
        mean = f"{one.mean:,.2f} ± {one.high - one.mean:,.2f}"
        single = (f"{value:,.2f}" for value in (one.deviation, one.p5, one.p95, one.longest))
        rows.append((name.replace("_", " "), f"{one.planned:,.2f}", mean, *single))
    return ("per cycle", "planned", "mean, at 95%", "deviation", "5%", "95%", "most"), rows
