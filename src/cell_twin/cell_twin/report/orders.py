"""The table of orders."""

import math

from cell_model.state.orders import details_text
from cell_twin.report.axes import TimeAxis
from cell_twin.report.markup import Markup, section, table, tag
from cell_twin.report.progress import has_routings, periods
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome


def orders(outcome: Outcome) -> Markup:
    """Return the section, in the order in which work on them began."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    starts = {entry.order.id: entry.order.cobot_start for entry in outcome.orders}
    if routed := has_routings(outcome):
        worked = periods(outcome).items()
        starts = {name: min(spans[0][0] for spans in work.values()) for name, work in worked}
    begun = {name: start for name, start in starts.items() if start is not None}
    entries = sorted(outcome.orders, key=lambda entry: begun.get(entry.order.id, math.inf))
    rows = [_row(entry, times, begun.get(entry.order.id), routed=routed) for entry in entries]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    lead = "In the order in which they began." if routed else "In the order of picking."
    if outcome.ending is not Ending.RECORDED and not outcome.planned:
        work = "work" if routed else "assembly"
        lead += f" The reason is the scheduler's own, from when {work} began."
    cells = ([row[title] for title in header] for row in rows)
    return section("Orders", lead, table("orders", header, cells))


def _row(
    entry: OrderOutcome, times: TimeAxis, begun: float | None, *, routed: bool
) -> dict[str, str]:
    def when(time: float | None, as_of: float | None = None) -> str:
        if time is None:
            return ""
        day, _, hour = times.exact(time, as_of).rpartition(" ")
        return tag("span", tag("span.day", f"{day} "), hour) if day else hour

    order = entry.order
    stages = {
        "worker": order.worker or "",
        "picked from": when(order.cobot_start),
        "at bench from": when(order.worker_start),
    }
    if routed:
        passed = ", ".join(f"{one.id} {one.done:,}" for one in order.operations)
        stages = {
            "batches": f"{order.batches:,}" if order.batches > 1 else "",
            "begun": when(begun),
            "units so far": tag("span.reason", passed) if passed and not order.worker_end else "",
        }
    return {
        "order": tag("b", order.id),
        "content": f"{order.quantity:,} \N{MULTIPLICATION SIGN} {order.product}",
        "good": f"{order.good:,}" if order.scrap or order.rework or order.closed_short else "",
        "scrap": f"{order.scrap:,}" if order.scrap else "",
        "rework": f"{order.rework:,}" if order.rework else "",
        "priority": str(order.priority or ""),
        **stages,
        "done": when(order.worker_end) or tag("em", order.state.value),
        "promised": when(entry.promise.finish if entry.promise else None),
        "due": when(order.due, as_of=order.worker_end or times.end),
        "late by": tag("em", format_duration(entry.lateness)) if entry.lateness else "",
        "reason": tag("span.reason", entry.reason) if entry.reason else "",
        "details": tag("span.reason", details_text(order.details)) if order.details else "",
    }
