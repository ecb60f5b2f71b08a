"""The one list of a cell's nodes, for the embedded cell and for the launch file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

from cell_bringup.clock_source import ClockSource
from cell_bringup.nav2_parameters import nav2_servers
from cell_bringup.settings import Settings
from cell_bringup.state_folder import PLANT_IN_USE
from cell_model import names
from cell_model.errors import InputError, quote, suggest
from cell_model.plant.plant import Plant
from cell_model.state.diagnostics import devices, machine_nodes
from cell_supervisor.blackboard import SILENCE, Blackboard

Parameter = str | int | float | bool

_NAV2_STARTUP_TIMEOUT = 75.0
_EDIT_READER = "cell_bringup.reload.edits:read_edit"


@dataclass(frozen=True)
class NodeSpec:
    """One process: an executable of a package, run as the node `name`."""

    name: str
    package: str
    executable: str
    parameters: Mapping[str, Parameter]
    namespace: str

    @property
    def module(self) -> str:
        """The Python module behind the executable."""
        return f"{self.package}.ros.{self.executable}_node"

    @property
    def is_device(self) -> bool:
        """Whether it is a cobot's, a machine's or a MAU's, without which the cell can go on."""
        return self.name not in names.RESERVED

    def restarted(self) -> "NodeSpec":
        """Return the spec for a restart, which must not wait long for nodes that are absent."""
        changed = {key: SILENCE for key in self.parameters if key == "startup_timeout"}
        return replace(self, parameters={**self.parameters, **changed})


def cell_nodes(plant: Plant, settings: Settings) -> list[NodeSpec]:
    """Return the nodes to start on this machine: all except the external ones."""
    return [spec for spec in all_nodes(plant, settings) if spec.name not in settings.external]


def joined_nodes(plant: Plant, settings: Settings, nodes: Collection[str]) -> list[NodeSpec]:
    """Return the named nodes for another host. The first keeps that host's plant up to date."""
    first, *others = (spec for spec in all_nodes(plant, settings) if spec.name in nodes)
    return [replace(first, parameters={**first.parameters, "keep_plant": True}), *others]


def check_movable(plant: Plant, nodes: Collection[str], given_as: str) -> None:
    """Raise InputError unless each of the nodes can run apart from the state folder."""
    movable = [*devices(plant), *([names.LINES] if plant.lines else []), names.WEB, names.BENCHES]
    for name in nodes:
        if name not in movable:
            raise InputError(
                f"{given_as}: there is no device {quote(name)}. {suggest(name, movable)}"
            )


def all_nodes(plant: Plant, settings: Settings) -> list[NodeSpec]:
    """Return every node that a plant needs. Gazebo changes only their parameters."""
    state = str(settings.state.resolve())
    gazebo = settings.gazebo
    source = ClockSource.chosen(
        use_sim_time=settings.use_sim_time, gazebo=gazebo, speed=settings.speed
    )
    simulator = source in (ClockSource.GAZEBO, ClockSource.FOLLOWED)
    node = partial(_node, settings)
    wait = _NAV2_STARTUP_TIMEOUT if gazebo else Blackboard.startup_timeout
    servers = " ".join(nav2_servers(lidar=settings.lidar))
    address = {"host": settings.address.host, "allow_hosts": ",".join(settings.address.names)}
    scheduling: dict[str, Parameter] = {
        "policy": settings.policy,
        "edit_reader": _EDIT_READER,
        "has_world": gazebo or settings.rviz,
    }
    return [
        node(names.CLOCK, "cell_bringup", "clock", state=state, source=source.value),
        node(names.SCHEDULER, "cell_scheduler", "scheduler", state=state, **scheduling),
        *([node(names.FLEET, "mau_fleet", "fleet", state=state)] if plant.floor else []),
        *([node(names.LINES, "mau_fleet", "lines")] if plant.lines else []),
        node(
            names.SUPERVISOR,
            "cell_supervisor",
            "supervisor",
            startup_timeout=wait,
            gazebo=simulator,
        ),
        node(names.WEB, "worker_hmi", "web", state=state, port=settings.port, **address),
        node(names.BENCHES, "worker_hmi", "benches", workers=settings.workers),
        *(
            node(cobot.id, "cobot_sim", "cobot", state=state, arm=settings.arm)
            for cobot in plant.cobots
        ),
        *(node(name, "cobot_sim", "machine", state=state) for name in machine_nodes(plant)),
        *(
            node(mau.id, "mau_fleet", "driver", state=state, nav2=gazebo, activate=servers)
            for mau in plant.maus
        ),
    ]


def launched_nodes(plant: Plant, settings: Settings) -> list[NodeSpec]:
    """Return the cell's nodes, and those that show it to a person."""
    specs = cell_nodes(plant, settings)
    specs.append(_node(settings, names.PROGRESS, "cell_bringup", "progress"))
    shown: dict[str, Parameter] = {"gazebo": settings.gazebo, "rviz": settings.rviz}
    if picking := settings.picking(plant):
        shown |= {"picking": " ".join(picking), "world": str(settings.world.resolve())}
    specs.append(_node(settings, names.SCENE, "cell_bringup", "scene", arm=settings.arm, **shown))
    return specs


def _node(
    settings: Settings, name: str, package: str, executable: str, **parameters: Parameter
) -> NodeSpec:
    plant = str(settings.state.resolve() / PLANT_IN_USE)
    parameters |= {"plant": plant, "speed": float(settings.speed)}
    return NodeSpec(name, package, executable, parameters, settings.namespace)
