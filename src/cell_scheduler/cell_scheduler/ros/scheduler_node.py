"""The scheduler's node on ROS."""

import sys

from cell_model import names
from cell_runtime import topics
from cell_runtime.ros.node import CellNode, run_node
from cell_scheduler.node import SchedulerNode
from cell_scheduler.planning.background import Background


def _create(node: CellNode) -> SchedulerNode:
    def on_plan() -> None:
        scheduler.on_plan()

    planned = node.create_guard_condition(on_plan)
    publish = node.publisher(topics.OUTLOOK)
    scheduler = SchedulerNode(node, lambda planner: Background(planner, planned.trigger, publish))
    # A callback takes the GIL from the planning thread many times, and waits this long for it.
    sys.setswitchinterval(0.0005)
    return scheduler


def main() -> None:
    """Run the node."""
    run_node(names.SCHEDULER, _create)


if __name__ == "__main__":
    main()
