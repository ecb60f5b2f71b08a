"""The orders, their batches, and the totals over them."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from cell_model.state.orders import RECENT_ORDERS, Order, OrderState, lateness
from cell_model.times import DAY
from cell_scheduler.batches import Batches
from cell_scheduler.book import order_view
from cell_scheduler.book.copies import changed
from cell_scheduler.book.loads import Loads


@dataclass
class Orders:
    """The part of the order book that holds orders. A snapshot has the fields: no ended order."""

    revision: int = 0
    time: float = 0.0
    spans_days: bool = False
    """Whether any time so far lies outside the first day, and so is easier to read as a date."""
    accepted: int = 0
    picks: int = 0
    """How many tasks that follow no other have been started."""
    units: int = 0
    """The good units so far."""
    scrap: int = 0
    late: int = 0
    ended: Counter[OrderState] = field(default_factory=Counter)
    open: dict[str, Order] = field(default_factory=dict)
    batches: dict[str, Batches] = field(default_factory=dict)
    arrival: dict[str, int] = field(default_factory=dict)
    arrived: dict[str, float] = field(default_factory=dict)
    """For each task that follows others and could start, when the last of those ended."""
    loads: Loads = field(default_factory=Loads)
    open_tasks: int = 0
    products: Counter[str] = field(default_factory=Counter)
    """How many orders are open, for each product that has any."""
    unbegun: Counter[str] = field(default_factory=Counter)
    """By product, the units in batches that have not begun."""
    begun: set[str] = field(default_factory=set)
    """The open orders of which a batch has begun."""
    quantity_before_cut: dict[str, int] = field(default_factory=dict)
    """For each order that was reduced during its pick, how many the cobot may still pick."""
    overtaken: Counter[str] = field(default_factory=Counter)
    """For each open order, how often a later one of equal priority has started before it."""
    first_offered: dict[str, int] = field(default_factory=dict)
    """For each open order, the value of `picks` when it could first have been started."""

    def __post_init__(self) -> None:
        self.orders = dict(self.open)
        self.recent: deque[Order] = deque(maxlen=RECENT_ORDERS)
        self._archive: Callable[[str], Order | None] | None = None

    def use_archive(self, archive: Callable[[str], Order | None], recent: Iterable[Order]) -> None:
        """Keep only the latest of the ended orders from now on, and look the others up."""
        self._archive = archive
        self.recent.extend(recent)
        self.orders |= {order.id: order for order in self.recent}

    def find(self, order_id: str) -> Order | None:
        """Return an order, however long ago it ended."""
        return self.orders.get(order_id) or (self._archive(order_id) if self._archive else None)

    def _add(self, order: Order, batches: Batches) -> None:
        self.accepted += 1
        self.arrival[order.id] = self.accepted
        self.products[order.product] += 1
        self.open[order.id] = order
        self._update(order.id, batches)

    def _update(self, order_id: str, new: Batches | None = None, /, **fields: Any) -> None:
        """Give an open order other batches or fields."""
        order = self.open[order_id]
        if new:
            self._count(order, self.batches.get(order_id), -1)
            self._count(order, new, 1)
            self.batches[order_id] = new
            fields |= order_view.of_batches(new)
        if "good" in fields:
            self.units += fields["good"] - order.good
        order = changed(order, revision=self.revision, **fields)
        self.orders[order_id] = self.open[order_id] = order
        self.spans_days |= order.release >= DAY or not 0 <= (order.due or 0.0) < DAY

    def _count(self, order: Order, batches: Batches | None, sign: int) -> None:
        if batches:
            self.open_tasks += sign * batches.open_tasks
            self.unbegun[order.product] += sign * batches.unbegun_units
            if batches.begun:
                self.begun.add(order.id)

    def _end(self, order_id: str, state: OrderState, **fields: Any) -> None:
        self._update(order_id, state=state, ended_at=self.time, **fields)
        order = self.open.pop(order_id)
        batches = self.batches.pop(order_id)
        self._count(order, batches, -1)
        self.begun.discard(order_id)
        self.loads.drop_order(order_id)
        self.products[order.product] -= 1
        if not self.products[order.product]:
            del self.products[order.product], self.unbegun[order.product]
        for table in (self.overtaken, self.first_offered, self.quantity_before_cut):
            table.pop(order_id, None)
        if state is OrderState.DONE:
            self.late += lateness(order.due, order.worker_end or 0.0) > 0
        else:
            self.arrived = {t: at for t, at in self.arrived.items() if _order_of(t) != order_id}
        if self._archive and len(self.recent) == RECENT_ORDERS:
            del self.orders[self.recent[0].id], self.arrival[self.recent[0].id]
        self.recent.append(order)
        self.ended[state] += 1

    def _reopen(self, order: Order, batches: Batches) -> None:
        """Undo the end of an order that is done."""
        self.ended[OrderState.DONE] -= 1
        self.late -= lateness(order.due, order.worker_end or 0.0) > 0
        self.recent = deque((one for one in self.recent if one.id != order.id), RECENT_ORDERS)
        self.arrival.setdefault(order.id, 0)
        self.products[order.product] += 1
        self.open[order.id] = order
        self._update(
            order.id, batches, state=OrderState.IN_PROGRESS, worker_end=None, ended_at=None
        )
        by_arrival = sorted(self.open, key=self.arrival.__getitem__)
        self.open = {name: self.open[name] for name in by_arrival}
        self.batches = {name: self.batches[name] for name in by_arrival}

    def _count_overtaking(self, order: Order, time: float) -> None:
        """Count the start of an order against each waiting one that could have started earlier."""
        mine = self.first_offered.setdefault(order.id, self.picks)
        for other in self.open.values():
            if other.state is order.state and other.release <= time:
                earlier = self.first_offered.setdefault(other.id, self.picks) < mine
                if earlier and other.priority == order.priority:
                    self.overtaken[other.id] += 1


def _order_of(task: str) -> str:
    return task.rsplit("/", 2)[0]
