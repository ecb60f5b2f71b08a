"""The supervisor node: it ticks the tree on each piece of news, and once a second."""

import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from cell_model import names
from cell_model.commands.control import CountWork
from cell_model.state.diagnostics import diagnose
from cell_model.state.orders import BookState
from cell_model.state.status import Heartbeat, Mode
from cell_model.state.supply import Stock
from cell_runtime.ros import topics
from cell_runtime.ros.commands import serve
from cell_runtime.ros.node import CellNode, run_node
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.ros.action_port import ActionPort
from cell_supervisor.tree import build_tree, describe, tick


class SupervisorNode(CellNode):
    """Fills the blackboard from the topics, and publishes what the tree concludes."""

    def __init__(self) -> None:
        super().__init__(names.SUPERVISOR)
        plant = self.plant_file.plant
        self._born = time.monotonic()
        patience = self.setting("startup_timeout", Blackboard.startup_timeout)
        # Gazebo seldom keeps up with real time, which matters only to a plant with a calendar.
        simulated = self.setting("gazebo", False) and not plant.has_calendar
        self._cell = Blackboard(plant, patience, self.plant_mark, self.speed == 1 and not simulated)
        self._tree = build_tree(self._cell, ActionPort(self, plant, self._tick))
        self._publish_status = topics.STATUS.publisher(self)
        self._publish_tree = topics.TREE.publisher(self)
        self._diagnostics = self.create_publisher(DiagnosticArray, names.DIAGNOSTICS, 1)
        topics.ASSIGNMENTS.subscribe(self, self._on_book)
        topics.STOCK.subscribe(self, self._on_stock)
        topics.HEARTBEAT.subscribe(self, self._on_heartbeat)
        serve(self, CountWork, self._count_work, self._tick)
        # Nothing announces that an action server has been discovered.
        self._starting = self.every_wall(0.1, self._tick)

    def beat(self) -> None:
        """Tick, so that silence is noticed too, and show the tree and the cell's health."""
        super().beat()
        self._tick()
        self._publish_tree(describe(self._tree))
        if self._diagnostics.get_subscription_count():
            self._diagnose()

    def _diagnose(self) -> None:
        report, space = DiagnosticArray(), self.get_namespace().strip("/")
        report.header.stamp = self.get_clock().now().to_msg()
        report.status = [
            DiagnosticStatus(
                level=bytes([part.level]),
                name=f"{space}: {part.name}",
                message=part.message,
                hardware_id=self._cell.plant.name,
            )
            for part in diagnose(self._cell.plant, self._cell.status())
        ]
        self._diagnostics.publish(report)

    def _count_work(self, command: CountWork) -> str:
        self._cell.answer(command.device, command.count)
        return f"{command.device} goes on from {command.count}."

    def _on_book(self, book: BookState) -> None:
        self._cell.book = book
        self._tick()

    def _on_stock(self, stock: Stock) -> None:
        self._cell.stock = stock
        self._tick()

    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        self._cell.wall = time.monotonic() - self._born
        if self._cell.hear(heartbeat):
            self._tick()

    def _tick(self) -> None:
        cell, before = self._cell, self._cell.alerts
        cell.now, cell.wall, cell.unix_time = self.now, time.monotonic() - self._born, time.time()
        tick(self._tree)
        self._publish_status(cell.status())
        for alert in cell.alerts:
            if alert not in before and not alert.kind.personal:
                self.get_logger().warning(alert.message)
        if cell.mode is not Mode.STARTING:
            self._starting.cancel()


def main() -> None:
    """Run the supervisor node."""
    run_node(SupervisorNode)


if __name__ == "__main__":
    main()
