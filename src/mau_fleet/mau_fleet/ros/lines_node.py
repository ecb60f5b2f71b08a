"""The lines' node on ROS."""

from cell_model import names
from cell_runtime.ros.node import run_node
from mau_fleet.lines.node import LinesNode


def main() -> None:
    """Run the node."""
    run_node(names.LINES, LinesNode)


if __name__ == "__main__":
    main()
