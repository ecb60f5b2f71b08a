"""Checking new orders, changes and imported lists against the order book."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count, repeat
from typing import Any

from cell_model.commands.orders import CHANGEABLE, ChangeOrder, ImportOrders
from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.state.order_changes import Difference, ImportResult, ListRow
from cell_model.state.orders import MOST_OPEN_TASKS, MOST_UNITS, Order, OrderRequest, order_time
from cell_model.state.replies import Reason, RefusedError
from cell_model.times import WallClock
from cell_scheduler.batches import Routing
from cell_scheduler.book import events
from cell_scheduler.book.list_comparison import COMPARED, ListComparison, too_late
from cell_scheduler.book.order_book import OrderBook

_FURTHER_UNITS = "Order any further units under a new id."


class Intake:
    """Each check raises RefusedError for what cannot be accepted, and changes nothing.

    `refusal` says why the policy takes no orders for a product, if it takes none.
    """

    def __init__(
        self, book: OrderBook, plant: Plant, most_open: float, refusal: Callable[[str], str | None]
    ) -> None:
        self._book = book
        self._plant = plant
        self._most_open = most_open
        self._refusal = refusal
        self._routings: dict[str, Routing] = {}

    def routing(self, product: str) -> Routing:
        """Return the shape that a product's orders get."""
        if product not in self._routings:
            self._routings[product] = Routing.of(self._plant.product[product])
        return self._routings[product]

    def check_order(self, request: OrderRequest) -> OrderRequest | None:
        """Return the order with an id, or None if an identical one is stored already."""
        if problems := self._problems(request):
            raise RefusedError(Reason.INVALID, " ".join(problems))
        if known := self._book.find(request.id):
            asked = replace(known.request, details=request.details)
            if differ := [k for k, v in vars(request).items() if v != getattr(asked, k)]:
                raise RefusedError(
                    Reason.CONFLICT,
                    f"id: {quote(known.id)} is stored already with another {' and '.join(differ)}. "
                    "Change that order or, if this is a further one, give it a new id.",
                )
            return None
        self._check_room([request])
        if request.id:
            return request
        fresh = (f"order-{number}" for number in count(self._book.accepted + 1))
        return replace(request, id=next(name for name in fresh if not self._book.find(name)))

    def check_change(
        self, now: float, order: Order, change: ChangeOrder
    ) -> events.OrderChanged | None:
        """Return the event of a change, or None if the order has those values already."""
        if not change.fields:
            message = f"Nothing is to be changed. Give one of: {', '.join(CHANGEABLE)}."
            raise RefusedError(Reason.INVALID, message)
        asked = {name: getattr(change, name) for name in change.fields}
        most = self._plant.catalogue.get(order.product) or MOST_UNITS
        if problems := replace(order.request, **asked).problems({order.product: most}):
            raise RefusedError(Reason.INVALID, " ".join(problems))
        values = {name: value for name, value in asked.items() if value != getattr(order, name)}
        if order.raised and "priority" in asked and not order.state.ended:
            values["priority"] = change.priority
        for name, value in values.items():
            if why := too_late(order, name, value):
                message = f"It is too late to change the {name} of order {quote(order.id)}: {why}."
                if name == "quantity" and value > order.quantity:
                    message += f" {_FURTHER_UNITS}"
                raise RefusedError(Reason.CONFLICT, message)
        if not values:
            return None
        event = _change_event(now, order, values)
        self._check_room([], [event])
        return event

    def check_list(
        self, now: float, clock: WallClock, listed: ImportOrders
    ) -> tuple[list[events.Event], ImportResult]:
        """Return the events that import a list, and the result to show."""
        for name in listed.fields:
            if name not in COMPARED:
                message = f"fields: {quote(name)} is unknown. {suggest(name, COMPARED)}"
                raise RefusedError(Reason.INVALID, message)
        comparison = ListComparison(now, clock, listed)
        added: list[events.OrderAccepted] = []
        changed: list[events.OrderChanged] = []
        differences: list[Difference] = []
        blocked = {}
        for at, (request, row, known) in enumerate(self._checked_rows(now, clock, listed)):
            if known is None:
                in_list = request.quantity + row.produced
                added.append(
                    events.OrderAccepted(now, request, in_list, self.routing(request.product))
                )
                continue
            found, values = comparison.compare(known, request, row.produced)
            differences += found
            if values and listed.update:
                changed.append(_change_event(now, known, values))
            for difference in found:
                if difference.blocks:
                    blocked[at] = _why_blocked(difference)
        if blocked and listed.update and not listed.dry_run:
            _refuse_list(Reason.CONFLICT, blocked)
        self._check_room([event.request for event in added], changed)
        ids = {request.id for request in listed.orders}
        closed = set(listed.closed)
        absent = [name for name in self._book.open if name not in ids]
        return [*added, *changed], ImportResult(
            added=len(added),
            changed=len(changed),
            differences=tuple(differences),
            missing=tuple(name for name in absent if name not in closed),
            closed=tuple(name for name in absent if name in closed),
        )

    def _checked_rows(
        self, now: float, clock: WallClock, listed: ImportOrders
    ) -> list[tuple[OrderRequest, ListRow, Order | None]]:
        """Return each listed order in cell time, with its row and any stored order of that id."""
        if listed.rows and len(listed.rows) != len(listed.orders):
            raise RefusedError(Reason.INVALID, "rows: give one for each order, or none.")
        checked = []
        seen = set()
        reasons = {}
        rows = listed.rows or repeat(ListRow())
        for at, (given, row) in enumerate(zip(listed.orders, rows, strict=False)):
            known = self._book.find(given.id)
            first_import = clock.same_date(known.accepted_at, known.accepted_at) if known else now
            request = _in_cell_time(given, row, first_import)
            if problems := self._problems(request):
                reasons[at] = " ".join(problems)
            elif not request.id or request.id in seen:
                reasons[at] = "id: is empty or given twice. Give each order a name of its own."
            elif known and known.product != request.product:
                reasons[at] = (
                    f"id: {quote(known.id)} is another order in the cell "
                    f"({known.quantity} of {known.product}). Give this one a new id."
                )
            seen.add(request.id)
            checked.append((request, row, known))
        if reasons:
            _refuse_list(Reason.INVALID, reasons)
        return checked

    def _problems(self, request: OrderRequest) -> list[str]:
        if problems := request.problems(self._plant.catalogue):
            return problems
        refusal = self._refusal(request.product)
        return [f"product: {refusal}"] if refusal else []

    def _check_room(
        self, requests: Sequence[OrderRequest], changes: Sequence[events.OrderChanged] = ()
    ) -> None:
        more = len(requests)
        if more and (held := len(self._book.open)) + more > self._most_open:
            raise RefusedError(
                Reason.FULL,
                f"The cell holds {self._most_open:,} open orders at most, and {held:,} are open: "
                f"there is no room for {more:,} more. Wait for some to end, or cancel some.",
            )
        routings = ((self.routing(request.product), request.quantity) for request in requests)
        tasks = sum(len(one.steps) * len(one.split(quantity)) for one, quantity in routings)
        tasks += sum(map(self._tasks_added_by, changes))
        if tasks > 0 and self._book.open_tasks + tasks > MOST_OPEN_TASKS:
            raise RefusedError(
                Reason.FULL,
                f"The cell holds {MOST_OPEN_TASKS:,} open tasks at most, and "
                f"{self._book.open_tasks:,} are open: there is no room for {tasks:,} more. "
                "Wait for some orders to end, or raise the products' transfer_batch.",
            )

    def _tasks_added_by(self, change: events.OrderChanged) -> int:
        batches = self._book.batches[change.order]
        if change.request.quantity == self._book.open[change.order].quantity:
            return 0
        return batches.resized(change.request.quantity).open_tasks - batches.open_tasks


