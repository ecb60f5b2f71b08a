"""The reports on cyclic plans, and on playing them."""

from collections.abc import Sequence

import numpy as np

from cell_model.errors import count
from cell_scheduler.machining import Front, MachiningCell
from cell_scheduler.machining.planner import without_breakdowns
from cell_scheduler.welding import WeldingCell, WeldingPlan
from cell_twin.cycles import charts, machining, welding, wording
from cell_twin.cycles.results import Spread
from cell_twin.report.markup import Markup, document, header, section, table, tiles


def welding_page(title: str, cell: WeldingCell, plan: WeldingPlan, verdict: str) -> str:
    """Return the report on a welding plan."""
    tasks = cell.tasks(plan.order, plan.assignment)
    setups = sum(task.setup for task in tasks)
    shares = np.bincount(plan.assignment, minlength=2)
    figures = [
        ("Cycle time", f"{wording.figure(plan.cycle_time)} s", verdict),
        ("Set-ups", f"{wording.figure(setups)} s", f"{setups / (plan.cycle_time or 1):.0%} of it"),
        *((name, count(n, "job"), "") for name, n in zip(cell.machines, shares, strict=True)),
    ]
    return _page(
        title,
        f"A welding cycle of {count(len(cell), 'job')}, one set-up or weld at a time.",
        tiles(figures),
        charts.gantt("The cycle", cell.machines, list(welding.bars(cell, plan))),
        section("Jobs", "Times are seconds.", table("jobs", *wording.welding_table(cell, plan))),
    )


def machining_page(title: str, cell: MachiningCell, front: Front) -> str:
    """Return the report on a machining front."""
    knee = front.front[front.knee]
    several = len(front.front) > 1
    plans = {"Cheapest": front.front[0], "Knee": knee, "Fastest": front.front[-1]}
    plans = plans if several else {"Plan": knee}
    figures = [
        (name, f"{p.cycle_time:,.2f} s", f"costs {p.cost:,.1f}, {p.availability:.1%} available")
        for name, p in plans.items()
    ]
    cycle = "The cycle at the knee, between stops" if several else "The cycle"
    run = machining.play(without_breakdowns(cell), [machining.work_of(cell, knee)], 1, 0)
    rows = table("figures", *wording.front_table(cell, front, whole=True))
    return _page(
        title,
        f"An S2 cycle for a part of {count(len(cell.operations), 'operation')}. "
        + ("Proven optimal." if front.optimal else "Not proven optimal."),
        tiles(figures),
        *([charts.front(front)] if several else []),
        charts.gantt(cycle, machining.ROWS, run.bars, " ".join(wording.allocation(knee))),
        section("Plans", "Work is each machine's seconds at nominal speed.", rows),
    )


def played_page(
    title: str, lines: Sequence[str], figures: dict[str, Spread], seconds: Sequence[float]
) -> str:
    """Return the report on a plan that was played."""
    lead = "The interval is that of the mean. The other columns are about single cycles."
    return _page(
        title,
        " ".join(lines),
        section("Against the plan", lead, table("figures", *wording.spread_table(figures))),
        charts.histogram(seconds, figures["cycle_time"].planned),
    )


def _page(title: str, lead: str, *parts: Markup) -> str:
    return document(title, header(title, lead), *parts, style=charts.STYLE)
