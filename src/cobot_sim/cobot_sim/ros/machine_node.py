"""The node of one simulated machine. Its name is the machine's id in the plant."""

from cell_runtime.ros.node import run_node
from cobot_sim.machine.node import MachineNode


def main() -> None:
    """Run the node until it is told to stop."""
    run_node("machine1", MachineNode)


if __name__ == "__main__":
    main()
