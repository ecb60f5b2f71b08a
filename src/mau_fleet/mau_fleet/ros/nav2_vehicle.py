"""The vehicle that Nav2 drives, in Gazebo or on a robot of the user's."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from cell_model.errors import printable
from cell_model.plant.floor import Route
from cell_model.plant.geometry import Point, Pose, bearing, gap, turn
from cell_model.plant.robots import Nav2
from cell_model.state.status import Check, first_failure
from cell_model.state.supply import TripStep
from cell_runtime.ros.node import CellNode
from mau_fleet.driver.frames import Frames, Transform
from mau_fleet.driver.legs import Arrival, LegVehicle
from mau_fleet.driver.marks import Mark
from mau_fleet.driver.node import DriverNode
from mau_fleet.driver.vehicle import Failure, Progress
from mau_fleet.ros.commander import Commander, Drive
from mau_fleet.ros.load_server import LoadServer
from mau_fleet.ros.nav2_docking import Docking
from mau_fleet.ros.wheels import Wheels

_CLOCK_LIFE = 3.0
"""Wall seconds for which cell time may stand still while the robot moves."""

_STANDSTILL = 2.0
"""Seconds after which a MAU that stands at its goal has arrived, although Nav2 has not said so."""

_STILL_METRES = 0.01
_STILL_RADIANS = 0.02

_DOCK_REACH = 2.0
"""Metres from a dock's place beyond which a robot cannot be in that dock."""


