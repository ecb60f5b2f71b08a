"""What RViz shows of the cell, as shapes and labels in the floor's frame."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cell_gazebo.robots import mau
from cell_gazebo.shapes import DARK, STEEL, YELLOW, Colour, Shape, Vector, ball, block, placed
from cell_gazebo.world import boxes
from cell_gazebo.world.fixtures import WORK_HEIGHT
from cell_gazebo.world.machines import HOUSING_HEIGHT
from cell_gazebo.world.room import floor_of
from cell_gazebo.world.scenery import scenery
from cell_model.errors import some_names
from cell_model.plant.floor import Floor, Station
from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState, Order, OrderState
from cell_model.state.supply import MauState, Stock
from cell_model.state.tasks import Phase, Task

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
_LAMP = 0.07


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
    """Yield a MAU's name, and the boxes that it carries."""
    at = (state.x, state.y)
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
    """Yield a label above each station with its tasks and waiting kits, and each machine's lamp."""
    buffered = [order for order in book.orders if order.state is OrderState.BUFFERED]
    for station in floor.stations:
        tasks = {name: task for name in station.resources if (task := book.task_of(name))}
        lines = [f"{name}: {_progress(task)}" for name, task in tasks.items()]
        if station.resources and not tasks:
            lines.append(f"{', '.join(station.resources)}: idle")
        if kits := [order.id for order in buffered if _waits_at(station, order)]:
            lines.append(f"tray: {some_names(kits, most=3)}")
        colour = _BAD if any(map(_is_stuck, tasks.values())) else DARK
        height = 2.2 if station.cobot else 1.8
        yield Label("\n".join(lines) or station.id, (*station.at, height), colour)
        if station.machine:
            at = (*station.at, WORK_HEIGHT + HOUSING_HEIGHT + _LAMP)
            yield ball(_LAMP, at, _lamp_colour(tasks.get(station.machine)))


def _waits_at(station: Station, order: Order) -> bool:
    return (order.worker or order.cobot) in station.resources


def _progress(task: Task) -> str:
    if task.phase is not Phase.WORK:
        return f"{task.order} {task.phase.value} {task.machine}"
    operation = "" if task.whole else f" {task.operation}"
    delay = _delay(task)
    return f"{task.order}{operation} {task.units}/{task.quantity}" + (f", {delay}" if delay else "")


def _delay(task: Task) -> str | None:
    if task.broken:
        return "broken down"
    if task.waiting_for:
        return f"waiting for {task.waiting_for}"
    if task.away or task.held_since is not None:
        return "waiting"
    return "setting up" if task.setting_up else None


def _is_stuck(task: Task) -> bool:
    return task.broken or bool(task.waiting_for)


def _lamp_colour(task: Task | None) -> Colour:
    if task is None:
        return STEEL
    if _is_stuck(task):
        return _BAD
    return YELLOW if _delay(task) else _GOOD
