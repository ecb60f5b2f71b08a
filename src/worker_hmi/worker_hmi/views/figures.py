"""Output, use and waiting for parts over the last hour."""

from collections import defaultdict
from dataclasses import dataclass

from cell_model.plant.routing import COBOT, MACHINE, WORKER
from cell_model.state.orders import RECENT_ORDERS, BookState, Order, OrderState
from cell_model.state.tasks import RECENT_TASKS, Phase, Task
from cell_model.state.utilisation import Activity, utilisation

_HOUR = 3600.0
_KINDS = (COBOT, MACHINE, WORKER)


@dataclass(frozen=True)
class Use:
    """The utilisation of a cobot, a machine or a worker, and its seconds of waiting for parts."""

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
    start = min(max(now - _HOUR, _known_since(book, now)), now)
    tasks = [task for task in book.tasks if task.end is None or task.end >= start]
    worked: dict[str, float] = defaultdict(float)
    starved: dict[str, float] = defaultdict(float)
    all_starved = 0.0
    for task in tasks:
        work, wait = _seconds_since(task, start, now)
        all_starved += wait
        for name in (*task.by, task.machine or ""):
            worked[name] += work
            starved[name] += wait
    kinds = {device.id: device.kind for device in book.devices}
    kinds |= {worker.id: WORKER for worker in book.workers}
    use = [
        Use(name, kind, _share(worked[name], now - start), round(starved[name]))
        for name, kind in kinds.items()
    ]
    done = [o for o in book.orders if o.state is OrderState.DONE and (o.ended_at or 0) >= start]
    return Figures(
        span=round(now - start),
        units=_units(book, done, tasks),
        orders=len(done),
        late=sum(bool(order.lateness(now)) for order in done),
        starved=round(all_starved),
        use=tuple(sorted(use, key=lambda one: _KINDS.index(one.kind))),
    )


def _known_since(book: BookState, now: float) -> float:
    """Return the time from which the book shows every order and task."""
    since = min((order.accepted_at for order in book.orders), default=now)
    order_ends = [order.ended_at for order in book.orders if order.ended_at is not None]
    if len(order_ends) >= RECENT_ORDERS:
        since = min(order_ends)
    task_ends = [task.end for task in book.tasks if task.end is not None]
    if len(task_ends) >= RECENT_TASKS:
        since = max(since, min(task_ends))
    return since


def _seconds_since(task: Task, start: float, now: float) -> tuple[float, float]:
    """Return a task's seconds of work and of waiting for parts since `start`.

    The book does not say when its finished waits were, so one that began earlier counts pro rata.
    """
    last = now if task.end is None else task.end
    moved_until = last if task.held_since is None else task.held_since
    share = max(0.0, moved_until - max(task.start, start)) / max(moved_until - task.start, 1e-9)
    work = share * max(0.0, task.worked(now) - task.changeover)
    wait = share * task.starved
    if task.starved_since is not None:
        wait += max(0.0, last - max(task.starved_since, start))
    return work, wait


def _share(worked: float, span: float) -> float:
    seconds = {Activity.ASSEMBLING: worked, Activity.IDLE: max(0.0, span - worked)}
    return round(utilisation(seconds), 2)


def _units(book: BookState, done: list[Order], tasks: list[Task]) -> int:
    """Return the output. A batch counts once it has passed its order's last operation."""
    last_operation = {
        order.id: order.operations[-1].id
        for order in book.orders
        if order.batches > 1 and order.operations
    }
    in_batches = sum(
        task.quantity
        for task in tasks
        if task.finished and task.phase is Phase.WORK
        if task.operation == last_operation.get(task.order)
    )
    return in_batches + sum(order.quantity for order in done if order.id not in last_operation)
