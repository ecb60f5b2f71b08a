"""The benches' node on ROS."""

from std_msgs.msg import String

from cell_model import names
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.topics import STREAM
from worker_hmi.benches.node import BenchesNode


def _create(node: CellNode) -> BenchesNode:
    benches = BenchesNode(node)
    node.create_subscription(
        String, names.DONE_BUTTON, lambda press: benches.press_button(press.data), STREAM
    )
    return benches


def main() -> None:
    """Run the node."""
    run_node(names.BENCHES, _create)


if __name__ == "__main__":
    main()
