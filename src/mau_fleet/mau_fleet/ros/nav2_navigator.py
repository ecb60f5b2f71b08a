"""The navigator for a MAU that Nav2 drives."""

import math
from collections.abc import Callable, Sequence

from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from cell_model.plant.geometry import Point, Pose, bearing, gap, step, turn
from cell_runtime.ros.node import CellNode
from mau_fleet.driver.navigator import LANE_TOLERANCE, Arrival
from mau_fleet.ros.commander import Commander, Drive

_LINKS = (("map", "odom"), ("odom", "base_link"))

_COMMAND_LIFE = 0.4
"""Seconds for which the wheels may follow a command that nothing has renewed."""

_POSE_LIFE = 3.0


class Nav2Navigator:
    """Sends each leg to the Nav2 in the MAU's namespace, and reads the pose from its own tf.

    `managed` names the servers to activate. `on_change` is called, from another thread, when
    a drive ends.
    """

    def __init__(
        self, node: CellNode, mau: str, managed: Sequence[str], on_change: Callable[[], None]
    ) -> None:
        self._links: dict[tuple[str, str], Pose] = {}
        self._node = node
        self._located_at = 0.0
        self._commanded_at: float | None = None
        self._drive: Drive | None = None
        self._leg: list[Point] = []
        self._wheels = node.create_publisher(Twist, f"{mau}/cmd_vel", 1)
        node.create_subscription(Twist, f"{mau}/cmd_vel", self._on_command, 1)
        node.create_subscription(Path, f"{mau}/plan", self._on_plan, 1)
        static = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, f"{mau}/tf", self._on_transforms, 5)
        node.create_subscription(TFMessage, f"{mau}/tf_static", self._on_transforms, static)
        self._commander = Commander(f"{node.get_namespace().rstrip('/')}/{mau}", managed, on_change)

    def problem(self) -> str | None:
        """Return why the MAU cannot drive, if it cannot."""
        if not self._commander.alive:
            raise RuntimeError("the thread that talks to Nav2 has died")
        fresh = self._node.now - self._located_at < _POSE_LIFE
        localised = fresh and len(self._links) == len(_LINKS)
        return self._commander.servers.problem() or (None if localised else "it is not localised")

    def pose(self, now: float) -> Pose:
        """Return where the MAU is on the map."""
        odom, base = (self._links[link] for link in _LINKS)
        offset = odom.heading + bearing((0, 0), base.point)
        point = step(odom.point, offset, math.hypot(base.x, base.y))
        return Pose(*point, turn(0.0, odom.heading + base.heading))

    def go_to(self, now: float, goal: Point) -> None:
        """Start a drive. Its stamp stays 0, which Nav2 reads as the latest."""
        self._leg = [self.pose(now).point, goal]
        heading = bearing(*self._leg)
        target = PoseStamped()
        target.header.frame_id = "map"
        target.pose.position.x, target.pose.position.y = goal
        target.pose.orientation.z = math.sin(heading / 2)
        target.pose.orientation.w = math.cos(heading / 2)
        under_way = self._drive is not None and self._drive.arrival is None
        self._drive = Drive(target, extends=under_way)
        self._commander.want(self._drive)

    def arrival(self, now: float) -> Arrival | None:
        """Return how Nav2 says that the drive ended."""
        return self._drive.arrival if self._drive else Arrival()

    def halt(self, now: float) -> None:
        """Cancel the drive, and stop the wheels too: they keep their last command if Nav2 dies."""
        self._drive = None
        self._commander.want(None)
        self._wheels.publish(Twist())

    def next_wake(self, now: float, ahead: Sequence[Point]) -> float:
        """Return infinity: the node polls a real drive, whose end nobody can foresee."""
        return math.inf

    def close(self) -> None:
        """Stop the MAU before the driver ends."""
        self.halt(0.0)
        self._commander.close()

    def _on_plan(self, plan: Path) -> None:
        """End a drive that Nav2 would take round an obstacle, and so off the reserved lane."""
        points = [(one.pose.position.x, one.pose.position.y) for one in plan.poses]
        drive = self._drive
        is_for_drive = drive and points and math.dist(points[-1], self._leg[-1]) < LANE_TOLERANCE
        if drive and is_for_drive and any(gap([p], self._leg) > LANE_TOLERANCE for p in points):
            drive.arrival = drive.arrival or Arrival("something is in its lane", obstructed=True)

    def _on_command(self, command: Twist) -> None:
        self._commanded_at = self._node.now if command.linear.x or command.angular.z else None

    def _on_transforms(self, message: TFMessage) -> None:
        now = self._node.now
        # The smoother stops the wheels when the controller dies. This does when the smoother does.
        if self._commanded_at is not None and now - self._commanded_at > _COMMAND_LIFE:
            self._wheels.publish(Twist())
        for stamped in message.transforms:
            link = (stamped.header.frame_id, stamped.child_frame_id)
            if link == _LINKS[-1]:
                self._located_at = now
            if link in _LINKS:
                shift, rotation = stamped.transform.translation, stamped.transform.rotation
                self._links[link] = Pose(shift.x, shift.y, 2 * math.atan2(rotation.z, rotation.w))
