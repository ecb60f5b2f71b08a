"""The fleet's node on ROS."""

from cell_model import names
from cell_runtime.ros.node import CellNode, run_node
from mau_fleet.node import FleetNode
from mau_fleet.planning.background import PlanningThread


class RosFleet(FleetNode):
    """Plans the larger problems on another thread."""

    def __init__(self, node: CellNode) -> None:
        planned = node.create_guard_condition(self.settle)
        self._planner = PlanningThread(node.plant_file.plant.supply, planned.trigger)
        super().__init__(node, self._planner)

    def dispatch(self) -> None:
        """Also let the planner forget the answers that have been used."""
        super().dispatch()
        self._planner.end_round()

    def close(self) -> None:
        """Also stop planning."""
        self._planner.close()
        super().close()


def main() -> None:
    """Run the node."""
    run_node(names.FLEET, RosFleet)


if __name__ == "__main__":
    main()
