"""When orders ended: against their due times, and against what was promised."""

from collections.abc import Sequence
from statistics import median

from cell_model.errors import count
from cell_twin.report.axes import TimeAxis
from cell_twin.report.markup import Markup, legend, section, tag
from cell_twin.report.plot import Plot
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import OrderOutcome, Outcome

_SIZE = (1140, 230)
_TALLEST = 3
"""The tallest band, in median intervals. One that spans a night would flatten all the others."""


def lateness(outcome: Outcome) -> Markup:
    """Return the section on due times."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    rows = [
        (entry.order.due, (entry.order.worker_end or outcome.makespan) - entry.order.due, entry)
        for entry in outcome.orders
        if entry.order.due is not None and (entry.order.worker_end or entry.lateness)
    ]
    if not rows:
        return section("Lateness", "No order that is done has a due time.")
    rows.sort(key=lambda row: row[0])
    plot = Plot(_SIZE, len(rows), [0.0, *(over for _, over, _ in rows)])
    bars = []
    for index, (due, over, entry) in enumerate(rows):
        style = "late" if entry.lateness else "early"
        due_text = times.exact(due, as_of=due + over)
        tip = f"{entry.order.id}\ndue {due_text}\n{format_duration(abs(over))} {style}"
        tip += "" if entry.order.worker_end else ", and still open"
        bars.append(plot.column(style, index, min(over, 0), max(over, 0), tip))
    labels = _labels([entry for _, _, entry in rows])
    return section(
        "Lateness",
        f"{len(outcome.late):,} of {count(len(rows), 'order')} late. "
        "Each bar is an order's finish less its due time, in order of due time.",
        plot.draw("Lateness of each order", labels, *bars, plot.level("zero", 0)),
        legend([("late", "late"), ("early", "time to spare")]),
    )


def promises(outcome: Outcome) -> Markup:
    """Return the section on the forecasts made at the start."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    rows = [
        (p.finish, p.earliest - p.finish, p.latest - p.finish, end - p.finish, entry)
        for entry in outcome.orders
        if (p := entry.promise) and (end := entry.order.worker_end)
        if p.finish is not None and p.earliest is not None and p.latest is not None
    ]
    if not rows:
        return section("Promises", "No order that is done had a forecast at the start.")
    rows.sort(key=lambda row: row[0])
    median_width = median(high - low for _, low, high, _, _ in rows)
    reach = max(_TALLEST * median_width, *(abs(error) for _, _, _, error, _ in rows))
    drawn = [(max(low, -reach), min(high, reach)) for _, low, high, _, _ in rows]
    errors = (error for _, _, _, error, _ in rows)
    plot = Plot(_SIZE, len(rows), [0.0, *errors, *(end for band in drawn for end in band)])
    key = [("band", "80% interval"), ("kept.dot", "within it"), ("missed.dot", "outside it")]
    if drawn != [row[1:3] for row in rows]:
        key.append(("band.cut", "goes on beyond the chart"))
    bands = []
    dots = []
    radius = 3.5 if len(rows) <= 100 else 2.2 if len(rows) <= 500 else 1.3
    for index, (finish, low, high, error, entry) in enumerate(rows):
        tip = (
            f"{entry.order.id}\npromised {times.exact(finish + low)} to "
            f"{times.exact(finish + high)}\ndone {times.exact(finish + error)}"
        )
        band = "band" if drawn[index] == (low, high) else "band.cut"
        bands.append(plot.column(band, index, *drawn[index], tip))
        style = "circle.kept" if entry.kept_promise else "circle.missed"
        x, y = plot.x(index + 0.5), plot.y(error)
        dots.append(tag(style, tag("title", tip), cx=x, cy=y, r=radius))
    kept = sum(bool(entry.kept_promise) for *_, entry in rows)
    labels = _labels([entry for *_, entry in rows])
    return section(
        "Promises",
        f"{kept:,} of {count(len(rows), 'order')} ended within the 80% interval forecast at the "
        "start, before any pace was learned. Zero is the forecast finish, and above it is later. "
        "The orders of one run tend to miss together.",
        plot.draw("Finishes against forecasts", labels, *bands, plot.level("zero", 0), *dots),
        legend(key),
    )


def _labels(entries: Sequence[OrderOutcome]) -> list[tuple[float, str]]:
    """Return the ids of as many orders as fit under a chart."""
    ids = [e.order.id if len(e.order.id) <= 16 else e.order.id[:15] + "…" for e in entries]
    every = 1 + len(ids) * (max(map(len, ids)) + 1) * 7 // _SIZE[0]
    return [(index + 0.5, ids[index]) for index in range(0, len(ids), every)]
