"""Sharing the stock out over the whole queue: begun batches first, then by priority and arrival."""

from collections import Counter
from typing import NamedTuple

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.orders import OrderState
from cell_model.state.supply import Stock
from cell_model.state.tasks import Phase, Shortage
from cell_scheduler.batches import numbers
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.policy import Shortfall

_NAMED_ORDERS = 20


class Shares(NamedTuple):
    """What each order that the stock does not last for gets, and the parts that are short."""

    orders: dict[str, Shortfall]
    parts: tuple[Shortage, ...]


ENOUGH = Shares({}, ())


def share_out(book: OrderBook, plant: Plant, floor: Floor, stock: Stock) -> Shares:
    """Return the shares. While there is enough of every part, the queue is not gone through."""
    left = _in_the_cell(plant, floor, stock)
    left.subtract(_for_begun_batches(book, plant))
    needs = {product: _unit_needs(plant, product) for product in book.products}
    missing = Counter({part: -count for part, count in left.items()})
    for product, units in book.unbegun.items():
        missing.update({part: need * units for part, need in needs[product].items()})
    if not (missing := +missing):
        return ENOUGH
    short = {}
    for order in sorted(book.open.values(), key=lambda order: -order.priority):
        scarce = {part: need for part, need in needs[order.product].items() if part in missing}
        batches = book.batches[order.id]
        if not (scarce and batches.unbegun_units) or order.state is OrderState.CANCELLING:
            continue
        most, part = min((max(left[part], 0) // need, part) for part, need in scarce.items())
        units = batches.unbegun_units
        if most < units:
            units = 0
            for batch in numbers(batches.every & ~batches.begun):
                if units + batches.size(batch) > most:
                    break
                units += batches.size(batch)
            short[order.id] = Shortfall(units, part, missing[part])
        left.subtract({part: need * units for part, need in scarce.items()})
    shortages = []
    for part, count in sorted(missing.items()):
        orders = [name for name in short if part in needs[book.open[name].product]]
        shortages.append(Shortage(part, count, tuple(orders[:_NAMED_ORDERS])))
    return Shares(short, tuple(shortages))


def _in_the_cell(plant: Plant, floor: Floor, stock: Stock) -> Counter[str]:
    """Return the parts in the stations' boxes, in the markets that fill those, and on MAUs."""
    racks = {
        (box.market, box.part) for box in floor.boxes if box.station not in plant.line_stations
    }
    parts = Counter({tally.part: tally.carried for tally in stock.parts})
    for box in stock.boxes:
        if box.station not in plant.line_stations:
            parts[box.part] += box.quantity
    for rack in stock.markets:
        if (rack.market, rack.part) in racks:
            parts[rack.part] += rack.quantity
    return parts


def _unit_needs(plant: Plant, product: str) -> Counter[str]:
    needs: Counter[str] = Counter()
    for operation in plant.product[product].operations:
        needs.update(operation.parts)
    return needs


def _for_begun_batches(book: OrderBook, plant: Plant) -> Counter[str]:
    needed: Counter[str] = Counter()
    ahead: Counter[tuple[str, str]] = Counter()
    for task in book.tasks.under_way.values():
        if task.phase is Phase.WORK:
            ahead[task.order, task.operation] += max(task.quantity - task.units, 0)
    for task in book.tasks.put_back.values():
        ahead[task.order, task.operation] -= task.units - task.rejected
    for order in (book.open[name] for name in book.begun):
        batches, operations = book.batches[order.id], plant.product[order.product].operations
        for started, operation in zip(batches.started, operations, strict=True):
            if operation.parts and order.state is not OrderState.CANCELLING:
                units = max(
                    batches.units(batches.begun & ~started) + ahead[order.id, operation.id], 0
                )
                needed.update({part: need * units for part, need in operation.parts.items()})
    return needed
