"""The one tf tree under `map`: each arm's mount, and each MAU with its description."""

from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from rclpy.time import Time
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from cell_gazebo import markers
from cell_gazebo.robots import urdf
from cell_gazebo.robots.arm_control import ArmDescription
from cell_gazebo.robots.arm_model import arm_base
from cell_gazebo.shapes import Vector, quaternion
from cell_gazebo.world.scenery import LASER_HEIGHT
from cell_gazebo.xml_writer import document
from cell_model import names
from cell_model.state.supply import MauState
from cell_runtime import topics
from cell_runtime.ros.node import CellNode
from cell_runtime.ros.topics import LATCHED, STREAM

LASER = "laser"


class SceneFrames:
    """Every frame is under its device's id. robot_state_publisher adds an arm's links."""

    def __init__(self, node: CellNode, *, controlled: bool) -> None:
        self._node = node
        self._states: dict[str, MauState] = {}
        self._moving = node.create_publisher(TFMessage, "/tf", STREAM)
        plant = node.plant_file.plant
        fixed = []
        for cobot in plant.cobots:
            robot = ArmDescription(plant, cobot, Path(node.plant_path)).urdf(controlled=controlled)
            root = f"{cobot.id}/{urdf.root_link(robot)}"
            fixed.append(_transform(markers.FRAME, root, arm_base(plant, cobot.id)))
        description = String(data=document(urdf.mau_urdf()))
        for mau in plant.maus:
            topic = f"{mau.id}/{names.ROBOT_DESCRIPTION}"
            node.create_publisher(String, topic, LATCHED).publish(description)
            node.subscribe(topics.mau_state(mau.id), partial(self._on_state, mau.id))
            base = f"{mau.id}/{urdf.MAU_ROOT}"
            fixed.append(_transform(base, f"{mau.id}/{LASER}", (0, 0, LASER_HEIGHT)))
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=fixed))

    def repeat(self) -> None:
        """Publish the MAUs' poses again, since one that stands still says nothing."""
        self._publish(*self._states.values())

    def _on_state(self, mau: str, state: MauState) -> None:
        self._states[mau] = state
        self._publish(state)

    def _publish(self, *states: MauState) -> None:
        stamp = Time(seconds=self._node.now).to_msg()
        poses = [
            _transform(markers.FRAME, f"{one.id}/{urdf.MAU_ROOT}", (one.x, one.y, 0), one.heading)
            for one in states
        ]
        for pose in poses:
            pose.header.stamp = stamp
        if poses:
            self._moving.publish(TFMessage(transforms=poses))


def _transform(parent: str, child: str, at: Vector, heading: float = 0.0) -> Any:
    x, y, z = map(float, at)
    turned = dict(zip("xyzw", quaternion((0, 0, heading)), strict=True))
    transform = Transform(translation=Vector3(x=x, y=y, z=z), rotation=Quaternion(**turned))
    message = TransformStamped(child_frame_id=child, transform=transform)
    message.header.frame_id = parent
    return message
