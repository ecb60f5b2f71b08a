"""The scene node: it shows what the cell does, in Gazebo and in RViz, and decides nothing."""

from functools import partial
from pathlib import Path
from typing import Any

from rclpy.duration import Duration
from rclpy.time import Time
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from cell_gazebo import bridge
from cell_gazebo.robots import cargo
from cell_gazebo.ros.scene_frames import SceneFrames
from cell_gazebo.ros.scene_parts import SceneParts
from cell_gazebo.ros.scene_view import SceneView
from cell_gazebo.world.room import floor_of
from cell_model import names
from cell_model.state.supply import Stock, Trip
from cell_runtime import topics
from cell_runtime.host import NodeLogic
from cell_runtime.ros.node import CellNode, run_node

_QUEUE_DEPTH = 10


class SceneNode(NodeLogic):
    """Publishes the tf tree. It moves what is in Gazebo, and feeds RViz, if told to."""

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._node = node
        plant = node.plant_file.plant
        self._floor = floor_of(plant)
        self._trips: tuple[Trip, ...] = ()
        self._shelves: dict[str, Any] = {}
        self._commanded: dict[str, cargo.Command] = {}
        gazebo = node.setting("gazebo", False)
        if gazebo:
            maus = (mau.id for mau in plant.maus if mau.is_simulated)
            self._shelves = {mau: self._trajectory_publisher(mau) for mau in maus}
            node.subscribe(topics.STOCK, self._on_stock)
            for cobot in plant.cobots:
                source = f"{cobot.id}/{names.JOINT_TRAJECTORY}"
                relay = partial(self._relay, source, self._trajectory_publisher(cobot.id))
                node.create_subscription(JointTrajectory, source, relay, _QUEUE_DEPTH)
        self._frames = SceneFrames(node, controlled=node.setting("arm", "") == "ros2_control")
        if node.setting("rviz", False):
            self._view = SceneView(node, plant, scans=gazebo)
        self._parts = None
        if picking := node.setting("picking", "").split():
            self._parts = SceneParts(node, picking, Path(node.setting("world", "")))

    def close(self) -> None:
        """Let go of Gazebo."""
        if self._parts:
            self._parts.close()

    def on_beat(self) -> None:
        """Repeat the poses and the shelves, since neither tf nor the bridge keeps anything."""
        self._frames.repeat()
        self._commanded.clear()
        self._publish_cargo()

    def _trajectory_publisher(self, device: str) -> Any:
        topic = f"{device}/{bridge.COMMANDS}"
        return self._node.create_publisher(JointTrajectory, topic, _QUEUE_DEPTH)

    def _on_stock(self, stock: Stock) -> None:
        self._trips = stock.trips
        self._publish_cargo()

    def _publish_cargo(self) -> None:
        for mau, publisher in self._shelves.items():
            shown = cargo.boxes_on_board(self._floor, self._trips, mau)
            command = cargo.shelf_command(self._floor, shown)
            if command != self._commanded.get(mau):
                self._commanded[mau] = command
                publisher.publish(_trajectory_message(command))

    def _relay(self, source: str, publisher: Any, trajectory: Any) -> None:
        waypoints = [
            cargo.Waypoint(
                point.time_from_start.sec + point.time_from_start.nanosec / 1e9,
                tuple(point.positions),
                tuple(point.velocities),
            )
            for point in trajectory.points
        ]
        if flaw := cargo.trajectory_flaw(trajectory.joint_names, waypoints):
            self.host.complain(source, flaw)
        # Gazebo's controller reads the first point without checking that there is one.
        elif waypoints:
            start = Time.from_msg(trajectory.header.stamp).nanoseconds / 1e9
            elapsed = self.host.now - start if start else 0.0
            command = cargo.arm_command(trajectory.joint_names, waypoints, elapsed)
            publisher.publish(_trajectory_message(command))


def _trajectory_message(command: cargo.Command) -> Any:
    points = [
        JointTrajectoryPoint(
            positions=point.positions,
            velocities=point.velocities,
            time_from_start=Duration(seconds=point.time).to_msg(),
        )
        for point in command.waypoints
    ]
    return JointTrajectory(joint_names=command.joints, points=points)


def main() -> None:
    """Run the scene node."""
    run_node(names.SCENE, SceneNode)


if __name__ == "__main__":
    main()
