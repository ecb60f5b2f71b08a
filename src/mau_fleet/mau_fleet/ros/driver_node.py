"""One MAU's node on ROS."""

import math
from collections.abc import Callable

from nav_msgs.msg import Odometry
from rclpy.time import Time
from sensor_msgs.msg import BatteryState

from cell_model import names
from cell_model.errors import InputError
from cell_model.plant.geometry import turn
from cell_model.plant.robots import Vda5050
from cell_model.state.supply import MauState
from cell_runtime.ros.node import CellNode, run_node
from mau_fleet.driver.battery import MeasuredGauge
from mau_fleet.driver.node import DriverNode, mau_of
from mau_fleet.ros.battery_topic import BatteryReader, battery_state


class RosDriver(DriverNode):
    """Drives by Nav2 if the plant or the parameter `nav2` says so, and else kinematically.

    It publishes what is simulated of the MAU.
    """

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._node = node
        self._nav2 = self._odometry = self._battery = None
        self._last_report: tuple[float, MauState] | None = None
        namespace = node.name
        if self.mau.nav2 or node.setting("nav2", False):
            try:
                from mau_fleet.ros.nav2_vehicle import Nav2Vehicle
            except ImportError as error:
                raise InputError(
                    f"{node.name} is driven by Nav2, and this Python has no {error.name}. Source "
                    "ROS 2 with Nav2, and start the cell with 'ros2 launch'."
                ) from None
            managed = [] if self.mau.nav2 else node.setting("activate", "").split()
            self.vehicle = self._nav2 = Nav2Vehicle(node, self, managed)
            namespace = self._nav2.namespace
        else:
            self.poll_period = 0.1
            self._odometry = node.create_publisher(Odometry, f"{node.name}/{names.ODOMETRY}", 5)
        topic = f"{namespace}/{names.BATTERY_STATE}"
        if node.setting("measured_battery", self.mau.nav2 is not None) and self.gauge:
            self.gauge = MeasuredGauge()
            BatteryReader(node, topic, self.gauge)
        elif self.gauge:
            self._battery = node.create_publisher(BatteryState, topic, 10)

    def report(self, now: float, state: MauState) -> None:
        """Also publish odometry and the battery."""
        super().report(now, state)
        if self._odometry:
            self._odometry.publish(_odometry(now, state, *(self._last_report or (now, state))))
            self._last_report = (now, state)
        if self._battery:
            self._battery.publish(battery_state(self._node, state))

    def close(self) -> None:
        """Also stop talking to Nav2."""
        super().close()
        if self._nav2:
            self._nav2.close()


def create_driver(node: CellNode) -> DriverNode:
    """Return the logic for the kind of MAU that the node is named after."""
    if mau_of(node).vda5050 is None:
        return RosDriver(node)
    from mau_fleet.vda5050.broker import MqttBroker
    from mau_fleet.vda5050.node import Vda5050Node

    def connect(settings: Vda5050, on_news: Callable[[], None]) -> MqttBroker:
        return MqttBroker(settings, node.create_guard_condition(on_news).trigger)

    return Vda5050Node(node, connect)


def _odometry(now: float, state: MauState, then: float, before: MauState) -> Odometry:
    """Return the true pose on the kinematic floor, with the mean speeds since an earlier one."""
    message = Odometry(child_frame_id="base_link")
    message.header.frame_id = "odom"
    message.header.stamp = Time(seconds=now).to_msg()
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = state.x, state.y
    pose.orientation.z = math.sin(state.heading / 2)
    pose.orientation.w = math.cos(state.heading / 2)
    if now > then:
        twist.linear.x = math.hypot(state.x - before.x, state.y - before.y) / (now - then)
        twist.angular.z = turn(before.heading, state.heading) / (now - then)
    return message


def main() -> None:
    """Run the node."""
    run_node("mau", create_driver)


if __name__ == "__main__":
    main()
