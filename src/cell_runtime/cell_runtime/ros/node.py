"""The ROS node that hosts a node's logic, and the `main` that runs it."""

import faulthandler
import gc
import os
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.event_handler import EventHandler
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from cell_model import names
from cell_model.commands.base import Command
from cell_model.errors import CellStoppedError, InputError
from cell_model.files.plant_file import PlantFile
from cell_model.state.goals import Result
from cell_model.state.orders import BookState
from cell_model.state.replies import Reply
from cell_model.state.status import Heartbeat
from cell_runtime.actions import Action, Goal
from cell_runtime.book_follower import BookFollower
from cell_runtime.commands import Handler
from cell_runtime.complaints import Complaints
from cell_runtime.host import HEARTBEAT_PERIOD, Job, NodeLogic, Setting, Turn
from cell_runtime.parameters import DESCRIPTIONS
from cell_runtime.plant_edition import PlantEdition
from cell_runtime.plant_follower import PlantFollower
from cell_runtime.ros import commands, topics
from cell_runtime.ros.cell_time import CellTime
from cell_runtime.ros.goals import GoalClient, GoalServer
from cell_runtime.ros.timers import CellAlarm, Throttle, wall_timer
from cell_runtime.topics import HEARTBEAT, ORDER_CHANGES, ORDERS, PLANT, Topic, Value

SHARED_TIME = "shared_clock"
"""A node's name for the real `/clock`. That name itself leads to the cell's time."""

_LONGEST_SHUTDOWN = 8.0


class CellNode(Node):  # type: ignore[misc]
    """A `Host` on ROS. That protocol describes its methods."""

    def __init__(self, name: str) -> None:
        rules = ("-r", f"{names.TIME}:={names.CELL_TIME}", "-r", f"{SHARED_TIME}:={names.TIME}")
        super().__init__(
            name,
            namespace=names.NAMESPACE,
            cli_args=["--ros-args", *rules],
            parameter_overrides=[Parameter("use_sim_time", value=True)],
        )
        self.set_descriptor("use_sim_time", _read_only("use_sim_time", Parameter.Type.BOOL))
        self.name: str = self.get_name()
        self.run = uuid.uuid4().hex
        self._settings: dict[str, Any] = {}
        self.plant_path = self.setting("plant", "plant.yaml")
        self._plants = PlantFollower(self, self._reload)
        self._handlers: dict[type[Command], Handler] = {}
        self.speed = self.setting("speed", 1.0)
        self._time = CellTime(self, self.speed)
        self._unwatched: list[object] = []
        self._complaints = Complaints(partial(self.log, warning=True))
        self.logic = NodeLogic(self)
        self.has_begun = False
        self._publish_heartbeat = self.publisher(HEARTBEAT)
        wall_timer(self, HEARTBEAT_PERIOD, self.periodic_beat)

    def begin(self) -> None:
        """Let the logic begin, now that the time is known, and follow the cell's plant."""
        self.logic.begin()
        self.has_begun = True
        if self._plants.follows:
            topics.listen(self, PLANT, lambda plant, _: self._plants.hear(plant), self.complain)
        self.periodic_beat()

    @property
    def plant_file(self) -> PlantFile:
        return self._plants.file

    @property
    def plant_mark(self) -> str | None:
        return self._plants.mark

    def announce_plant(self, file: PlantFile) -> None:
        self._plants.announce(file, self._publish_plant)

    @cached_property
    def _publish_plant(self) -> Callable[[PlantEdition], None]:
        return self.publisher(PLANT)

    def _reload(self) -> None:
        self.logic.reload()

    @property
    def now(self) -> float:
        return self._time.read()

    @property
    def pace(self) -> float:
        """`speed`, or the measured seconds of cell time in a wall second if those are more."""
        return self._time.pace

    @property
    def wall(self) -> float:
        return time.monotonic()

    @property
    def unix_time(self) -> float:
        return time.time()

    def sleep_through(self, subscription: object) -> None:
        """Never wake for a subscription, because its owner reads it with `take_latest`."""
        self._unwatched.append(subscription)

    def sleeps_through(self, entity: object) -> bool:
        """Return whether an entity is such a subscription, or that to the time once it is known."""
        return (entity is self._time.feed and self._time.latest > 0) or entity in self._unwatched

    def setting(self, name: str, default: Setting) -> Setting:
        if name not in self._settings:
            descriptor = _read_only(name, Parameter.Type.from_parameter_value(default))
            self._settings[name] = self.declare_parameter(name, default, descriptor).value
        value: Setting = self._settings[name]
        return value

    def log(self, message: str, *, warning: bool = False) -> None:
        # rclpy lets one line of code log at one severity only.
        if warning:
            self.get_logger().warning(message)
        else:
            self.get_logger().info(message)

    def complain(self, topic: str, reason: str) -> None:
        self._complaints.add(topic, reason, self.wall)

    def periodic_beat(self) -> None:
        """Let the logic do its periodic work, and send a heartbeat."""
        if self.has_begun:
            self.logic.on_beat()
        self.beat()

    def beat(self) -> None:
        problem = self.logic.problem() if self.now else "it has not heard the clock"
        news = (problem, self.plant_mark, self.logic.checks(), self._complaints.current(self.wall))
        self._publish_heartbeat(Heartbeat(self.name, self.run, *news))

    def subscribe(self, topic: Topic[Value], callback: Callable[[Value], None]) -> None:
        topics.listen(self, topic, self._plants.receiver(topic, callback), self.complain)

    def follow_book(self, callback: Callable[[BookState], None]) -> None:
        follower = BookFollower(callback)
        topics.feed_whole_book(self, follower, partial(self._plants.accepts, ORDERS), self.complain)
        self.subscribe(ORDER_CHANGES, follower.on_changes)

    def publisher(self, topic: Topic[Value]) -> Callable[[Value], None]:
        return topic.publisher(topics.sender(self, topic), lambda: self._plants.edition)

    def serve(
        self,
        kind: type[Command],
        handler: Handler,
        settle: Callable[[], int | None],
        at_once: int = 1,
    ) -> None:
        def by_latest_handler(command: Command) -> Reply | str:
            return self._handlers[kind](command)

        if kind not in self._handlers:
            commands.serve(self, kind, by_latest_handler, settle, at_once)
        self._handlers[kind] = handler

    def sender(self, kind: type[Command]) -> Callable[[Command, Callable[[Reply], None]], None]:
        return commands.Commands(self, [kind]).send

    def action_client(self, action: Action[Goal], device: str, on_news: Job) -> GoalClient[Goal]:
        return GoalClient(self, action, device, on_news)

    def action_server(
        self, action: Action[Goal], begin: Callable[[Goal], Result | None], on_change: Job
    ) -> GoalServer[Goal]:
        return GoalServer(self, self.speed, action, begin, on_change)

    def alarm(self, callback: Job) -> CellAlarm:
        return CellAlarm(self, self._time, callback)

    def deferred(self, job: Job, turn: Turn, share: float = 1.0, gap: float = 0.0) -> Job:
        return Throttle(self, job, share, gap) if share < 1 or gap else job


