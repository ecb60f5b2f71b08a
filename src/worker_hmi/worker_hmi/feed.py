"""What the web routes need of a running cell, whichever way it is reached."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

from cell_model.commands.base import Command
from cell_model.errors import InputError
from cell_model.files.map_file import map_of
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.plant import Plant
from cell_model.state.figures import Figures
from cell_model.state.forecast import Outlook
from cell_model.state.orders import BookState
from cell_model.state.replies import Reply
from cell_model.state.status import CellStatus, Tree
from cell_model.state.supply import MauState, Stock, Traffic
from cell_runtime import topics
from cell_runtime.host import Host


@dataclass(frozen=True)
class Heard:
    """The last word on each topic; None where nothing has come yet."""

    book: BookState | None = None
    outlook: Outlook | None = None
    figures: Figures | None = None
    status: CellStatus | None = None
    tree: Tree | None = None
    stock: Stock | None = None
    traffic: Traffic | None = None
    maus: Mapping[str, MauState] = field(default_factory=dict)


class Feed:
    """Carries what one thread hears to the coroutines of another, which never hold it up."""

    def __init__(self) -> None:
        self.heard = Heard()
        self._wakers: set[Callable[[], object]] = set()

    def follow(self, host: Host) -> None:
        """Subscribe to all that `heard` holds."""
        plant = host.plant_file.plant
        host.follow_book(lambda book: self.update(book=book))
        host.subscribe(topics.OUTLOOK, lambda outlook: self.update(outlook=outlook))
        host.subscribe(topics.FIGURES, lambda figures: self.update(figures=figures))
        host.subscribe(topics.STATUS, lambda status: self.update(status=status))
        host.subscribe(topics.TREE, lambda tree: self.update(tree=tree))
        if plant.floor:
            host.subscribe(topics.STOCK, lambda stock: self.update(stock=stock))
            host.subscribe(topics.TRAFFIC, lambda traffic: self.update(traffic=traffic))
        for mau in plant.maus:
            host.subscribe(
                topics.mau_state(mau.id),
                lambda state: self.update(maus={**self.heard.maus, state.id: state}),
            )

    def update(self, **news: Any) -> None:
        """Replace fields of `heard`. Only one thread may call this."""
        self.heard = replace(self.heard, **news)
        for wake in self._wakers.copy():
            wake()

    async def until(self, condition: Callable[[Heard], bool], patience: float) -> None:
        """Return once the condition holds, or after `patience` wall seconds."""
        loop = asyncio.get_running_loop()
        woken = asyncio.Event()
        wake = partial(loop.call_soon_threadsafe, woken.set)
        given_up = False

        def give_up() -> None:
            nonlocal given_up
            given_up = True
            woken.set()

        timer = loop.call_later(patience, give_up)
        self._wakers.add(wake)
        try:
            while not (given_up or condition(self.heard)):
                await woken.wait()
                woken.clear()
        finally:
            self._wakers.discard(wake)
            timer.cancel()


def map_to_draw(host: Host) -> FloorMap | None:
    """Return the plant's map. A damaged one is no reason to leave the cell without its pages."""
    try:
        return map_of(host.plant_file)
    except InputError as error:
        host.log(f"The floor is drawn without its map. {error}", warning=True)
        return None


class Cell(Protocol):
    """A running cell. A command that gets no answer raises TimeoutError."""

    feed: Feed
    speed: float
    floor_map: FloorMap | None

    @property
    def plant(self) -> Plant:
        """The plant as it is now, which a reload replaces."""

    @property
    def now(self) -> float:
        """Cell time in seconds, or 0 until it is known."""

    def takes_orders(self) -> bool:
        """Return whether anything serves `submit_order`."""

    async def call(self, command: Command) -> Reply:
        """Send a command, and return its reply."""
