"""Workers and devices as the other nodes and the policies see them."""

from dataclasses import dataclass, field
from itertools import islice

from cell_model.plant.plant import Plant
from cell_model.plant.routing import ASSEMBLE, WORKER, Mode, Operation
from cell_model.state.orders import FAILURES_BEFORE_HOLD, DeviceState, Pace, WorkerState
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.pace import Estimates

_LISTED_PRODUCTS = 20
"""With more products than this, paces are listed only for so many of those with open orders."""


@dataclass(frozen=True, kw_only=True)
class _AskedWorker(WorkerState):
    """A worker whom a policy can also ask for the paces that are not listed."""

    _plant: Plant = field(repr=False, compare=False)
    _estimates: Estimates = field(repr=False, compare=False)

    def pace(self, product: str, operation: str = ASSEMBLE) -> Pace:
        """Return the pace on any operation that a worker may do."""
        step = self._plant.product[product].operation[operation]
        if mode := _first_mode(self._plant, self.id, step):
            return _pace(self._estimates, product, step, mode)
        return super().pace(product, operation)


class ResourceViews:
    """Keeps each resource's list of paces until it has learned something."""

    def __init__(self, book: OrderBook, plant: Plant) -> None:
        self._book = book
        self._plant = plant
        self._lists: dict[str, tuple[Estimates, tuple[str, ...], tuple[Pace, ...]]] = {}

    def estimates(self, resource: str) -> Estimates:
        """Return what has been learned of a resource."""
        book = self._book
        return (book.paces if resource in self._plant.worker else book.device_paces).of(resource)

    def workers(self) -> tuple[WorkerState, ...]:
        """Return each worker's state."""
        products = self._products()
        return tuple(self._worker(name, products) for name in self._plant.worker)

    def workers_to_ask(self) -> tuple[WorkerState, ...]:
        """Return each worker's state for a policy."""
        if len(self._plant.products) <= _LISTED_PRODUCTS:
            return self.workers()
        return tuple(
            _AskedWorker(**vars(one), _plant=self._plant, _estimates=self.estimates(one.id))
            for one in self.workers()
        )

    def devices(self) -> tuple[DeviceState, ...]:
        """Return each cobot's and machine's state, with the paces that it has shown."""
        products = self._products()
        states = []
        for name, kind in self._plant.kind.items():
            if kind != WORKER:
                task = self._book.tasks.of(name)
                held = self._book.failures_since_start[name] >= FAILURES_BEFORE_HOLD
                paces = self._listed(name, products)
                states.append(DeviceState(name, kind, task.id if task else None, paces, held))
        return tuple(states)

    def _worker(self, name: str, products: tuple[str, ...]) -> WorkerState:
        book = self._book
        task = book.tasks.of(name)
        set_up = book.tasks.set_up.get(name)
        if set_up and set_up[0] not in products and set_up[0] in self._plant.product:
            products = (*products, set_up[0])
        notice, finish = book.notices.unread.get(name), book.undoable(name)
        return WorkerState(
            name,
            task.order if task else None,
            book.finished[name],
            self._listed(name, products),
            self.estimates(name).variation,
            set_up[0] if set_up else None,
            max(book.absences.get(name, ()), default=None),
            name in book.help_calls,
            task.id if task else None,
            notice.text if notice else None,
            notice.id if notice else 0,
            finish.task.id if finish else None,
        )

    def _products(self) -> tuple[str, ...]:
        if len(self._plant.products) <= _LISTED_PRODUCTS:
            return tuple(self._plant.product)
        made = (name for name in self._book.products if name in self._plant.product)
        return tuple(islice(made, _LISTED_PRODUCTS))

    def _listed(self, resource: str, products: tuple[str, ...]) -> tuple[Pace, ...]:
        estimates = self.estimates(resource)
        last = self._lists.get(resource)
        if last and last[0] is estimates and last[1] == products:
            return last[2]
        is_worker = resource in self._plant.worker
        paces = tuple(
            _pace(estimates, product, operation, mode)
            for product in products
            for operation in self._plant.product[product].operations
            if is_worker or estimates.of(product, operation.id).samples
            if (mode := _first_mode(self._plant, resource, operation))
        )
        self._lists[resource] = (estimates, products, paces)
        return paces


def _first_mode(plant: Plant, resource: str, operation: Operation) -> Mode | None:
    """Return the first mode that names a resource or its kind, and alone if there is one."""
    names = {resource, plant.kind[resource]}
    modes = (mode for mode in operation.modes if not names.isdisjoint(mode.by))
    return min(modes, key=lambda mode: len(mode.by), default=None)


def _pace(estimates: Estimates, product: str, operation: Operation, mode: Mode) -> Pace:
    """The time is to the microsecond, so that ties stay ties."""
    factor, spread, samples = estimates.of(product, operation.id)
    unit_time = max(round(factor * mode.time, 6), 1e-6)
    return Pace(product, unit_time, spread, samples, operation.id, factor)
