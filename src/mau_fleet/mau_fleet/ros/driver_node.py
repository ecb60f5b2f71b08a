"""One MAU's node on ROS."""

from functools import partial

from cell_model.state.supply import MauState
from cell_runtime.ros.node import CellNode, run_node
from mau_fleet.driver.node import DriverNode
from mau_fleet.ros.battery_link import battery_publisher, follow_battery
from mau_fleet.ros.odometry import OdometryPublisher


class RosDriver(DriverNode):
    """Drives by Nav2 if the parameter `nav2` is set, and publishes what is simulated of the MAU."""

    poll_period = 0.1

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._nav2 = None
        if node.setting("nav2", False):
            from mau_fleet.ros.nav2_navigator import Nav2Navigator

            managed = node.setting("activate", "").split()
            changed = node.create_guard_condition(self.advance)
            self.navigator = self._nav2 = Nav2Navigator(node, node.name, managed, changed.trigger)
        self._odometry = None if self._nav2 else OdometryPublisher(node, node.name)
        self._publish_battery = None
        if self.gauge and self.battery_is_measured:
            follow_battery(node, node.name, partial(setattr, self.gauge, "level"))
        elif self.gauge:
            self._publish_battery = battery_publisher(node, node.name)

    def report(self, now: float, state: MauState) -> None:
        """Also publish odometry and the battery."""
        super().report(now, state)
        if self._odometry:
            self._odometry.publish(now, state)
        if self._publish_battery:
            self._publish_battery(state)

    def close(self) -> None:
        """Stop the MAU."""
        if self._nav2:
            self._nav2.close()


def main() -> None:
    """Run the node."""
    run_node("mau", RosDriver)


if __name__ == "__main__":
    main()
