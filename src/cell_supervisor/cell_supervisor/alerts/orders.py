"""Alerts about open orders that cannot go on. They need the whole book, waiting orders too."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial

from cell_model.commands.control import EnableResource
from cell_model.commands.orders import PinOrder
from cell_model.commands.supply import FetchBox, Restock
from cell_model.plant.floor import Box, Floor
from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState, Order, OrderState
from cell_model.state.status import Alert, AlertKind
from cell_model.state.supply import Stock
from cell_supervisor.blackboard import Blackboard

_NAMED = 5
"""How many orders a message names, and for how many pins there are alerts at once."""

_KIND = AlertKind.ORDER_STUCK


def may_be_stuck(cell: Blackboard) -> bool:
    """Return whether anything is out of service or scarce, so that the orders must be looked at."""
    if cell.disabled:
        return True
    if not ((stock := cell.stock) and (floor := cell.plant.floor)):
        return False
    racks = {(level.market, level.part): level.quantity for level in stock.markets}
    scarce = (racks[box.market, box.part] < box.capacity for box in floor.boxes)
    return any(scarce) or any(box.blocked for box in stock.boxes)


def stuck_orders(cell: Blackboard) -> Iterator[Alert]:
    """Alert for what keeps open orders from ending: a resource, a pin, or parts out of reach."""
    if (book := cell.whole_book) is None or not may_be_stuck(cell):
        return
    orders = [order for order in book.orders if _is_wanted(cell.plant, order)]
    if book.disabled:
        yield from _lacking_resources(cell.plant, frozenset(book.disabled), orders)
    if (floor := cell.plant.floor) and (stock := cell.stock):
        yield from _lacking_parts(cell.plant, floor, stock, cell.book or book, orders)


def _is_wanted(plant: Plant, order: Order) -> bool:
    ending = order.state.ended or order.state is OrderState.CANCELLING
    return not (ending or order.on_hold) and order.product in plant.product


def _lacking_resources(
    plant: Plant, disabled: frozenset[str], orders: Sequence[Order]
) -> Iterator[Alert]:
    lacks = cache(partial(_lacks, plant, disabled))
    needing: dict[str, list[str]] = defaultdict(list)
    pinned = []
    for order in orders:
        ahead = _operations_ahead(plant, order)
        if resource := lacks(order.product, ahead, None):
            needing[resource].append(order.id)
        elif order.pinned and (resource := lacks(order.product, ahead, order.pinned)):
            pinned.append((order, resource))
    for resource, names in needing.items():
        message = (
            f"{_listed(names)} cannot go on without {resource}, which is out of service. Bring it "
            "back, or put that work on hold."
        )
        yield Alert(_KIND, resource, message, EnableResource.service, resource)
    for order, resource in pinned[:_NAMED]:
        message = (
            f"Order {order.id} is pinned to {order.pinned}, and {resource} is out of service. "
            "Unpin it, so that others can do it."
        )
        yield Alert(_KIND, order.id, message, PinOrder.service, order.id)


def _operations_ahead(plant: Plant, order: Order) -> tuple[str, ...]:
    units = order.in_begun_batches if order.closed_short else order.quantity
    passed = {one.id for one in order.operations if one.done >= units}
    return tuple(name for name in plant.product[order.product].operation if name not in passed)


def _lacks(
    plant: Plant,
    disabled: frozenset[str],
    product: str,
    operations: tuple[str, ...],
    pin: str | None,
) -> str | None:
    """Return a resource out of service that one of the operations cannot do without."""
    for operation in operations:
        crews = plant.crews(product, operation)
        crews = tuple(crew for crew in crews if pin in crew.by) or crews
        if crews and not any(crew.can_do_without(disabled) for crew in crews):
            nearest = min(crews, key=lambda crew: len(disabled.intersection(crew.by)))
            return next(name for name in (*nearest.by, *nearest.tenders) if name in disabled)
    return None


def _lacking_parts(
    plant: Plant, floor: Floor, stock: Stock, book: BookState, orders: Sequence[Order]
) -> Iterator[Alert]:
    """Alert for parts that the cell has enough of in all, but not where a batch can get them."""
    within_reach = _within_reach(floor, stock)
    short_in_all = {shortage.part for shortage in book.shortages}
    largest_batch = cache(partial(_largest_batch, plant, floor, within_reach))
    waiting: dict[str, list[str]] = defaultdict(list)
    for order in orders:
        unbegun = 0 if order.closed_short else order.quantity - order.in_begun_batches
        batch = min(unbegun, plant.product[order.product].transfer_batch or unbegun)
        if (limit := largest_batch(order.product, order.pinned)) and limit[0] < batch:
            waiting[limit[1]].append(order.id)
    for box, level in zip(floor.boxes, stock.boxes, strict=True):
        if box.id in waiting and box.part not in short_in_all:
            message = (
                f"{_listed(waiting[box.id])} cannot begin a batch: box {box.id} has too little "
                f"{box.part}, and"
            )
            if level.blocked:
                message += f" is not refilled: {level.blocked}. Bring the parts by hand."
                yield Alert(_KIND, box.id, message, FetchBox.service, box.id)
            else:
                message += f" so has {box.market}. Restock it."
                yield Alert(_KIND, box.id, message, Restock.service, box.part)


def _within_reach(floor: Floor, stock: Stock) -> dict[tuple[str, str], tuple[int, Box]]:
    """Return, by station and part, the parts that its box has or can be brought, and the box."""
    racks = {(level.market, level.part): level.quantity for level in stock.markets}
    carried = {tally.part: tally.carried for tally in stock.parts}
    found = {}
    for box, level in zip(floor.boxes, stock.boxes, strict=True):
        more = 0 if level.blocked else racks[box.market, box.part] + carried[box.part]
        found[box.station, box.part] = (level.quantity + more, box)
    return found


def _largest_batch(
    plant: Plant,
    floor: Floor,
    within_reach: dict[tuple[str, str], tuple[int, Box]],
    product: str,
    pin: str | None,
) -> tuple[int, str] | None:
    """Return the most units that the parts within reach allow, and the box that sets that."""
    limits = []
    for operation in plant.product[product].operations:
        crews = plant.crews(product, operation.id)
        crews = tuple(crew for crew in crews if pin in crew.by) or crews
        at_stations = []
        for station in {floor.station_of[crew.lead].id for crew in crews if operation.parts}:
            supplies = ((need, *within_reach[station, p]) for p, need in operation.parts.items())
            at_stations.append(min((parts // need, box.id) for need, parts, box in supplies))
        if at_stations:
            limits.append(max(at_stations))
    return min(limits, default=None)


def _listed(orders: Sequence[str]) -> str:
    if len(orders) == 1:
        return f"Order {orders[0]}"
    more = f" and {len(orders) - _NAMED} more" if len(orders) > _NAMED else ""
    return f"Orders {', '.join(orders[:_NAMED])}{more}"
