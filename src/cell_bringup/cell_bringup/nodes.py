"""The one list of a cell's nodes, for the embedded cell and for the launch file."""

from collections.abc import Mapping
from dataclasses import dataclass

from cell_bringup.settings import Settings
from cell_bringup.state_folder import PLANT_IN_USE
from cell_model import names
from cell_model.plant import Plant

Parameter = str | int | float | bool


@dataclass(frozen=True)
class NodeSpec:
    """One process: an executable of a package, run as the node `name`."""

    name: str
    package: str
    executable: str
    parameters: Mapping[str, Parameter]

    @property
    def module(self) -> str:
        """The Python module behind the executable."""
        return f"{self.package}.ros.{self.executable}_node"


def cell_nodes(plant: Plant, settings: Settings) -> list[NodeSpec]:
    """Return the nodes that a plant needs."""
    state = str(settings.state.resolve())

    def node(name: str, package: str, executable: str, **own: Parameter) -> NodeSpec:
        parameters = {"plant": f"{state}/{PLANT_IN_USE}", "use_sim_time": True, **own}
        return NodeSpec(name, package, executable, parameters)

    return [
        node(names.CLOCK, "cell_bringup", "clock", state=state, speed=float(settings.speed)),
        node(names.SCHEDULER, "cell_scheduler", "scheduler", state=state, policy=settings.policy),
        *([node(names.FLEET, "mau_fleet", "fleet", state=state)] if plant.floor else []),
        node(names.SUPERVISOR, "cell_supervisor", "supervisor"),
        node(names.WEB, "worker_hmi", "web", port=settings.port),
        node(names.BENCHES, "worker_hmi", "benches", workers=settings.workers),
        *(node(cobot.id, "cobot_sim", "cobot") for cobot in plant.cobots),
        *(node(mau.id, "mau_fleet", "driver") for mau in plant.maus),
    ]
