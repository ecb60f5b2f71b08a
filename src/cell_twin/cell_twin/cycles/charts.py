"""The charts of the reports on cyclic plans."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from cell_scheduler.machining import Front
from cell_twin.cycles import wording
from cell_twin.cycles.results import Bar
from cell_twin.report.axes import multiples, number_step
from cell_twin.report.gantt import AXIS_HEIGHT, BAR_HEIGHT, LETTER_WIDTH, ROW_HEIGHT, WIDTH
from cell_twin.report.markup import Markup, legend, percent, section, tag
from cell_twin.report.plot import Plot

STYLE = """
.jobs :is(th, td):nth-child(n + 4) { text-align: right; }
.scroll:has(table) { max-height: 70vh; }
.wide svg { min-width: 700px; }
.knee { --tone: var(--orange); }
text.knee { fill: var(--ink); font-size: 13px; }
"""

_STYLES = {"weld": "p0", "machining": "p0", "set-up": "changeover", "travel": "driving"}
_SIZE = (1140, 340)
_BINS = 40
_PIXELS_A_BAR = 12


def gantt(title: str, rows: Sequence[str], bars: Sequence[Bar], note: str = "") -> Markup:
    """Return a section with a row for each resource. A long cycle scrolls."""
    end = max(bar.end for bar in bars) or 1.0
    width = max(WIDTH, _PIXELS_A_BAR * len(bars))
    ticks = multiples(number_step(end / width * 80), 0, end * (1 - 50 / width))
    labels = (tag("text", _number(t) + " s", x=percent(t / end), dx=3, y=16) for t in ticks)
    grid = (tag("line.grid", x1=percent(t / end), x2=percent(t / end), y2="100%") for t in ticks)
    marks = (mark for bar in bars for mark in _bar(bar, rows.index(bar.row), end, width))
    height = ROW_HEIGHT * len(rows)
    chart = tag("svg.bars", *grid, *marks, height=height, role="img", aria_label=title)
    axis = tag("svg.axis", *labels, height=AXIS_HEIGHT, aria_hidden="true")
    lanes = tag("div.lanes", axis, chart, style=f"--zoom:1;min-width:{width}px")
    names = tag("div.names", tag("div.axis"), *(tag("div", row, title=row) for row in rows))
    kinds = dict.fromkeys(bar.kind for bar in bars)
    return section(
        title,
        f"{note} Point at a bar for its times.",
        tag("div.gantt", names, tag("div.scroll", lanes, tabindex=0)),
        legend((_STYLES.get(kind, kind), kind) for kind in kinds),
    )


def _bar(bar: Bar, row: int, end: float, width: int) -> Iterator[Markup]:
    share = (bar.end - bar.start) / end
    top = row * ROW_HEIGHT + 4
    times = " to ".join(map(wording.figure, (bar.start, bar.end)))
    tip = tag("title", f"{bar.kind}: {bar.label}\n{times} s")
    style = _STYLES.get(bar.kind, bar.kind) + (".thin" if share * width < 4 else "")
    left = percent(bar.start / end)
    yield tag(f"rect.{style}", tip, x=left, y=top, width=percent(share), height=BAR_HEIGHT)
    if style == "p0" and share * width > LETTER_WIDTH * len(bar.label) + 4:
        yield tag("text", bar.label, x=percent((bar.start + bar.end) / 2 / end), y=top + 15)


def front(plans: Front) -> Markup:
    """Return a section with cost against cycle time, and the knee marked."""
    points = plans.front
    knee = plans.front[plans.knee]
    span = points[0].cycle_time - points[-1].cycle_time
    left = points[-1].cycle_time - 0.04 * span
    x_range = 1.08 * span
    plot = Plot(_SIZE, x_range, [point.cost for point in points], _levels, padding=0)
    marks = []
    for at, point in (*enumerate(points), (plans.knee, knee)):
        tip = tag("title", f"point {at}: {point.cycle_time:,.2f} s, cost {point.cost:,.1f}")
        style, size = ("knee", 6) if point is knee else ("p0", 3)
        x, y = plot.x(point.cycle_time - left), plot.y(point.cost)
        marks.append(tag(f"circle.{style}", tip, cx=x, cy=y, r=size))
    label_x = min(x + 8, _SIZE[0] - 110)
    marks.append(tag("text.knee", f"knee: point {plans.knee}", x=label_x, y=y - 12))
    chart = plot.draw("Cost against cycle time", _seconds(left, x_range), *marks)
    lead = f"Each dot is a plan: its mean cycle, and the cost of a part. {wording.measures(plans)}"
    return section("Cost against cycle time", lead, tag("div.scroll.wide", chart))


def histogram(seconds: Sequence[float], planned: float) -> Markup:
    """Return a section with the share of cycles of each length."""
    low, high = min(*seconds, planned), max(*seconds, planned)
    margin = max((high - low) * 0.05, high * 1e-3) or 1.0
    counts, edges = np.histogram(seconds, _BINS, (low - margin, high + margin))
    shares = counts / len(seconds) * 100
    step = edges[1] - edges[0]
    plot = Plot(_SIZE, _BINS, (0, shares.max()), partial(_levels, unit="%"))
    marks = [
        plot.column("p0", at, 0, share, f"{share:.2g}% from {edges[at]:,.1f} s")
        for at, share in enumerate(shares.tolist())
        if share
    ]
    x = plot.x((planned - edges[0]) / step)
    marks.append(tag("line.truth", x1=x, x2=x, y1=plot.y(0), y2=0))
    labels = [(at / step, text) for at, text in _seconds(edges[0], step * _BINS)]
    chart = tag("div.scroll.wide", plot.draw("Cycle times", labels, *marks))
    lead = "The share of cycles of each length."
    return section("Cycle times", lead, chart, legend([("truth", "planned mean")]))


def _number(value: float) -> str:
    return f"{value:,.10g}"


def _levels(least: float, low: float, high: float, unit: str = "") -> dict[float, str]:
    return {level: _number(level) + unit for level in multiples(number_step(least), low, high)}


def _seconds(left: float, x_range: float) -> list[tuple[float, str]]:
    levels = _levels(x_range / 12, left, left + x_range, " s")
    return [(at - left, text) for at, text in levels.items()]
