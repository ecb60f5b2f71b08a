"""One MAU's node on ROS."""

import math

from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import BatteryState

from cell_model import names
from cell_model.plant.geometry import turn
from cell_model.state.supply import MauActivity, MauState
from cell_runtime.ros.node import CellNode, run_node
from mau_fleet.driver.node import DriverNode

_NOT_SIMULATED = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")


class RosDriver(DriverNode):
    """Drives by Nav2 if the parameter `nav2` is set, and publishes what is simulated of the MAU."""

    poll_period = 0.1

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._node = node
        self._nav2 = self._odometry = self._battery = None
        self._last_report: tuple[float, MauState] | None = None
        if node.setting("nav2", False):
            from mau_fleet.ros.nav2_navigator import Nav2Navigator

            managed = node.setting("activate", "").split()
            changed = node.create_guard_condition(self.advance)
            self.navigator = self._nav2 = Nav2Navigator(node, node.name, managed, changed.trigger)
        else:
            self._odometry = node.create_publisher(Odometry, f"{node.name}/{names.ODOMETRY}", 5)
        topic = f"{node.name}/{names.BATTERY_STATE}"
        if self.gauge and self.battery_is_measured:
            node.create_subscription(BatteryState, topic, self._on_battery, qos_profile_sensor_data)
        elif self.gauge:
            self._battery = node.create_publisher(BatteryState, topic, 10)

    def report(self, now: float, state: MauState) -> None:
        """Also publish odometry and the battery."""
        super().report(now, state)
        if self._odometry:
            self._odometry.publish(_odometry(now, state, *(self._last_report or (now, state))))
            self._last_report = (now, state)
        if self._battery:
            self._battery.publish(self._battery_state(state))

    def close(self) -> None:
        """Stop the MAU."""
        if self._nav2:
            self._nav2.close()

    def _on_battery(self, message: BatteryState) -> None:
        if self.gauge and 0 <= message.percentage <= 1:
            self.gauge.level = message.percentage

    def _battery_state(self, state: MauState) -> BatteryState:
        unknown = dict.fromkeys(_NOT_SIMULATED, math.nan)
        message = BatteryState(present=True, percentage=state.battery, **unknown)
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        if state.state is MauActivity.CHARGING:
            message.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_CHARGING
        return message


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
    run_node("mau", RosDriver)


if __name__ == "__main__":
    main()
