"""The charts of a study's report: means as dots, and intervals as whiskers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from cell_twin.report.axes import multiples, number_step
from cell_twin.report.markup import Markup, legend, section, tag
from cell_twin.report.plot import Plot, time_levels
from cell_twin.study.findings import Findings, Row, Verdict
from cell_twin.study.measures import Measure, Unit
from cell_twin.study.presentation import wording

_SMALL = (360, 210)
_WIDE = (1140, 280)
_COLOURS = 8
_MOST_PANELS = 6
_MOST_COST_LABELS = 14


def against_cost(findings: Findings) -> Iterator[Markup]:
    """Yield a section for each measure of the target, if the set-ups differ in cost."""
    study = findings.study
    for measure, limit in study.target.items():
        rows = [row for row in findings.rows if measure in row.means]
        by_cost: dict[float, list[Row]] = defaultdict(list)
        for row in rows:
            by_cost[row.set_up.cost or 0.0].append(row)
        if len(by_cost) < 2:
            continue
        costs = sorted(by_cost)
        plot = _plot(_WIDE, len(costs), findings, measure)
        marks = [plot.level("truth", limit)]
        for slot, cost in enumerate(costs):
            for index, row in enumerate(by_cost[cost]):
                x = _position_in_slot(slot, index, len(by_cost[cost]))
                marks.append(_mark(plot, findings, row, measure, x, row.verdict.value))
        every = math.ceil(len(costs) / _MOST_COST_LABELS)
        labels = [(n + 0.5, wording.money(study, cost)) for n, cost in enumerate(costs)][::every]
        name = f"{_capital(measure.title)} against cost"
        seen = [(f"{v.value}.dot", v.value) for v in Verdict if any(r.verdict is v for r in rows)]
        yield section(
            name,
            "The set-ups in order of cost. Point at a dot for its values.",
            tag("div.scroll.wide", plot.draw(name, labels, *marks)),
            legend([*seen, *_legend_entries(findings)]),
        )


def over_the_grid(findings: Findings) -> Iterator[Markup]:
    """Yield sections with a chart for each measure.

    The key with the most values runs along x, and the next gives the colours. Further keys
    make a section for each of their combinations.
    """
    study = findings.study
    if not study.varied:
        return
    *others, along = sorted(study.varied, key=lambda key: len(study.axes[key]))
    colour = next((key for key in reversed(others) if len(study.axes[key]) <= _COLOURS), None)
    panels: dict[str, list[Row]] = defaultdict(list)
    for row in findings.rows:
        rest = (f"{key} {row.set_up.values[key]}" for key in others if key != colour)
        panels[", ".join(rest)].append(row)
    shown = sorted(panels, key=lambda name: findings.baseline not in panels[name])[:_MOST_PANELS]
    series = enumerate(study.axes[colour]) if colour else ()
    key = [(f"s{index}.dot", f"{colour} {label}") for index, label in series]
    lead = "Each measure has its own scale, which need not start at 0."
    if len(shown) < len(panels):
        lead += f" {len(shown)} of {len(panels)} combinations are drawn; the table has them all."
    title = f"By {along} and {colour}" if colour else f"By {along}"
    for name in shown:
        rows = panels[name]
        measures = (m for m in findings.measures if any(m in row.means for row in rows))
        charts = (_chart(findings, rows, measure, along, colour) for measure in measures)
        yield section(
            f"{title}, with {name}" if name else title,
            lead,
            legend([*key, *_legend_entries(findings)]),
            tag("div.multiples", *charts),
        )


def _chart(
    findings: Findings, rows: Sequence[Row], measure: Measure, along: str, colour: str | None
) -> Markup:
    study = findings.study
    slots = study.axes[along]
    series = study.axes[colour] if colour else ("",)
    plot = _plot(_SMALL, len(slots), findings, measure)
    lines = [plot.level("truth", study.target[measure])] if measure in study.target else []
    marks = []
    for index, label in enumerate(series):
        own = [
            (_position_in_slot(slots.index(row.set_up.values[along]), index, len(series)), row)
            for row in rows
            if measure in row.means and (not colour or row.set_up.values[colour] == label)
        ]
        # A line between names, such as those of policies, would suggest values in between.
        if all(slot[:1].isdigit() for slot in slots):
            points = plot.points((x, row.means[measure].mean) for x, row in own)
            lines.append(tag(f"polyline.trend.s{index}", points=points))
        marks += [_mark(plot, findings, row, measure, x, f"s{index}") for x, row in own]
    room = max(5, 46 // len(slots))
    texts = [slot if len(slot) <= room else slot[: room - 1] + "…" for slot in slots]
    every = 1 + len(slots) * (max(map(len, texts)) + 1) // 56
    labels = [(index + 0.5, text) for index, text in enumerate(texts)][::every]
    chart = plot.draw(f"{measure.title} by {along}", labels, *lines, *marks)
    caption = tag("figcaption", tag("b", _capital(measure.title)))
    return tag("figure", caption, chart, tag("small.along", along))


def _plot(size: tuple[int, int], slots: int, findings: Findings, measure: Measure) -> Plot:
    """Return a frame that fits every set-up, so that the charts of a measure share their scale."""
    means = [row.means[measure] for row in findings.rows if measure in row.means]
    values = [end for mean in means for end in (max(mean.low, 0.0), mean.high)]
    values += [limit for one, limit in findings.study.target.items() if one is measure]
    flat = min(values) == max(values)
    return Plot(size, slots, values, partial(_levels, measure), 0.05 if flat else 0.0005)


def _levels(measure: Measure, least: float, low: float, high: float) -> dict[float, str]:
    low = max(low, 0.0)
    if measure.unit is Unit.SECONDS:
        return time_levels(least, low, high)
    step = number_step(least)
    length = (0.001, " km") if step >= 1000 else (1, " m")
    scale, unit = {Unit.SHARE: (100, "%"), Unit.METRES: length}.get(measure.unit, (1, ""))
    return {v: f"{v * scale:,.10g}{unit}" for v in multiples(step, low, high)}


def _position_in_slot(slot: int, index: int, among: int) -> float:
    return slot + 0.5 + (index - (among - 1) / 2) * min(0.1, 0.7 / among)


def _mark(
    plot: Plot, findings: Findings, row: Row, measure: Measure, at: float, tone: str
) -> Markup:
    mean = row.means[measure]
    x = plot.x(at)
    tip = f"{wording.title(findings.study, row)}\n{measure.title} {wording.estimate(measure, mean)}"
    parts = [tag("title", f"{tip}\n{row.verdict.value}")]
    if mean.half_width:
        low, high = plot.y(max(mean.low, 0.0)), plot.y(mean.high)
        parts.append(tag("path", d=f"M{x} {low}V{high}m-4 0h8M{x} {low}m-4 0h8"))
    radius = 3.5 if len(findings.rows) <= 100 else 2.2
    completed = row.verdict not in (Verdict.STUCK, Verdict.FAILED)
    y = plot.y(mean.mean)
    parts.append(tag("circle" if completed else "circle.hollow", cx=x, cy=y, r=radius))
    if row is findings.cheapest:
        parts.append(tag("circle.ring", cx=x, cy=y, r=7.5))
    return tag(f"g.mark.{tone}", *parts)


def _legend_entries(findings: Findings) -> Iterator[tuple[str, str]]:
    if findings.study.target:
        yield "truth.rule", "target"
    if findings.cheapest:
        yield "ring.dot", "cheapest that meets it"
    if findings.having(Verdict.STUCK, Verdict.FAILED):
        yield "hollow.dot", "with stuck or failed runs"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
