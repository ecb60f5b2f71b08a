"""A MAU's `battery_state`: published for a simulated battery, and read from a real one."""

import math
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from cell_model import names
from cell_model.state.supply import MauActivity, MauState


def battery_publisher(node: Node, mau: str) -> Callable[[MauState], None]:
    """Return a function that publishes a MAU's level. What is not simulated is NaN."""
    publisher = node.create_publisher(BatteryState, f"{mau}/{names.BATTERY_STATE}", 10)
    unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")

    def publish(state: MauState) -> None:
        if state.battery is None:
            return
        message = BatteryState(present=True, percentage=state.battery)
        for field in unknown:
            setattr(message, field, math.nan)
        message.header.stamp = node.get_clock().now().to_msg()
        message.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if state.state is MauActivity.CHARGING
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        publisher.publish(message)

    return publish


def follow_battery(node: Node, mau: str, on_level: Callable[[float], None]) -> None:
    """Call back with each level that a real MAU reports."""

    def receive(message: Any) -> None:
        if 0 <= message.percentage <= 1:
            on_level(message.percentage)

    topic = f"{mau}/{names.BATTERY_STATE}"
    node.create_subscription(BatteryState, topic, receive, qos_profile_sensor_data)
