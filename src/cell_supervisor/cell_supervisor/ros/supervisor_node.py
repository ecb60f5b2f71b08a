"""The supervisor's node on ROS."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from cell_model import names
from cell_model.state.diagnostics import diagnose
from cell_model.state.status import Mode
from cell_runtime.host import HEARTBEAT_PERIOD
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.timers import wall_timer
from cell_supervisor.node import SupervisorNode


class RosSupervisor(SupervisorNode):
    """Also publishes the cell's health as ROS diagnostics."""

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._node = node
        self._diagnostics = node.create_publisher(DiagnosticArray, names.DIAGNOSTICS, 1)
        # Nothing announces that an action server has been discovered.
        self._starting = wall_timer(node, 0.1, self._tick_while_starting)
        # The host beats only once the time is known, and a clock that is missing must show.
        wall_timer(node, HEARTBEAT_PERIOD, lambda: None if node.has_begun else self.on_beat())

    def on_beat(self) -> None:
        """Also publish the diagnostics, if anyone listens."""
        super().on_beat()
        if self._diagnostics.get_subscription_count():
            namespace = self._node.get_namespace().strip("/")
            report = DiagnosticArray()
            report.header.stamp = self._node.get_clock().now().to_msg()
            report.status = [
                DiagnosticStatus(
                    level=bytes([part.level]),
                    name=f"{namespace}: {part.name}",
                    message=part.message,
                    hardware_id=self.cell.plant.name,
                )
                for part in diagnose(self.cell.plant, self.cell.status())
            ]
            self._diagnostics.publish(report)

    def _tick_while_starting(self) -> None:
        if self.cell.mode is Mode.STARTING:
            self.tick_soon()
        else:
            self._starting.cancel()


def main() -> None:
    """Run the node."""
    run_node(names.SUPERVISOR, RosSupervisor)


if __name__ == "__main__":
    main()
