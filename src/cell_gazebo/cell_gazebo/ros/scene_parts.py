"""The scene node's care for Gazebo's parts and box levels, where arms really pick."""

from collections.abc import Iterable
from pathlib import Path

from cell_gazebo.parts.feeder import Feeder
from cell_gazebo.parts.gazebo_client import GazeboClient
from cell_gazebo.parts.levels import level
from cell_gazebo.parts.requests import Request
from cell_gazebo.user_world import read_world
from cell_gazebo.world.room import floor_of
from cell_gazebo.world_files import WORLD
from cell_model.state.orders import BookState
from cell_model.state.supply import Stock
from cell_runtime import topics
from cell_runtime.ros.node import CellNode
from cell_runtime.ros.timers import wall_timer

_PERIOD = 0.05


class SceneParts:
    """Follows the order book and the stock, and has Gazebo agree with them."""

    def __init__(self, node: CellNode, cobots: Iterable[str], world: Path) -> None:
        plant = node.plant_file.plant
        self._floor = floor_of(plant)
        self._feeders = [Feeder(plant, cobot) for cobot in cobots]
        self._book: BookState | None = None
        self._quantities: dict[str, int] = {}
        self._shown: dict[str, Request] = {}
        self._gazebo = GazeboClient(read_world(world / WORLD).name)
        node.follow_book(self._on_book)
        node.subscribe(topics.STOCK, self._on_stock)
        wall_timer(node, _PERIOD, self._look)

    def close(self) -> None:
        """Stop listening to Gazebo."""
        self._gazebo.close()

    def _on_book(self, book: BookState) -> None:
        self._book = book

    def _on_stock(self, stock: Stock) -> None:
        self._quantities = {box.id: box.quantity for box in stock.boxes}

    def _look(self) -> None:
        if self._book is None or (poses := self._gazebo.poses()) is None:
            return
        quantities = self._quantities
        empty = {box for box, quantity in quantities.items() if not quantity}
        parts = [one for each in self._feeders for one in each.requests(poses, self._book, empty)]
        boxes = (box for box in self._floor.boxes if box.id in quantities)
        levels = {one.name: one for one in (level(self._floor, b, quantities[b.id]) for b in boxes)}
        self._shown |= {one.name: one for one in self._gazebo.confirmed() if one.name in levels}
        self._gazebo.send([*parts, *(set(levels.values()) - set(self._shown.values()))])
