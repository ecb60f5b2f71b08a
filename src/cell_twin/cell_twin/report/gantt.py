"""The Gantt chart: one row for each resource, and for several runs one time scale."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from cell_model.plant.routing import ASSEMBLE, PICK
from cell_model.state.utilisation import ON_ORDERS, Activity, Span
from cell_twin.report.axes import TimeAxis
from cell_twin.report.figure_wording import ACTIVITIES
from cell_twin.report.markup import Markup, join, legend, percent, section, tag
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import OrderOutcome, Outcome
from cell_twin.sim.timeline import DETAIL, Kind, Resource

# In pixels. WIDTH is the chart's least width, before it is zoomed.
ROW_HEIGHT = 30
BAR_HEIGHT = 22
AXIS_HEIGHT = 24
WIDTH = 800
LETTER_WIDTH = 6.6

COLOURS = 10

_ZOOMS = (1, 4, 16, 64)
_MOST_BARS = 6000
_SHORTEST_CYCLE = 1 / 2000
"""The share of the chart below which a tended machine's cycles are drawn as one bar."""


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
    if any(one.totals.get(Activity.TENDING) for one in outcomes[0].resources):
        same += " Loadings too close to draw are one bar, with whatever lies between them."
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
    return {product: f"p{index % COLOURS}" for index, product in enumerate(products)}


def _legend(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, str]]:
    yield from ((style, product) for product, style in _product_styles(outcomes[0]).items())
    if outcomes[0].scenario.plant.lines:
        yield Activity.ASSEMBLING.value, "line running"
    seen = {a for run in outcomes for resource in run.resources for a in resource.seconds()}
    for activity in Activity:
        if activity in seen and activity not in (*ON_ORDERS, Activity.IDLE):
            yield activity.value, ACTIVITIES[activity]
    if Activity.TENDING in seen:
        yield "p0.faint", "tending, in a lighter shade"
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
        spans = _thinned(_cycles_joined(resource, times.end * _SHORTEST_CYCLE))
        busy = (span for span in spans if span.activity is not Activity.IDLE)
        bars = (_bar(span, orders.get(span.order or ""), styles, times) for span in busy)
        marks.append(tag("g", *bars, transform=f"translate(0 {row * ROW_HEIGHT + 4})"))
    name = f"Gantt chart of {run.policy}"
    height = ROW_HEIGHT * len(run.resources)
    return tag("svg.bars", *marks, height=height, role="img", aria_label=name)


def _bar(bar: Span, entry: OrderOutcome | None, styles: dict[str, str], times: TimeAxis) -> Markup:
    share = (bar.end - bar.start) / times.end
    place = {"x": percent(bar.start / times.end), "width": percent(share)}
    pixels = share * WIDTH
    style = bar.activity.value
    worked_on = entry if bar.activity in ON_ORDERS else None
    if worked_on:
        style = styles[worked_on.order.product]
        style += ".faint" if bar.activity is Activity.TENDING else ""
    style += ".thin" if pixels < 4 else ""
    tip = tag("title", "\n".join(_tip(bar, entry, times)))
    marks = [tag(f"rect.{style}", tip, height=BAR_HEIGHT, **place)]
    if worked_on:
        order = worked_on.order
        plain = _is_plain(bar, worked_on)
        past_due = bar.activity is Activity.ASSEMBLING if plain else bar.end > (order.due or 0.0)
        if worked_on.lateness and past_due:
            marks.append(tag("rect.late", y=BAR_HEIGHT, height=3, **place))
        name = order.id if plain or not bar.step else f"{order.id} {bar.step.operation}"
        marks += _labels((name, order.id), pixels, (bar.start + bar.end) / 2 / times.end)
    return join(marks)


def _is_plain(bar: Span, entry: OrderOutcome) -> bool:
    """Return whether the order is picked and assembled whole, so that no task need be named."""
    operations = {operation.id for operation in entry.order.operations}
    return bar.step is None or (entry.order.batches == 1 and operations <= {PICK, ASSEMBLE})


def _labels(texts: tuple[str, str], pixels: float, middle: float) -> Iterable[Markup]:
    """Yield the long text from the zoom at which it fits, and before that the short one."""
    for zoom in _ZOOMS:
        fitting = [text for text in texts if pixels * zoom > LETTER_WIDTH * len(text) + 4]
        if len(fitting) == len(texts):
            yield tag(f"text.from{zoom}", texts[0], x=percent(middle), y=15)
            return
        if fitting:
            yield tag(f"text.only{zoom}", fitting[0], x=percent(middle), y=15)


def _tip(bar: Span, entry: OrderOutcome | None, times: TimeAxis) -> Iterator[str]:
    if entry:
        order = entry.order
        yield f"{order.id}: {order.quantity} \N{MULTIPLICATION SIGN} {order.product}"
        if bar.step and not _is_plain(bar, entry):
            batch = f", batch {bar.step.batch} of {order.batches}" if order.batches > 1 else ""
            yield bar.step.operation + batch
    yield ACTIVITIES[bar.activity] + (f": {bar.subject}" if bar.subject else "")
    duration = format_duration(bar.end - bar.start)
    yield f"{times.exact(bar.start)} to {times.exact(bar.end)} ({duration})"
    if entry and entry.lateness:
        yield f"late by {format_duration(entry.lateness)}"


def _cycles_joined(resource: Resource, shortest: float) -> list[Span]:
    """Return the spans, with one for each run of a task's loadings that are too close to draw."""
    spans: list[Span] = []
    last = None
    for span in resource.spans:
        if span.activity is not Activity.TENDING:
            spans.append(span)
            continue
        before = spans[last] if last is not None else span
        same_task = before is not span and (before.order, before.step) == (span.order, span.step)
        if same_task and span.start - before.end < shortest:
            activity = Activity.RUNNING if resource.kind is Kind.MACHINE else span.activity
            spans[last:] = [replace(before, end=span.end, activity=activity)]
        else:
            last = len(spans)
            spans.append(span)
    return spans


def _thinned(all_spans: Sequence[Span]) -> Iterator[Span]:
    """Yield the spans or, if they are too many to draw, the longest of each time slice."""
    if len(all_spans) <= _MOST_BARS:
        yield from all_spans
        return
    each = all_spans[-1].end / _MOST_BARS
    for _, group in groupby(all_spans, key=lambda s: s.start // each):
        spans = list(group)
        longest = max(spans, key=lambda s: s.end - s.start)
        yield replace(longest, start=spans[0].start, end=spans[-1].end)
