"""The cell's health, part by part, in the terms of ROS diagnostics."""

from dataclasses import dataclass
from enum import IntEnum

from cell_model import names
from cell_model.plant.plant import Plant
from cell_model.state.status import AlertKind, CellStatus, Mode


class Level(IntEnum):
    """The levels of `diagnostic_msgs/DiagnosticStatus`."""

    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(frozen=True)
class Diagnosis:
    """How the whole cell, or one of its nodes, is doing."""

    name: str
    level: Level
    message: str


def vital_nodes(plant: Plant) -> list[str]:
    """Return the nodes without which no work goes on."""
    return [names.CLOCK, names.SCHEDULER, *([names.FLEET] if plant.floor else [])]


def machine_nodes(plant: Plant) -> list[str]:
    """Return the machines that have a node: all but those that people confirm."""
    return [machine.id for machine in plant.machines if not machine.confirmed_by]


def devices(plant: Plant) -> list[str]:
    """Return the nodes that take goals."""
    cobots = [cobot.id for cobot in plant.cobots]
    return [*cobots, *machine_nodes(plant), *(mau.id for mau in plant.maus)]


def watched_nodes(plant: Plant) -> list[str]:
    """Return the nodes whose heartbeats the supervisor waits for."""
    lines = [names.LINES] if plant.lines else []
    return [*vital_nodes(plant), names.BENCHES, *lines, names.WEB, *devices(plant)]


def diagnose(plant: Plant, status: CellStatus) -> list[Diagnosis]:
    """Return the health of the cell, and then that of each node."""
    starting = status.mode is Mode.STARTING
    level = Level.WARN if status.alerts or starting else Level.OK
    kinds = dict.fromkeys(alert.kind.value for alert in status.alerts)
    summary = "; ".join((status.mode.value, *kinds))
    found = [Diagnosis("cell", Level.ERROR if status.mode is Mode.FAULT else level, summary)]
    kinds_of_loss = (AlertKind.NODE_LOST, AlertKind.ARM_STOPPED)
    lost = {a.subject: a.message for a in status.alerts if a.kind in kinds_of_loss}
    for node in watched_nodes(plant):
        if node not in status.unavailable:
            found.append(Diagnosis(node, Level.OK, "working"))
        elif starting:
            found.append(Diagnosis(node, Level.WARN, "starting"))
        elif node in lost:
            found.append(Diagnosis(node, Level.ERROR, lost[node]))
        else:
            found.append(Diagnosis(node, Level.OK, "out of service"))
    return found
