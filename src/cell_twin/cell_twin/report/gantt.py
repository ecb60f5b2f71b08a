"""The Gantt chart: one row for each resource, and for several runs one time scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from cell_model.state.utilisation import ON_ORDERS, Activity
from cell_twin.report.axes import TimeAxis
from cell_twin.report.markup import Markup, join, legend, percent, section, tag
from cell_twin.report.wording import ACTIVITIES, format_duration
from cell_twin.sim.outcome import OrderOutcome, Outcome
from cell_twin.sim.timeline import DETAIL, Resource, Span

# In pixels. WIDTH is the chart's least width, before it is zoomed.
ROW_HEIGHT = 30
BAR_HEIGHT = 22
AXIS_HEIGHT = 24
WIDTH = 800
LETTER_WIDTH = 6.6

_ZOOMS = (1, 4, 16, 64)
_COLOURS = 8
_MOST_BARS = 6000


def gantt(outcomes: Sequence[Outcome]) -> Markup:
    """Return the section. Zooming is done by radio buttons and CSS, so it needs no script."""
    end = max(run.makespan for run in outcomes)
    first_day = not outcomes[0].orders and end > DETAIL
    times = TimeAxis(outcomes[0].scenario, DETAIL if first_day else end)
    names = [tag("div.axis")]
    charts = [_axis(times)]
    for run in outcomes:
        if len(outcomes) > 1:
            names.append(tag("div.policy", run.policy, title=run.policy))
            at = percent(run.makespan / times.end)
            charts.append(
                tag("div.policy", tag("span", format_duration(run.makespan), style=f"width:{at}"))
            )
        names += [tag("div", resource.id, title=resource.id) for resource in run.resources]
        charts.append(_Chart(run, times).draw())
    buttons = []
    for zoom in _ZOOMS:
        chosen = {"checked": ""} if zoom == 1 else {}
        buttons.append(tag("input", type="radio", name="zoom", id=f"zoom{zoom}", **chosen))
        buttons.append(tag("label", f"{zoom}\N{MULTIPLICATION SIGN}", for_=f"zoom{zoom}"))
    lanes = tag("div.scroll", tag("div.lanes", *charts), tabindex=0)
    same = " The policies meet the same work times and failed picks." if len(outcomes) > 1 else ""
    return section(
        "Timeline of the first day" if first_day else "Timeline",
        f"Point at a bar for its order and times.{same}",
        tag("span.zoom", "Zoom"),
        *buttons,
        tag("div.gantt", tag("div.names", *names), lanes),
        legend(_legend(outcomes)),
    )


def _product_styles(run: Outcome) -> dict[str, str]:
    ordered = {entry.order.product for entry in run.orders}
    products = (product for product in run.scenario.plant.product if product in ordered)
    return {product: f"p{index % _COLOURS}" for index, product in enumerate(products)}


def _legend(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, str]]:
    yield from ((style, product) for product, style in _product_styles(outcomes[0]).items())
    if outcomes[0].scenario.plant.lines:
        yield Activity.ASSEMBLING.value, "line running"
    seen = {a for run in outcomes for resource in run.resources for a in resource.seconds()}
    for activity in Activity:
        if activity in seen and activity not in (*ON_ORDERS, Activity.IDLE):
            yield activity.value, ACTIVITIES[activity]
    if any(run.late for run in outcomes):
        yield "late.rule", "late order"


def _axis(times: TimeAxis) -> Markup:
    labels = (
        tag(f"text.only{zoom}", text, x=percent(time / times.end), dx=3, y=16)
        for zoom in _ZOOMS
        for time, text in times.ticks(12 * zoom)
        if (1 - time / times.end) * WIDTH * zoom > LETTER_WIDTH * len(text)
    )
    return tag("svg.axis", *labels, height=AXIS_HEIGHT, aria_hidden="true")


class _Chart:
    def __init__(self, run: Outcome, times: TimeAxis) -> None:
        self._run = run
        self._times = times
        self._orders = {entry.order.id: entry for entry in run.orders}
        self._styles = _product_styles(run)

    def draw(self) -> Markup:
        marks = []
        for zoom in _ZOOMS:
            xs = (self._x(time) for time, _ in self._times.ticks(12 * zoom))
            lines = (tag("line.grid", x1=x, x2=x, y2="100%") for x in xs)
            marks.append(tag(f"g.only{zoom}", *lines))
        for row, resource in enumerate(self._run.resources):
            bars = (self._bar(s) for s in _thinned(resource) if s.activity is not Activity.IDLE)
            marks.append(tag("g", *bars, transform=f"translate(0 {row * ROW_HEIGHT + 4})"))
        name = f"Gantt chart of {self._run.policy}"
        return tag(
            "svg.bars",
            *marks,
            height=ROW_HEIGHT * len(self._run.resources),
            role="img",
            aria_label=name,
        )

    def _x(self, time: float) -> str:
        return percent(time / self._times.end)

    def _bar(self, bar: Span) -> Markup:
        entry = self._orders.get(bar.order or "")
        place = {"x": self._x(bar.start), "width": self._x(bar.end - bar.start)}
        pixels = (bar.end - bar.start) / self._times.end * WIDTH
        style = bar.activity.value
        label = ""
        if entry and bar.activity in ON_ORDERS:
            style = self._styles[entry.order.product]
            label = entry.order.id
        style += ".thin" if pixels < 4 else ""
        marks = [
            tag(f"rect.{style}", tag("title", self._tip(bar, entry)), height=BAR_HEIGHT, **place)
        ]
        if entry and entry.lateness and bar.activity is Activity.ASSEMBLING:
            marks.append(tag("rect.late", y=BAR_HEIGHT, height=3, **place))
        zoom = next((z for z in _ZOOMS if pixels * z > LETTER_WIDTH * len(label) + 4), None)
        if label and zoom:
            middle = self._x((bar.start + bar.end) / 2)
            marks.append(tag(f"text.from{zoom}", label, x=middle, y=15))
        return join(marks)

    def _tip(self, bar: Span, entry: OrderOutcome | None) -> str:
        lines = [ACTIVITIES[bar.activity] + (f": {bar.subject}" if bar.subject else "")]
        lines.append(
            f"{self._times.exact(bar.start)} to {self._times.exact(bar.end)}"
            f" ({format_duration(bar.end - bar.start)})"
        )
        if entry:
            order = entry.order
            lines.insert(0, f"{order.id}: {order.quantity} \N{MULTIPLICATION SIGN} {order.product}")
            lines += [f"late by {format_duration(entry.lateness)}"] if entry.lateness else []
        return "\n".join(lines)


def _thinned(resource: Resource) -> Iterator[Span]:
    """Yield the spans or, if they are too many to draw, the longest of each time slice."""
    if len(resource.spans) <= _MOST_BARS:
        yield from resource.spans
        return
    each = resource.spans[-1].end / _MOST_BARS
    for _, group in groupby(resource.spans, key=lambda s: s.start // each):
        spans = list(group)
        longest = max(spans, key=lambda s: s.end - s.start)
        yield replace(longest, start=spans[0].start, end=spans[-1].end)
