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
            width = percent(run.makespan / times.end)
            makespan = tag("span", format_duration(run.makespan), style=f"width:{width}")
            charts.append(tag("div.policy", makespan))
        names += [tag("div", resource.id, title=resource.id) for resource in run.resources]
        charts.append(_chart(run, times))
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


def _chart(run: Outcome, times: TimeAxis) -> Markup:
    orders = {entry.order.id: entry for entry in run.orders}
    styles = _product_styles(run)
    marks = []
    for zoom in _ZOOMS:
        xs = (percent(time / times.end) for time, _ in times.ticks(12 * zoom))
        marks.append(tag(f"g.only{zoom}", *(tag("line.grid", x1=x, x2=x, y2="100%") for x in xs)))
    for row, resource in enumerate(run.resources):
        spans = (span for span in _thinned(resource) if span.activity is not Activity.IDLE)
        bars = (_bar(span, orders.get(span.order or ""), styles, times) for span in spans)
        marks.append(tag("g", *bars, transform=f"translate(0 {row * ROW_HEIGHT + 4})"))
    name = f"Gantt chart of {run.policy}"
    height = ROW_HEIGHT * len(run.resources)
    return tag("svg.bars", *marks, height=height, role="img", aria_label=name)


def _bar(bar: Span, entry: OrderOutcome | None, styles: dict[str, str], times: TimeAxis) -> Markup:
    share = (bar.end - bar.start) / times.end
    place = {"x": percent(bar.start / times.end), "width": percent(share)}
    pixels = share * WIDTH
    style = bar.activity.value
    label = ""
    if entry and bar.activity in ON_ORDERS:
        style = styles[entry.order.product]
        label = entry.order.id
    style += ".thin" if pixels < 4 else ""
    tip = tag("title", "\n".join(_tip(bar, entry, times)))
    marks = [tag(f"rect.{style}", tip, height=BAR_HEIGHT, **place)]
    if entry and entry.lateness and bar.activity is Activity.ASSEMBLING:
        marks.append(tag("rect.late", y=BAR_HEIGHT, height=3, **place))
    zoom = next((z for z in _ZOOMS if pixels * z > LETTER_WIDTH * len(label) + 4), None)
    if label and zoom:
        middle = percent((bar.start + bar.end) / 2 / times.end)
        marks.append(tag(f"text.from{zoom}", label, x=middle, y=15))
    return join(marks)


def _tip(bar: Span, entry: OrderOutcome | None, times: TimeAxis) -> Iterator[str]:
    if entry:
        order = entry.order
        yield f"{order.id}: {order.quantity} \N{MULTIPLICATION SIGN} {order.product}"
    yield ACTIVITIES[bar.activity] + (f": {bar.subject}" if bar.subject else "")
    duration = format_duration(bar.end - bar.start)
    yield f"{times.exact(bar.start)} to {times.exact(bar.end)} ({duration})"
    if entry and entry.lateness:
        yield f"late by {format_duration(entry.lateness)}"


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
