"""Output, use and waiting for parts over the last hour."""

from collections import defaultdict
from dataclasses import dataclass

from cell_model.state.orders import RECENT_ORDERS, BookState, Order, OrderState

_HOUR = 3600.0


@dataclass(frozen=True)
class Use:
    """The share of the span in which a cobot or a worker worked, and the seconds without parts."""

    id: str
    kind: str
    share: float
    starved: float


@dataclass(frozen=True)
class Figures:
    """Of the last `span` seconds: an hour, or as much of one as the book shows."""

    span: float
    units: int
    orders: int
    late: int
    starved: float
    use: tuple[Use, ...]


def figures(book: BookState, now: float) -> Figures:
    """Return the figures. An order's waits are spread evenly over its time at a station."""
    ends = [order.ended_at for order in book.orders if order.ended_at is not None]
    first = (
        min(ends)
        if len(ends) >= RECENT_ORDERS
        else min((o.accepted_at for o in book.orders), default=now)
    )
    start = min(max(now - _HOUR, first), now)
    worked = defaultdict(float, {("worker", worker.id): 0.0 for worker in book.workers})
    starved: dict[tuple[str, str], float] = defaultdict(float)
    for order in book.orders:
        if order.cobot_start is not None and (order.ended_at is None or order.ended_at > start):
            for who, began, ended, idle, lacking in _stages(order, now):
                share = max(0.0, ended - max(began, start)) / max(ended - began, 1e-9)
                worked[who] += share * max(0.0, ended - began - idle)
                starved[who] += share * lacking
    done = [o for o in book.orders if o.state is OrderState.DONE and (o.ended_at or 0) >= start]
    use = (
        Use(
            name,
            kind,
            round(min(seconds / max(now - start, 1e-9), 1), 2),
            round(starved[kind, name]),
        )
        for (kind, name), seconds in sorted(worked.items(), key=lambda entry: entry[0][0])
    )
    return Figures(
        span=round(now - start),
        units=sum(order.quantity for order in done),
        orders=len(done),
        late=sum(o.due is not None and (o.ended_at or 0) > o.due for o in done),
        starved=round(sum(starved.values())),
        use=tuple(use),
    )


def _stages(order: Order, now: float) -> list[tuple[tuple[str, str], float, float, float, float]]:
    """Return who had the order, from when to when, and the seconds idle and without parts."""
    last = now if order.ended_at is None else order.ended_at
    waiting = 0.0 if order.starved_since is None else max(0.0, last - order.starved_since)
    at_cobot = order.starved_at_cobot + waiting * (order.worker_start is None)
    picked = last if order.cobot_end is None else order.cobot_end
    began = order.cobot_start or 0.0
    off_shift = picked - began - order.time_at_cobot(picked)
    stages = [(("cobot", order.cobot or ""), began, picked, at_cobot + off_shift, at_cobot)]
    if order.worker and order.worker_start is not None:
        idle = last - order.worker_start - order.worked(last)
        on_bench = order.starved_on_bench + waiting
        stages.append((("worker", order.worker), order.worker_start, last, idle, on_bench))
    return stages
