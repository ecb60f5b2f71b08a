"""What has been heard of each device, and what is missing."""

from collections.abc import Iterator

from cell_model import names
from cell_model.state.diagnostics import devices, machine_nodes
from cell_model.state.replies import Reply
from cell_model.state.status import Check, DeviceChecks
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.health import process_problem
from cell_supervisor.port import Port


def check_devices(cell: Blackboard, port: Port) -> Reply:
    """Return the answer to `CheckDevices`."""
    found = []
    for device in devices(cell.plant):
        checks = tuple(_checks(cell, port, device))
        found.append(DeviceChecks(device, all(check.passed for check in checks), checks))
    lacking = ", ".join(one.id for one in found if not one.ready)
    message = f"Not ready: {lacking}." if lacking else "Every device is ready."
    return Reply(message, more={"devices": tuple(found)})


def _checks(cell: Blackboard, port: Port, device: str) -> Iterator[Check]:
    lost = process_problem(cell, device)
    if device not in cell.heard:
        lost = f"nothing on the topic {names.HEARTBEAT} has the node {device}. Start it"
    yield Check("heartbeat", lost is None, lost or "heard")
    action = f"{device}/{_action(cell, device)}"
    served = port.serves(device)
    yield Check("action", served, f"{action} is served" if served else f"nothing serves {action}")
    if lost is None:
        heartbeat, _ = cell.heard[device]
        yield from heartbeat.checks
        if heartbeat.problem and all(check.passed for check in heartbeat.checks):
            yield Check("node", False, heartbeat.problem)
    if device in cell.disabled:
        yield Check("service", False, f"it is out of service. Run: cell resource enable {device}")


def _action(cell: Blackboard, device: str) -> str:
    if any(cobot.id == device for cobot in cell.plant.cobots):
        return names.PICK_AND_PLACE
    return names.RUN_MACHINE if device in machine_nodes(cell.plant) else names.SUPPLY_TRIP
