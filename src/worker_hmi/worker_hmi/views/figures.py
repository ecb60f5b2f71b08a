"""Output, use and waiting for parts over the last hour."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from cell_model.state.orders import RECENT_ORDERS, BookState, Order, OrderState
from cell_model.state.utilisation import Activity, utilisation

_HOUR = 3600.0

_Resource = tuple[str, str]
"""A kind, "cobot" or "worker", and an id."""
_Seconds = dict[Activity, float]


@dataclass(frozen=True)
class Use:
    """A cobot's or a worker's utilisation, and the seconds that they waited for parts."""

    id: str
    kind: str
    share: float
    starved: float


@dataclass(frozen=True)
class Figures:
    """The figures of the last `span` seconds: an hour, or as much of one as the book shows."""

    span: float
    units: int
    orders: int
    late: int
    starved: float
    use: tuple[Use, ...]


def figures(book: BookState, now: float) -> Figures:
    """Return the figures. The book shows no past absences, so time away counts as idle."""
    ends = [order.ended_at for order in book.orders if order.ended_at is not None]
    if len(ends) >= RECENT_ORDERS:
        known_since = min(ends)
    else:
        known_since = min((order.accepted_at for order in book.orders), default=now)
    start = min(max(now - _HOUR, known_since), now)
    spent = _time_spent(book, start, now)
    use = []
    for (kind, name), seconds in sorted(spent.items(), key=lambda entry: entry[0][0]):
        seconds[Activity.IDLE] = max(0.0, now - start - sum(seconds.values()))
        starved = round(seconds[Activity.WAITING_FOR_PARTS])
        use.append(Use(name, kind, round(utilisation(seconds), 2), starved))
    done = [o for o in book.orders if o.state is OrderState.DONE and (o.ended_at or 0) >= start]
    return Figures(
        span=round(now - start),
        units=sum(order.quantity for order in done),
        orders=len(done),
        late=sum(bool(order.lateness(now)) for order in done),
        starved=round(sum(seconds[Activity.WAITING_FOR_PARTS] for seconds in spent.values())),
        use=tuple(use),
    )


def _time_spent(book: BookState, start: float, now: float) -> dict[_Resource, _Seconds]:
    """Sum the time on orders since `start`. An order that began earlier counts pro rata."""
    spent: dict[_Resource, _Seconds] = {("worker", w.id): defaultdict(float) for w in book.workers}
    for order in book.orders:
        if order.ended_at is None or order.ended_at > start:
            for resource, began, ended, seconds in _stages(order, now):
                share = max(0.0, ended - max(began, start)) / max(ended - began, 1e-9)
                totals = spent.setdefault(resource, defaultdict(float))
                for activity, time in seconds.items():
                    totals[activity] += share * max(0.0, time)
    return spent


def _stages(order: Order, now: float) -> Iterator[tuple[_Resource, float, float, _Seconds]]:
    """Yield who had the order, from when to when, and what they spent that time on."""
    if order.cobot_start is None:
        return
    last = now if order.ended_at is None else order.ended_at
    present_wait = 0.0 if order.starved_since is None else max(0.0, last - order.starved_since)
    starved = order.starved_at_cobot + (present_wait if order.worker_start is None else 0.0)
    picked = last if order.cobot_end is None else order.cobot_end
    seconds = {
        Activity.PICKING: order.time_at_cobot(picked) - starved,
        Activity.WAITING_FOR_PARTS: starved,
    }
    yield ("cobot", order.cobot or ""), order.cobot_start, picked, seconds
    if order.worker and order.worker_start is not None:
        seconds = {
            Activity.ASSEMBLING: order.worked(last) - order.changeover,
            Activity.WAITING_FOR_PARTS: order.starved_on_bench + present_wait,
        }
        yield ("worker", order.worker), order.worker_start, last, seconds
