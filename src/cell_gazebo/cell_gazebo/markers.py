"""What RViz shows of the cell, as shapes and labels in the floor's frame."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cell_gazebo.robots import mau
from cell_gazebo.shapes import DARK, Colour, Shape, Vector, block, placed
from cell_gazebo.world import boxes
from cell_gazebo.world.fixtures import WORK_HEIGHT
from cell_gazebo.world.room import floor_of
from cell_gazebo.world.scenery import scenery
from cell_model.errors import some_names
from cell_model.plant.floor import Floor, Station
from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState, Order, OrderState
from cell_model.state.supply import MauState, Stock

# Topics, relative to the cell's namespace.
FLOOR = "markers/floor"
STOCK = "markers/stock"
ORDERS = "markers/orders"

# Under a MAU's id.
MAU = "markers"
SCAN = "rviz/scan"

FRAME = "map"

_GOOD: Colour = (0.1, 0.6, 0.25)
_BAD: Colour = (0.85, 0.1, 0.1)
_GAUGE = 0.3


@dataclass(frozen=True)
class Label:
    """Text that faces the viewer. `height` is that of a capital letter, in metres."""

    text: str
    at: Vector
    colour: Colour = DARK
    height: float = 0.16


Mark = Shape | Label


def floor_marks(plant: Plant) -> Iterator[Mark]:
    """Yield the lanes and the fixtures. The map serves as the ground."""
    for shapes in scenery(plant).values():
        yield from shapes
    for market in floor_of(plant).markets:
        yield Label(market.id, (*market.at, 1.8))


def mau_marks(state: MauState, shown: Iterable[mau.CargoBox]) -> Iterator[Mark]:
    """Yield a MAU with the boxes that it carries."""
    at = (state.x, state.y)
    yield from placed(mau.body(), at, state.heading)
    for box in shown:
        yield from placed(box.shapes, at, state.heading, mau.HIDDEN_AT + box.travel)
    yield Label(f"{state.id}: {state.state.value}", (*at, 1.05))


def stock_marks(floor: Floor, stock: Stock) -> Iterator[Mark]:
    """Yield a gauge and a count above each box, red if it is low."""
    levels = {level.id: level for level in stock.boxes}
    foot = WORK_HEIGHT + boxes.HEIGHT
    for box in floor.boxes:
        if level := levels.get(box.id):
            at = floor.box_position(box)
            colour = _BAD if level.low else _GOOD
            if level.quantity:
                height = _GAUGE * min(level.quantity / box.capacity, 1.0)
                yield block((0.06, 0.06, height), (*at, foot), colour)
            count = f"{level.quantity}/{level.capacity}"
            yield Label(count, (*at, foot + _GAUGE + 0.06), colour, height=0.08)


def order_marks(floor: Floor, book: BookState) -> Iterator[Mark]:
    """Yield a label above each station, with its current order and the kits on its tray."""
    for station in floor.stations:
        working = [order for order in book.orders if _works_on(station, order)]
        lines = [_progress(order) for order in working] or ["idle"]
        if kits := [order.id for order in book.orders if _waits_at(station, order)]:
            lines.append(f"tray: {some_names(kits, most=3)}")
        colour = _BAD if any(order.waiting_for for order in working) else DARK
        text = f"{station.cobot or station.worker}: " + "\n".join(lines)
        yield Label(text, (*station.at, 2.2 if station.cobot else 1.8), colour)


def _works_on(station: Station, order: Order) -> bool:
    if station.cobot:
        return order.state.at_cobot and order.cobot == station.cobot
    return order.state is OrderState.ASSEMBLING and order.worker == station.worker


def _waits_at(station: Station, order: Order) -> bool:
    here = order.worker == station.worker if order.worker else order.cobot == station.cobot
    return order.state is OrderState.BUFFERED and here


def _progress(order: Order) -> str:
    units = order.picked if order.state.at_cobot else order.begun
    waiting = f", waiting for {order.waiting_for}" if order.waiting_for else ""
    return f"{order.id} {units}/{order.quantity}{waiting}"
