"""Where a node's logic meets what runs it: a ROS node, or the tests' cell in one process."""

from collections.abc import Callable
from enum import IntEnum, auto
from pathlib import Path
from typing import Protocol, TypeVar

from cell_model.commands.base import Command
from cell_model.files.plant_file import PlantFile
from cell_model.state.goals import Result
from cell_model.state.orders import BookState
from cell_model.state.replies import Reply
from cell_model.state.status import Check
from cell_runtime.actions import Action, ActionClient, ActionServer, Goal
from cell_runtime.commands import Handler
from cell_runtime.storage.work_count import WorkCount, count_file
from cell_runtime.topics import Topic, Value

HEARTBEAT_PERIOD = 1.0
"""Wall seconds."""

RESEND_AFTER = 1.0
"""Wall seconds after which a message that has had no effect is taken to be lost."""

Setting = TypeVar("Setting", str, float, int, bool)
Job = Callable[[], None]
Alarm = Callable[[float], None]
"""Sets the cell time of the next call, in place of the one set before. Infinity sets none."""


class Turn(IntEnum):
    """The order of the jobs within one instant of simulated time.

    Each decision thus sees all the news of its instant. On ROS, a job waits for no other.
    """

    REPORT = auto()
    SUPERVISE = auto()
    SUPPLY = auto()
    SCHEDULE = auto()


class Host(Protocol):
    """A node's clocks and connections. Callbacks run on one thread, and no method blocks."""

    name: str
    run: str
    """Differs for each start of the node."""
    speed: float
    """Seconds of cell time in a wall second."""
    plant_path: str
    """The file from which the node reads its plant at a start."""

    @property
    def plant_file(self) -> PlantFile:
        """The plant, and its hidden truth. A reload puts another in its place."""

    @property
    def plant_mark(self) -> str | None:
        """A checksum of what no reload changes, by which a node with another plant is noticed."""

    @property
    def now(self) -> float:
        """Cell time in seconds."""

    @property
    def wall(self) -> float:
        """Seconds on a steady clock, which also runs while cell time stands still."""

    @property
    def unix_time(self) -> float:
        """The system's date and time."""

    def setting(self, name: str, default: Setting) -> Setting:
        """Declare a read-only parameter, which `parameters.py` describes, and return its value."""

    def log(self, message: str, *, warning: bool = False) -> None:
        """Write a line to the node's log."""

    def complain(self, topic: str, reason: str) -> None:
        """Have an alert say why a message was ignored. Pass foreign text through `quote`."""

    def beat(self) -> None:
        """Send a heartbeat now, beside the periodic ones."""

    def announce_plant(self, file: PlantFile) -> None:
        """Make a plant this node's at once, and every other node's as soon as it hears of it."""

    def subscribe(self, topic: Topic[Value], callback: Callable[[Value], None]) -> None:
        """Call back with each value on a topic."""

    def follow_book(self, callback: Callable[[BookState], None]) -> None:
        """Call back with the whole order book whenever it changes."""

    def publisher(self, topic: Topic[Value]) -> Callable[[Value], None]:
        """Return a function that publishes on a topic."""

    def serve(
        self,
        kind: type[Command],
        handler: Handler,
        settle: Callable[[], int | None],
        at_once: int = 1,
    ) -> None:
        """Offer a command. `settle` stores its effect before it is answered.

        A later call for the same command replaces only its handler.
        """

    def sender(self, kind: type[Command]) -> Callable[[Command, Callable[[Reply], None]], None]:
        """Return a function that sends a command once, and calls back if it is answered."""

    def action_client(self, action: Action[Goal], device: str, on_news: Job) -> ActionClient[Goal]:
        """Return a client that calls `on_news` for feedback that matters, and at a goal's end."""

    def action_server(
        self, action: Action[Goal], begin: Callable[[Goal], Result | None], on_change: Job
    ) -> ActionServer:
        """Offer an action. `begin` answers a goal at once, or returns None to take it in hand.

        `on_change` is called once a goal has been taken, and once it has been cancelled.
        """

    def alarm(self, callback: Job) -> Alarm:
        """Return an alarm that calls back once its cell time has come."""

    def deferred(self, job: Job, turn: Turn, share: float = 1.0, gap: float = 0.0) -> Job:
        """Return a function that asks for a job. One run serves all who have asked since the last.

        The job takes at most `share` of the node's time, and rests `gap` wall seconds at least.
        """


class NodeLogic:
    """What a node does, apart from ROS. The host calls these methods."""

    def __init__(self, host: Host) -> None:
        self.host = host

    def begin(self) -> None:
        """Do what has to wait until the time is known."""

    def reload(self) -> None:
        """Go by the host's new `plant_file`, whose `fixed_parts` are those of the last.

        The last value of each state follows, unless it still goes by the old plant.
        """

    def problem(self) -> str | None:
        """Return why the node cannot work, if it cannot."""
        return None

    def checks(self) -> tuple[Check, ...]:
        """Return what a device needs in order to work, and what it has heard of each."""
        return ()

    def on_beat(self) -> None:
        """Do what is repeated before each periodic heartbeat."""

    def close(self) -> None:
        """Leave things in order before the node ends."""


def work_count(host: Host) -> WorkCount:
    """Return a device's count, kept in the folder that its `state` parameter names."""
    state = host.setting("state", "")
    return WorkCount(count_file(Path(state), host.name) if state else None)


def rate_limited(
    host: Host, send: Callable[[Value], None], subject: Callable[[Value], object] = lambda v: v
) -> Callable[[Value], None]:
    """Wrap a sender for a caller that repeats a report until it sees the effect.

    A report is held back only if it is the same as the last one with its `subject`.
    """
    sent: dict[object, tuple[Value, float]] = {}

    def send_unless_recent(value: Value) -> None:
        wall = host.wall
        for old in [old for old, (_, at) in sent.items() if wall - at >= RESEND_AFTER]:
            del sent[old]
        if (key := subject(value)) not in sent or sent[key][0] != value:
            sent[key] = (value, wall)
            send(value)

    return send_unless_recent
