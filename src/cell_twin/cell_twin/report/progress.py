"""Each order's way through its operations, on the timeline's scale."""

from collections import defaultdict
from collections.abc import Iterator

from cell_model.errors import count
from cell_model.state.utilisation import ON_ORDERS
from cell_twin.report.axes import TimeAxis
from cell_twin.report.gantt import COLOURS, LETTER_WIDTH, WIDTH
from cell_twin.report.markup import Markup, legend, percent, section, tag
from cell_twin.sim.outcome import OrderOutcome, Outcome

_LANE = 5
"""The height of one operation, in pixels."""
_MOST_LANES = 12
_MOST_ORDERS = 100
_MOST_NAMES = 30

_Periods = dict[str, list[tuple[float, float]]]
"""By operation, when it was worked on."""


def has_routings(outcome: Outcome) -> bool:
    """Return whether any order is more than one pick and one assembly."""
    products = outcome.scenario.plant.product
    return any(products[entry.order.product].hands_over for entry in outcome.orders)


def periods(outcome: Outcome) -> dict[str, _Periods]:
    """Return when each order was worked on, the first first. Gaps too small to see are closed."""
    spans = (s for one in outcome.resources for s in one.spans if s.activity in ON_ORDERS)
    found: dict[str, _Periods] = defaultdict(lambda: defaultdict(list))
    for span in sorted(spans, key=lambda span: span.start):
        if span.order and span.step:
            times = found[span.order][span.step.operation]
            if times and span.start - times[-1][1] < outcome.makespan / WIDTH / 2:
                times[-1] = (times[-1][0], max(times[-1][1], span.end))
            else:
                times.append((span.start, span.end))
    return dict(found)


def progress(outcome: Outcome) -> Markup:
    """Return the section, with a row for each begun order and a lane for each operation."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    entries = {entry.order.id: entry for entry in outcome.orders}
    begun = {name: work for name, work in periods(outcome).items() if name in entries}
    styles: dict[str, str] = {}
    ticks = times.ticks(12)
    labels = (
        tag("text", text, x=percent(time / times.end), dx=3, y=16)
        for time, text in ticks
        if (1 - time / times.end) * WIDTH > LETTER_WIDTH * len(text)
    )
    rows = [tag("span"), tag("svg", *labels, height=24, aria_hidden="true")]
    xs = [percent(time / times.end) for time, _ in ticks]
    grid = [tag("line.grid", x1=x, x2=x, y2="100%") for x in xs]
    for name in list(begun)[:_MOST_ORDERS]:
        entry = entries[name]
        routing = outcome.scenario.plant.product[entry.order.product].operation
        lanes = list(dict.fromkeys((*routing, *begun[name])))
        for operation in lanes:
            styles.setdefault(operation, f"p{len(styles) % COLOURS}")
        height = _LANE * min(max(len(lanes), 4), _MOST_LANES)
        bars = _bars(entry, begun[name], {one: styles[one] for one in lanes}, height, times)
        rows.append(tag("span", name, title=name))
        rows.append(tag("svg", *grid, *bars, height=height + 6, role="img", aria_label=name))
    lead = "Each order's operations from top to bottom, while they were worked on."
    if len(begun) > _MOST_ORDERS:
        lead += f" These are the first {_MOST_ORDERS} of {count(len(begun), 'order')}."
    key = [(style, name) for name, style in styles.items()][:_MOST_NAMES]
    key += [("due", "due time")] if outcome.has_due_times else []
    chart = tag("div.scroll", tag("div.progress", *rows), tabindex=0)
    return section("Progress by operation", lead, chart, legend(key))


def _bars(
    entry: OrderOutcome, work: _Periods, styles: dict[str, str], height: int, times: TimeAxis
) -> Iterator[Markup]:
    order = entry.order
    done = {operation.id: operation.done for operation in order.operations}
    lane = height / len(styles)
    for index, (operation, style) in enumerate(styles.items()):
        if spans := work.get(operation):
            tip = (
                f"{order.id}, {operation}: {done.get(operation, 0):,} of {order.quantity:,} done\n"
                f"{times.exact(spans[0][0])} to {times.exact(spans[-1][1])}"
            )
            bars = (
                tag(
                    "rect",
                    x=percent(start / times.end),
                    width=percent(max((end - start) / times.end, 1 / WIDTH)),
                    y=round(3 + index * lane, 2),
                    height=round(lane, 2),
                )
                for start, end in spans
            )
            yield tag(f"g.{style}", tag("title", tip), *bars)
    if order.due is not None and 0 <= order.due <= times.end:
        tip = tag("title", f"due {times.exact(order.due)}")
        style = "late" if entry.lateness else "due"
        yield tag(f"rect.{style}", tip, x=percent(order.due / times.end), width=2, height="100%")
