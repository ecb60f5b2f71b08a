"""The table of orders."""

import math

from cell_model.state.orders import details_text
from cell_twin.report.axes import TimeAxis
from cell_twin.report.markup import Markup, section, table, tag
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome


def orders(outcome: Outcome) -> Markup:
    """Return the section, in the order in which the picks began."""
    times = TimeAxis(outcome.scenario, outcome.makespan)
    entries = sorted(outcome.orders, key=_pick_time)
    rows = [_row(entry, times) for entry in entries]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    lead = "In the order of picking."
    if outcome.ending is not Ending.RECORDED:
        lead += " The reason is the scheduler's own, from when assembly began."
    cells = ([row[title] for title in header] for row in rows)
    return section("Orders", lead, table("orders", header, cells))


def _pick_time(entry: OrderOutcome) -> float:
    return math.inf if entry.order.cobot_start is None else entry.order.cobot_start


def _row(entry: OrderOutcome, times: TimeAxis) -> dict[str, str]:
    def when(time: float | None, as_of: float | None = None) -> str:
        if time is None:
            return ""
        day, _, hour = times.exact(time, as_of).rpartition(" ")
        return tag("span", tag("span.day", f"{day} "), hour) if day else hour

    order = entry.order
    return {
        "order": tag("b", order.id),
        "content": f"{order.quantity:,} \N{MULTIPLICATION SIGN} {order.product}",
        "priority": str(order.priority or ""),
        "worker": order.worker or "",
        "picked from": when(order.cobot_start),
        "at bench from": when(order.worker_start),
        "done": when(order.worker_end) or tag("em", order.state.value),
        "promised": when(entry.promise.finish if entry.promise else None),
        "due": when(order.due, as_of=order.worker_end or times.end),
        "late by": tag("em", format_duration(entry.lateness)) if entry.lateness else "",
        "reason": tag("span.reason", entry.reason) if entry.reason else "",
        "details": tag("span.reason", details_text(order.details)) if order.details else "",
    }
