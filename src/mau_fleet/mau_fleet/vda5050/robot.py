"""The conversation with one robot: what has been heard of it, and what is sent to it."""

import json
import math
import uuid
from collections import Counter
from collections.abc import Callable
from typing import Protocol

from cell_model.errors import printable, quote
from cell_model.plant.robots import Vda5050
from mau_fleet.vda5050 import messages
from mau_fleet.vda5050.broker import Broker, Message
from mau_fleet.vda5050.reports import (
    Connection,
    Factsheet,
    Position,
    State,
    Visualization,
)

RESEND = 2.0
"""Wall seconds after which a message that has had no effect is sent again."""

_IDLE_SILENCE = 35.0
"""The standard has a robot send its state every 30 s at least."""

_OUTAGE = 5.0
"""Wall seconds for which a broker may be away, as in a restart, before work stops."""

_DISTRUST = 10.0
"""Wall seconds for which a robot gets no work after a state that makes no sense."""

_MOST_STRANGERS = 5
_MOST_INSTANT_ACTIONS = 10


class Surroundings(Protocol):
    """The clocks and the log of the driver's host."""

    @property
    def wall(self) -> float: ...

    @property
    def unix_time(self) -> float: ...

    def log(self, message: str, *, warning: bool = False) -> None: ...


class Robot:
    """Keeps a robot's state current, by asking for it whenever there is reason to."""

    def __init__(self, settings: Vda5050, broker: Broker, host: Surroundings) -> None:
        self.settings = settings
        self.broker = broker
        self._host = host
        self.state: State | None = None
        """The last one, however old."""
        self.heard_at = -math.inf
        self.position: Position | None = None
        self.factsheet: Factsheet | None = None
        self.connection: str | None = None
        self.strangers: list[str] = []
        """The topics of other robots on the broker, for the person who looks for this one."""
        self._is_current = False
        """Whether nothing can have been missed since the last state."""
        self._in_touch_at = -math.inf
        self._expects_since: float | None = None
        self._nonsense: tuple[str, float] | None = None
        self._requests = 0
        self._sent_at: dict[str, float] = {}
        self._action_ids: dict[str, str] = {}
        self._complained_at: dict[str, float] = {}
        self._header_ids: Counter[str] = Counter()

    @property
    def commandable(self) -> State | None:
        """The state, if it is current and the robot takes commands."""
        usable = self._is_current and self.state and self.state.is_automatic
        return self.state if usable else None

    @property
    def last_error(self) -> str:
        """The robot's latest error in brackets, to end a sentence with, or nothing."""
        return f" ({self.state.errors[-1].words})" if self.state and self.state.errors else ""

    def listen(self, on_state: Callable[[State], None]) -> None:
        """Take in the messages that have come, and call back with each state."""
        for message in self.broker.receive():
            if state := self._read(message):
                on_state(state)
        if self.broker.trouble:
            self._is_current = False
        elif self._is_current:
            self._in_touch_at = self._host.wall

    def keep_in_touch(self, *, expects_news: bool) -> None:
        """Ask for the state if it is overdue, unless the robot may not be sent anything."""
        wall, state = self._host.wall, self.state
        if not expects_news:
            self._expects_since = None
        elif self._expects_since is None:
            self._expects_since = wall
        silent = self._silence() is not None
        # Its last mode may have changed unheard, and then only a request would tell.
        barred = self._is_current and not silent and not self.commandable
        if self.broker.trouble or barred or self.connection == "HIBERNATING":
            return
        overdue = silent or (expects_news and wall - self.heard_at > RESEND)
        if (overdue or not self._is_current) and self.request("stateRequest"):
            self._requests += 1
            if self._requests == 3 and state is None:
                self.broker.listen("+/+/+/+/connection")
        if state := self.commandable:
            if self.factsheet is None and "factsheetRequest" not in self._sent_at:
                self.request("factsheetRequest")
            if len(state.instant_action_states) > _MOST_INSTANT_ACTIONS:
                self.request("clearInstantActions")

    def request(self, action_type: str, *, again: bool = True) -> bool:
        """Send an instant action, and return whether it went.

        It does not go `again` too soon, nor while the robot is at work on the last of its kind.
        """
        wall = self._host.wall
        last = self.state.action(self._action_ids.get(action_type, "")) if self.state else None
        is_running = last is not None and not last.has_ended and action_type != "stateRequest"
        if again and (is_running or wall - self.sent_at(action_type) < RESEND):
            return False
        self._sent_at[action_type] = wall
        self._action_ids[action_type] = action_id = uuid.uuid4().hex
        self.send("instantActions", messages.instant_action(self.settings, action_type, action_id))
        return True

    def sent_at(self, what: str) -> float:
        """Return when a kind of instant action, or a message on a topic, was last sent."""
        return self._sent_at.get(what, -math.inf)

    def send(self, topic: str, content: messages.Json) -> None:
        """Publish a message under a new header."""
        header = messages.header(self.settings, self._header_ids[topic], self._host.unix_time)
        self._header_ids[topic] += 1
        self._sent_at[topic] = self._host.wall
        self.broker.send(f"{self.settings.topic}/{topic}", json.dumps(header | content).encode())

    def lack_of_news(self) -> str | None:
        """Return why its last state cannot be relied on, if it cannot."""
        wall = self._host.wall
        if self._nonsense and (wall - self._nonsense[1] < _DISTRUST or not self._is_current):
            return f"it has sent a state that makes no sense ({self._nonsense[0]})"
        if self._is_current:
            return self._silence()
        if not self.broker.trouble and self.connection not in (None, "ONLINE"):
            return f"its connection is {quote(self.connection)}"
        if wall - self._in_touch_at < _OUTAGE:
            return None
        return self.broker.trouble or f"it sends nothing on {self.settings.topic}/state"

    def _silence(self) -> str | None:
        wall, limit = self._host.wall, self.settings.silence
        waited = 0.0 if self._expects_since is None else wall - self._expects_since
        quiet = wall - self.heard_at
        if min(waited, quiet) > limit or quiet > max(limit, _IDLE_SILENCE):
            return "it has stopped sending its state"
        return None

    def _read(self, message: Message) -> State | None:
        prefix, _, topic = message.topic.rpartition("/")
        if prefix != self.settings.topic:
            self.strangers = sorted({*self.strangers, printable(prefix)})[:_MOST_STRANGERS]
            return None
        try:
            if topic == "connection" and message.payload:
                self.connection = Connection.read(message.payload).connection_state
                self._is_current &= self.connection == "ONLINE"
            elif topic == "factsheet" and message.payload:
                self.factsheet = Factsheet.read(message.payload)
            elif topic == "visualization" and not message.retained:
                self.position = Visualization.read(message.payload).position or self.position
            elif topic == "state" and not message.retained:
                return self._take(State.read(message.payload))
        except ValueError as error:
            self._note_nonsense(topic, str(error))
        return None

    def _take(self, state: State) -> State:
        if state.serial_number != self.settings.serial:
            raise ValueError(f"its serialNumber is {quote(state.serial_number)}")
        self.state = state
        self.heard_at = self._host.wall
        self.position = state.position
        self._is_current = True
        # A broker may publish the last will of an old connection after the robot is back.
        self.connection = "ONLINE"
        if self._nonsense and self.heard_at - self._nonsense[1] >= _DISTRUST:
            self._nonsense = None
        return state

    def _note_nonsense(self, topic: str, mistake: str) -> None:
        wall = self._host.wall
        if topic == "state":
            self._nonsense = (mistake, wall)
            self._is_current = False
        if wall - self._complained_at.get(topic, -math.inf) > _IDLE_SILENCE:
            self._complained_at[topic] = wall
            self._host.log(f"Ignored a message on {topic}: {mistake}", warning=True)
