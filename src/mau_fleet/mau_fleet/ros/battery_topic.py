"""A MAU's `battery_state`: read from its robot, or published for a simulated battery."""

import math

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from cell_model.state.supply import MauActivity, MauState
from mau_fleet.driver.battery import MeasuredGauge

_NOT_SIMULATED = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")

_ABOVE_FULL = 1.05
"""A gauge on the standard's scale may overshoot by a little."""


class BatteryReader:
    """The standard's `percentage` runs to 1, but many drivers count to 100."""

    def __init__(self, node: Node, topic: str, gauge: MeasuredGauge) -> None:
        self._node = node
        self._topic = topic
        self._gauge = gauge
        self._scale = 1.0
        gauge.refuse(f"it has not reported its battery on {topic}")
        node.create_subscription(BatteryState, topic, self._read, qos_profile_sensor_data)

    def _read(self, message: BatteryState) -> None:
        if self._scale == 1 and _ABOVE_FULL < message.percentage <= 100 * _ABOVE_FULL:
            self._scale = 100.0
            self._node.get_logger().warning(f"{self._topic} counts to 100, and is read so.")
        level = message.percentage / self._scale
        if math.isnan(level) and message.capacity > 0:
            level = message.charge / message.capacity
        if 0 <= level <= _ABOVE_FULL:
            full = message.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_FULL
            self._gauge.read(min(level, 1.0), full=full)
        else:
            fix = "Send one from 0 to 1"
            self._gauge.refuse(f"{self._topic} has a percentage of {message.percentage:g}. {fix}")


def battery_state(node: Node, state: MauState) -> BatteryState:
    """Return a simulated battery as a robot would report it."""
    unknown = dict.fromkeys(_NOT_SIMULATED, math.nan)
    message = BatteryState(present=True, percentage=state.battery, **unknown)
    message.header.stamp = node.get_clock().now().to_msg()
    message.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    if state.state is MauActivity.CHARGING:
        message.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_CHARGING
    return message