class Nav2Vehicle(LegVehicle):
    """Sends each leg to the Nav2 in the MAU's namespace, and reads the pose from its tf.

    `managed` names the servers to activate. Only the cell's own Gazebo has any, and since a person
    may pause that, its poses age in cell time.
    """

    def __init__(self, node: CellNode, driver: DriverNode, managed: Sequence[str]) -> None:
        super().__init__(driver.floor, driver.mau, is_real=driver.mau.nav2 is not None)
        self._node = node
        self._settings = settings = driver.mau.nav2 or Nav2()
        self._handlings = driver.handlings
        self._is_in_gazebo = bool(managed)
        own = f"{node.get_namespace().rstrip('/')}/{driver.mau.id}"
        self.namespace = namespace = (settings.namespace or own).rstrip("/")
        self._frames = Frames(settings.map_frame, settings.base_frame)
        self._pose = driver.floor.pose_at(driver.mau.id)
        self._drive: Drive | None = None
        self._line: list[Point] = []
        self._still: tuple[Pose, float] = (self._pose, 0.0)
        """Where it has stood, and since when."""
        self._tick = (node.now, node.wall)
        """The last cell time, and when it was first seen."""
        self._clock_has_stalled = False

        self._on_change = changed = node.create_guard_condition(driver.advance).trigger
        self._tf = self._resolve(settings.tf)
        static = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, self._tf, partial(self._on_tf, False), 10)
        node.create_subscription(
            TFMessage, f"{self._tf}_static", partial(self._on_tf, True), static
        )
        node.create_subscription(Path, f"{namespace}/plan", self._on_plan, 1)
        self._wheels = Wheels(
            node,
            self._resolve(settings.cmd_vel),
            settings.twist_stamped,
            lambda: (self._frames.robot_time(self._age_clock()), settings.base_frame),
            partial(self._on_watch, driver.advance),
        )
        self._commander = Commander(namespace or "/", managed, changed)
        self._docking = self._loads = None
        if settings.docks:
            self._docking = Docking(
                node, namespace, settings.docks, driver.mark(Mark.DOCKED), changed
            )
        if settings.load_action:
            action = self._resolve(settings.load_action)
            self._loads = LoadServer(node, action, driver.handlings, changed)

    @property
    def is_settling(self) -> bool:
        return self._loads is not None and self._handlings.holds_the_robot

    @property
    def is_handling(self) -> bool:
        return self._loads is not None and self._handlings.current is not None

    def poll(self) -> None:
        if not self._commander.alive:
            raise RuntimeError("the thread that talks to Nav2 has died")
        self._wheels.connect()
        now, wall = self._node.now, self._node.wall
        if now != self._tick[0]:
            self._tick = (now, wall)
            self._clock_has_stalled = False
        elif self._is_moving and not self._is_in_gazebo and wall - self._tick[1] > _CLOCK_LIFE:
            self._clock_has_stalled = True
        if self._loads:
            self._loads.poll()
        dock = self._docking.place if self._docking and self._frames.pose() else None
        if self._docking and dock and self._distance_to(now, dock) > _DOCK_REACH:
            self._docking.forget()

    def checks(self) -> tuple[Check, ...]:
        checks = [self._commander.servers.check(), self._localisation(), self._wheels.check()]
        checks += (part.check() for part in (self._docking, self._loads) if part)
        if self._clock_has_stalled:
            checks.insert(0, Check("clock", False, "the cell's clock stands still"))
        return tuple(checks)

    def problem(self) -> str | None:
        """Without `nav2` in the plant, a base on another topic is left to Nav2 to stop."""
        excused = () if self.is_real else ("stop",)
        return first_failure(tuple(one for one in self.checks() if one.name not in excused))

    def pose(self, now: float) -> Pose:
        self._pose = self._frames.pose() or self._pose
        return self._pose

    def is_at(self, now: float, place: str) -> bool:
        in_dock = self._docking is not None and self._docking.place == place
        return in_dock or super().is_at(now, place)

    def follow(self, now: float, route: Route, horizon: Route) -> Progress:
        undocked = self._docking.undock() if self._docking else Arrival()
        if undocked is None or undocked.failure:
            self._wheels.watch()
            return Progress(route[0], failure=undocked.failure if undocked else None)
        return super().follow(now, route, horizon)

    def handle(self, now: float, step: TripStep) -> bool:
        if not self.is_handling and not self._dock(step.place):
            return False
        return self._loads.handle(step) if self._loads else super().handle(now, step)

    def charge(self, now: float, place: str) -> None:
        self._dock(place)

    def pause(self, now: float) -> None:
        super().pause(now)
        self.brake(now)
        if self._loads:
            self._loads.paused = True
            self._loads.poll()

    def resume(self) -> None:
        if self._loads:
            self._loads.paused = False

    def go_to(self, now: float, goal: Point) -> None:
        """Start a drive. Its stamp stays 0, which Nav2 reads as the latest."""
        self._still = (self.pose(now), now)
        self._line = [self._pose.point, goal]
        heading = bearing(*self._line)
        target = PoseStamped()
        target.header.frame_id = self._settings.map_frame
        target.pose.position.x, target.pose.position.y = goal
        target.pose.orientation.z = math.sin(heading / 2)
        target.pose.orientation.w = math.cos(heading / 2)
        under_way = self._drive is not None and self._drive.arrival is None
        self._drive = Drive(target, extends=under_way)
        self._commander.want(self._drive)
        self._wheels.watch()

    def arrival(self, now: float) -> Arrival | None:
        """Return how Nav2 says that the drive ended, or that the MAU stands at its goal.

        From Nav2 1.3.7, the goal checker looks for the goal where it lay in `odom` when the path
        was planned. After a correction by AMCL, it can miss a MAU that its controller has stopped.
        """
        if self._drive is None or self._drive.arrival:
            return self._drive.arrival if self._drive else Arrival()
        pose, (before, since) = self.pose(now), self._still
        turned = abs(turn(before.heading, pose.heading)) > _STILL_RADIANS
        if turned or math.dist(before.point, pose.point) > _STILL_METRES:
            self._still = (pose, now)
        elif now - since > _STANDSTILL and math.dist(pose.point, self._line[-1]) <= self._tolerance:
            self.brake(now)
            return Arrival()
        return None

    def brake(self, now: float) -> None:
        """Cancel the drive, and stop the wheels too: they keep their last command if Nav2 dies."""
        self._drive = None
        self._commander.want(None)
        if self._docking and self._docking.is_moving:
            self._docking.forget()
        self._wheels.stop()

    def close(self) -> None:
        """End the thread that talks to Nav2."""
        self._commander.close()

    @property
    def _is_moving(self) -> bool:
        driving = self._drive is not None and self._drive.arrival is None
        return driving or (self._docking is not None and self._docking.is_moving)

    def _resolve(self, name: str) -> str:
        return name if name.startswith("/") else f"{self.namespace}/{name}"

    def _age_clock(self) -> float:
        return self._node.now if self._is_in_gazebo else self._node.wall

    def _dock(self, place: str) -> bool:
        if self._docking is None or self._docking.dock(place):
            return True
        self._wheels.watch()
        return False

    def _localisation(self) -> Check:
        if problem := self._frames.problem(self._age_clock()):
            return Check("localisation", False, f"{problem}, on {self._tf}")
        frames = [self._settings.map_frame, *(link.child for link in self._frames.chain() or ())]
        return Check("localisation", True, printable(" → ".join(frames)))

    def _on_watch(self, advance: Callable[[], None]) -> None:
        """Have the driver look at a moving robot, whatever cell time does."""
        if self._is_moving:
            self._wheels.watch()
            advance()

    def _on_plan(self, plan: Path) -> None:
        """End a drive that Nav2 would take round an obstacle, and so off the reserved lane."""
        points = [(one.pose.position.x, one.pose.position.y) for one in plan.poses]
        drive, width = self._drive, self._lane_tolerance
        is_for_drive = drive and points and math.dist(points[-1], self._line[-1]) < width
        if drive and is_for_drive and any(gap([point], self._line) > width for point in points):
            in_the_way = Failure("something is in its lane", obstructed=True)
            drive.arrival = drive.arrival or Arrival(in_the_way)
            self._on_change()

    def _on_tf(self, is_static: bool, message: TFMessage) -> None:
        time = self._age_clock()
        for one in message.transforms:
            shift, turned, stamp = (
                one.transform.translation,
                one.transform.rotation,
                one.header.stamp,
            )
            transform = Transform(
                one.header.frame_id.removeprefix("/"),
                one.child_frame_id.removeprefix("/"),
                (shift.x, shift.y, shift.z),
                (turned.x, turned.y, turned.z, turned.w),
                None if is_static else stamp.sec + stamp.nanosec / 1e9,
            )
            self._frames.hear(time, transform)
