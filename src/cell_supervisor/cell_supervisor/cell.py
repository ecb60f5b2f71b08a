"""What the tree knows of the cell, and the port through which it acts on it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from cell_model.diagnostics import watched_nodes
from cell_model.orders import BookState, Order, OrderProgress
from cell_model.plant import Plant
from cell_model.status import Alert, CellStatus, Heartbeat, Mode
from cell_model.supply import Stock, Trip, TripProgress

SILENCE = 5.0
"""Wall seconds without a word after which a process is taken to be dead or stuck."""


@dataclass
class Goal:
    """A goal sent to a device, as far as it has been heard of. `count` is units or steps."""

    count: int
    cancel: Callable[[], None]
    accepted: bool = False
    phase: str = ""
    place: str = ""
    ended: bool = False
    failure: str | None = None
    turned_away: bool = False
    """The device was busy or not ready, and has tried nothing."""


class Port(Protocol):
    """The supervisor's hands. No method blocks, and reports are safe to repeat."""

    def serves(self, device: str) -> bool:
        """Return whether a device's action has a server."""

    def pick(self, order: Order, picked: int, quantity: int) -> Goal:
        """Ask the order's cobot to bring its kit from `picked` up to `quantity` units."""

    def supply(self, trip: Trip, done: int) -> Goal:
        """Ask the trip's MAU for the steps after the first `done`."""

    def report(self, news: OrderProgress | TripProgress) -> None:
        """Tell the scheduler or the fleet."""


@dataclass
class Cell:
    """The tree's blackboard. The node fills in what it hears; the tree fills in the rest."""

    plant: Plant
    startup_timeout: float = 20.0
    """Wall seconds to wait for every node before going on without some."""

    now: float = 0.0
    wall: float = 0.0
    """Wall seconds since the supervisor started."""
    book: BookState | None = None
    stock: Stock | None = None
    heard: dict[str, tuple[Heartbeat, float]] = field(default_factory=dict)
    """Each node's last heartbeat, and the wall time at which it came."""

    mode: Mode = Mode.STARTING
    unavailable: dict[str, str] = field(default_factory=dict)
    """Why each such node cannot work."""
    alerts: list[Alert] = field(default_factory=list)

    def run_of(self, node: str) -> str | None:
        """Return the mark of a node's present process."""
        return self.heard[node][0].run if node in self.heard else None

    def status(self) -> CellStatus:
        """Return what the tree has concluded."""
        nodes = tuple(watched_nodes(self.plant))
        return CellStatus(self.mode, tuple(self.unavailable), tuple(self.alerts), nodes)