def _change_event(now: float, order: Order, values: dict[str, Any]) -> events.OrderChanged:
    """Return the event that gives an order new values. A new priority replaces a rush."""
    raised = 0 if "priority" in values else order.raised
    request = replace(order.request, **{name: values[name] for name in values.keys() - {"listed"}})
    return events.OrderChanged(now, order.id, request, raised, values.get("listed", order.listed))


def _in_cell_time(request: OrderRequest, row: ListRow, first_import: float) -> OrderRequest:
    """Durations count from an order's first import, so that the same list always means the same."""
    if row.release_is_duration:
        request = replace(request, release=order_time("release", first_import + request.release))
    if row.due_is_duration and request.due is not None:
        request = replace(request, due=order_time("due", first_import + request.due))
    return request


def _why_blocked(difference: Difference) -> str:
    return (
        f"quantity: it is too late to change {quote(difference.order)} from {difference.stored} to "
        f"{difference.listed}, as {difference.obstacle}. Undo that in the list, or remove "
        f"the row. {_FURTHER_UNITS}"
    )


def _refuse_list(reason: Reason, reasons: dict[int, str]) -> None:
    message = f"{len(reasons)} of the orders cannot be taken, so none was added or changed."
    raise RefusedError(reason, message, refused=list(reasons), reasons=list(reasons.values()))
