"""Having MAUs carry each batch to the area of its next task, and at last to the store."""

from collections import Counter
from collections.abc import Callable

from cell_model.plant.areas import Areas
from cell_model.plant.resources import Crew
from cell_model.state.orders import Order
from cell_model.state.supply import Stock
from cell_model.state.tasks import Phase, Task, task_id
from cell_model.state.transports import BATCH_PREFIX, Transport, TransportState
from cell_scheduler.batches import Load
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper
from cell_scheduler.options.options import Options


def book_transports(keeper: Bookkeeper, now: float, stock: Stock) -> None:
    """Book the loads that the fleet has taken away or delivered."""
    moves = keeper.book.loads.moves
    for transport in stock.transports if moves else ():
        if (move := moves.get(transport.id)) and transport.state is not TransportState.WAITING:
            if move.transport.state is TransportState.WAITING:
                keeper.record(events.TransportBegun(now, transport.id))
            if not transport.is_open:
                keeper.record(events.TransportEnded(now, transport.id))


class Carrying:
    """A batch is sent for once all that its task comes after has ended.

    Where several areas could do the task, it stays unless another has a whole batch less to do for
    each crew. Once carried, it moves again only if nobody there can do it.
    """

    def __init__(self, keeper: Bookkeeper, areas: Areas, store: str | None) -> None:
        self._keeper = keeper
        self._book = keeper.book
        self._areas = areas
        self._store = store
        self._settled: set[tuple[str, tuple[Load, ...]]] = set()
        """The tasks whose loads need no further look while they stay as they are."""
        self._chosen: dict[str, str] = {}
        self.choices = 0
        """How often an area has been chosen among several, which the plan does not foresee."""

    def task_left_by(self, event: events.Event) -> Task | None:
        """Return the task that an event, before it is applied, takes a batch or some units from."""
        tasks = self._book.tasks
        if isinstance(event, events.TaskDone | events.TaskPutBack):
            task = tasks.under_way[event.task]
            return task if task.phase is Phase.WORK else None
        if isinstance(event, events.DoneTakenBack):
            return self._book.finishes[event.task].task
        if isinstance(event, events.UnitsRejected) and event.back_to:
            name = task_id(event.order, event.operation, event.batch)
            ended = (task for task in reversed(tasks.recent) if task.id == name)
            return tasks.under_way.get(name) or next(ended, None)
        return None

    def follow(self, event: events.Event, task: Task) -> None:
        """Note where an event has left the units of a task, and send finished ones to the store."""
        if not self._keeper.plant.kind.keys() >= {*task.by}:
            return
        area = self._areas.of_crew(task.by)
        batches = self._book.batches.get(task.order)
        waiting = []
        if isinstance(event, events.TaskDone):
            if batches is None or all(mask >> (task.batch - 1) & 1 for mask in batches.ended):
                self._send_to_store(event.time, task, area)
            elif batches.size(task.batch):
                steps = batches.routing.followers[batches.routing.index[task.operation]]
                waiting = [(batches.routing.steps[at].id, task.batch) for at in steps]
        elif batches and isinstance(event, events.UnitsRejected) and event.back_to:
            waiting = [(event.back_to, len(batches.sizes))]
        elif batches and batches.size(task.batch):
            waiting = [(task.operation, task.batch)]
        for operation, batch in waiting:
            name = task_id(task.order, operation, batch)
            self._keeper.record(events.LoadPlaced(event.time, name, task.id, area))

    def send(self, now: float, options: Callable[[], Options]) -> None:
        """Ask for the transports that the tasks which are ready need."""
        waiting = self._book.loads.of_task
        self._settled &= waiting.items()
        self._chosen = {task: area for task, area in self._chosen.items() if task in waiting}
        awaited = self._book.loads.awaited()
        for name, loads in sorted(waiting.items() - self._settled):
            order_id, operation, number = name.rsplit("/", 2)
            order = self._book.open[order_id]
            batches = self._book.batches[order_id]
            batch = int(number)
            step = batches.routing.index[operation]
            if name in awaited or not loads or not batches.is_ready(step, batch):
                continue
            area, *others = self._areas.of_operation(order.product, operation)
            if others:
                area = self._choose(options(), order, step, batch, loads)
                self.choices += area != self._chosen.get(name)
                self._chosen[name] = area
            words = f"order {order_id}, batch {batch}"
            for load in loads:
                if (start := self._areas.of_station.get(load.area, area)) != area:
                    transport = Transport(self._next_id(), start, area, words, order_id)
                    self._keeper.record(events.TransportAsked(now, transport, load.source, name))
            if not others:
                self._settled.add((name, waiting[name]))

    def _choose(
        self, options: Options, order: Order, step: int, batch: int, loads: tuple[Load, ...]
    ) -> str:
        shop = options.situation.shop
        operation = options.operation(order, step).id
        crews = options.availability.crews_of(order, operation)
        able = [crew for crew in crews if options.can_supply(crew, order, step, batch)]
        missing = shop.retired | shop.out_of_order | shop.gone_home
        by_area: dict[str, list[Crew]] = {}
        here = self._areas.of_station.get(loads[0].area, "")
        for crew in [one for one in able if one.can_do_without(missing)] or able or crews:
            by_area.setdefault(self._areas.of_crew(crew.by), []).append(crew)
        if here in by_area and any(load.carried for load in loads):
            return here
        own = task_id(order.id, operation, batch)
        queues = Counter(area for task, area in self._chosen.items() if task != own)

        def work_ahead(area: str) -> float:
            leads = {crew.lead for crew in by_area[area]}
            return (len(leads - options.free) + queues[area]) / len(leads)

        best = min(by_area, key=work_ahead)
        return here if here in by_area and work_ahead(here) < work_ahead(best) + 1 else best

    def _send_to_store(self, now: float, task: Task, area: str) -> None:
        batches = self._book.batches.get(task.order)
        units = batches.size(task.batch) if batches else task.quantity - task.rejected
        if self._store and units:
            words = f"order {task.order}, batch {task.batch}"
            transport = Transport(self._next_id(), area, self._store, words, task.order, units)
            self._keeper.record(events.TransportAsked(now, transport, task.id))

    def _next_id(self) -> str:
        return f"{BATCH_PREFIX}{self._book.loads.asked + 1}"
