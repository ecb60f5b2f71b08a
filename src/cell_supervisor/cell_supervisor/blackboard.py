"""What the tree knows of the cell."""

from dataclasses import dataclass, field

from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.state.diagnostics import watched_nodes
from cell_model.state.orders import BookState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.status import Alert, CellStatus, Heartbeat, Mode
from cell_model.state.supply import Stock
from cell_model.state.tasks import Task

SILENCE = 5.0
"""Wall seconds without a message after which a process is taken to be dead or stuck."""


@dataclass
class CountRequest:
    """A question to the shift lead: how far, from `least` to `most`, a device has got."""

    question: str
    least: int
    most: int
    cause: str = "has restarted and lost its count"
    answer: int | None = None


@dataclass
class Blackboard:
    """The node fills in what it hears; the tree fills in the rest."""

    plant: Plant
    startup_timeout: float = 20.0
    """Wall seconds to wait for every node before going on without some."""
    plant_mark: str | None = None
    keeps_real_time: bool = False
    """Whether the cell's date and time should be the system's."""

    now: float = 0.0
    wall: float = 0.0
    """Wall seconds since the supervisor started."""
    unix_time: float = 0.0
    clock_ahead: float = 0.0
    """The seconds by which the cell's clock was last found to be ahead of the system's."""
    clock_moved: tuple[float, float] = (0.0, 0.0)
    """The cell time that was last seen, and the wall time since which it should have moved on."""
    book: BookState | None = None
    """With the orders that are being worked on."""
    whole_book: BookState | None = None
    """With all open orders. It is followed only once some may be stuck."""
    stock: Stock | None = None
    heard: dict[str, tuple[Heartbeat, float]] = field(default_factory=dict)
    """Each node's last heartbeat, and the wall time at which it came."""
    replaced: dict[str, tuple[str, float]] = field(default_factory=dict)
    """Each node's process before its present one, and the wall time of the change."""
    doubled_at: dict[str, float] = field(default_factory=dict)
    """When each node was last found to run twice."""
    count_requests: dict[str, CountRequest] = field(default_factory=dict)
    """By device."""
    failed_partners: dict[str, tuple[Task, str]] = field(default_factory=dict)
    """By device, the task that it has stopped helping with, and why."""
    stuck_devices: dict[str, str] = field(default_factory=dict)
    """By device, why its job gets nowhere although it does not fail."""

    mode: Mode = Mode.STARTING
    unavailable: dict[str, str] = field(default_factory=dict)
    """Why each such node cannot work."""
    alerts: list[Alert] = field(default_factory=list)

    @property
    def halted(self) -> bool:
        """Whether arms and MAUs must stand still."""
        return bool(self.book and self.book.halted)

    @property
    def disabled(self) -> tuple[str, ...]:
        """The resources that are out of service."""
        return self.book.disabled if self.book else ()

    def missed(self) -> dict[str, str]:
        """Return why each node cannot work that is in service."""
        return {node: why for node, why in self.unavailable.items() if node not in self.disabled}

    def hear(self, heartbeat: Heartbeat) -> bool:
        """Take in a heartbeat, and return whether it says something new."""
        node, last = heartbeat.node, self.heard.get(heartbeat.node, (None,))[0]
        earlier, since = self.replaced.get(node, (None, 0.0))
        if heartbeat.run == earlier:
            # A dead process's last heartbeat may come late, but not this late.
            if self.wall - since > SILENCE and self.heard[node][1] > since:
                self.doubled_at[node] = self.wall
            if self.wall - self.heard[node][1] <= SILENCE / 2:
                return False
        if last and last.run != heartbeat.run:
            self.replaced[node] = (last.run, self.wall)
        self.heard[node] = (heartbeat, self.wall)
        return heartbeat != last

    def answer(self, device: str, count: int) -> None:
        """Take the shift lead's count, or raise RefusedError."""
        request = self.count_requests.get(device)
        if request is None or request.answer not in (None, count):
            raise RefusedError(Reason.CONFLICT, f"Nothing is asked about {quote(device)}.")
        if not request.least <= count <= request.most:
            message = f"count: {count} cannot be right. It is {request.least} to {request.most}."
            raise RefusedError(Reason.INVALID, message)
        request.answer = count

    def run_of(self, node: str) -> str | None:
        """Return the id of a node's present process."""
        return self.heard[node][0].run if node in self.heard else None

    def status(self) -> CellStatus:
        """Return what the tree has concluded."""
        nodes = tuple(watched_nodes(self.plant))
        return CellStatus(self.mode, tuple(self.unavailable), tuple(self.alerts), nodes)