def _read_only(name: str, kind: Parameter.Type) -> ParameterDescriptor:
    description = DESCRIPTIONS.get(name, "")
    return ParameterDescriptor(name=name, type=kind.value, description=description, read_only=True)


class QuietExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Leaves out of its wait set what the node does not need to be woken for.

    rclpy builds its wait set anew, in Python, twice for every message. That costs about a
    millisecond, which at the rate of the clock would be most of an idle cell's load. QoS event
    handlers are half of the set, and only log a mismatch that the other side logs too.
    """

    def __init__(self, node: CellNode) -> None:
        super().__init__()
        self._sleeps_through = node.sleeps_through
        self.add_node(node)

    def can_execute(self, entity: object) -> bool:
        """Return whether to wait for an entity."""
        if isinstance(entity, EventHandler) or self._sleeps_through(entity):
            return False
        return bool(super().can_execute(entity))


def run_node(name: str, create_logic: Callable[[CellNode], NodeLogic]) -> None:
    """Run a node until SIGINT or SIGTERM. A user's error ends it with status 2."""
    signals: list[int] = []
    # rclpy's own handlers end the context from another thread, under a running callback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = CellNode(name)
        node.logic = create_logic(node)
        gc.freeze()
        executor = QuietExecutor(node)
        _wake_on_signal(executor)
        try:
            while not signals and not node.now:
                executor.spin_once()
            if not signals:
                node.begin()
            while not signals:
                executor.spin_once()
        finally:
            # DDS can hang in its teardown when its peers die at the same moment.
            faulthandler.dump_traceback_later(_LONGEST_SHUTDOWN, exit=True)
            node.logic.close()
            executor.shutdown()
            node.destroy_node()
    except (InputError, CellStoppedError) as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        rclpy.try_shutdown()
        # A launch may repeat the signal while Python is already taking its handlers down.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _wake_on_signal(executor: QuietExecutor) -> None:
    # Python runs a signal's handler only once the main thread is back from its wait.
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)

    def wake() -> None:
        os.read(reader, 1)
        executor.wake()

    threading.Thread(target=wake, daemon=True).start()
