"""How the estimates of each resource's pace converged on the true pace."""

import math
from statistics import NormalDist

from cell_model.errors import count
from cell_model.plant.routing import ASSEMBLE
from cell_twin.report.axes import TimeAxis
from cell_twin.report.markup import Markup, legend, section, tag
from cell_twin.report.plot import Plot
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import Outcome, PaceHistory

_SIZE = (280, 140)
_MOST_CHARTS = 48
_Z_80 = NormalDist().inv_cdf(0.9)


def paces(outcome: Outcome) -> Markup:
    """Return the section, with a chart for each resource and operation that came together."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    tried = [history for history in outcome.paces if _orders(history)]
    if not tried:
        return section("Learned paces", "No task was done, so nothing was learned.")
    busiest = sorted(tried, key=_orders, reverse=True)[:_MOST_CHARTS]
    shown = set(map(id, busiest))
    lead = "Time for one unit. The scheduler starts from the standard and never sees the truth."
    if len(shown) < len(tried):
        lead += f" These are the {len(shown)} busiest of {len(tried)} pairs; --json has them all."
    charts = (_chart(h, times) for h in tried if id(h) in shown)
    key = [("estimate.rule", "estimate"), ("band", "its 80% spread"), ("truth.rule", "truth")]
    key.append(("seen.dot", "task"))
    return section("Learned paces", lead, tag("div.multiples", *charts), legend(key))


def _orders(history: PaceHistory) -> int:
    return sum(estimate.seen is not None for estimate in history.estimates)


def _chart(history: PaceHistory, times: TimeAxis) -> Markup:
    estimates = history.estimates
    ends = [*(estimate.time for estimate in estimates[1:]), times.end]

    def steps(deviations: float) -> list[tuple[float, float]]:
        return [
            (time, estimate.pace.unit_time * math.exp(deviations * estimate.pace.spread))
            for estimate, end in zip(estimates, ends, strict=True)
            for time in (estimate.time, end)
        ]

    band = steps(-_Z_80) + steps(_Z_80)[::-1]
    seen = [(estimate.time, estimate.seen) for estimate in estimates if estimate.seen is not None]
    plot = Plot(_SIZE, times.end, [history.truth, *(seconds for _, seconds in band + seen)])
    radius = 2.4 if len(seen) < 40 else 1.2
    name = f"{history.resource}, {history.product}"
    if history.operation != ASSEMBLE:
        name += f", {history.operation}"
    chart = plot.draw(
        f"Pace of {name}",
        times.ticks(4),
        tag("polygon.band", points=plot.points(band)),
        *(tag("circle.seen", cx=plot.x(t), cy=plot.y(seconds), r=radius) for t, seconds in seen),
        tag("polyline.estimate", points=plot.points(steps(0))),
        plot.level("truth", history.truth),
    )
    estimate = estimates[-1].pace.unit_time
    learned = f"learned {format_duration(estimate)}, truly {format_duration(history.truth)}"
    orders = f" ({count(len(seen), 'task')})"
    return tag("figure", tag("figcaption", tag("b", name), orders, tag("small", learned)), chart)
