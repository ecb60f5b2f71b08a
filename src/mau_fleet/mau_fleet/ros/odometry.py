"""Odometry for a MAU on the kinematic floor, where no wheels give any."""

import math

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time

from cell_model import names
from cell_model.plant.geometry import turn
from cell_model.state.supply import MauState


class OdometryPublisher:
    """Publishes the true pose, with the mean speeds since the last one."""

    def __init__(self, node: Node, mau: str) -> None:
        self._publisher = node.create_publisher(Odometry, f"{mau}/{names.ODOMETRY}", 5)
        self._last: tuple[float, MauState] | None = None

    def publish(self, now: float, state: MauState) -> None:
        """Publish one pose."""
        then, before = self._last or (now, state)
        self._last = (now, state)
        message = Odometry(child_frame_id="base_link")
        message.header.frame_id, message.header.stamp = "odom", Time(seconds=now).to_msg()
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y = state.x, state.y
        pose.orientation.z = math.sin(state.heading / 2)
        pose.orientation.w = math.cos(state.heading / 2)
        if now > then:
            twist.linear.x = math.hypot(state.x - before.x, state.y - before.y) / (now - then)
            twist.angular.z = turn(before.heading, state.heading) / (now - then)
        self._publisher.publish(message)
