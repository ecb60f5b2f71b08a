"""Which nodes can work, and whether the cell's clock is right."""

import math

from cell_model import names
from cell_model.state.diagnostics import devices, watched_nodes
from cell_model.state.status import Mode
from cell_supervisor.blackboard import SILENCE, Blackboard
from cell_supervisor.port import Port

CLOCK_TOLERANCE = 120.0
"""Seconds by which the cell's clock may be off. It stands still while the nodes start."""


def unavailable_nodes(cell: Blackboard, port: Port) -> dict[str, str]:
    """Return why each node that cannot work cannot."""
    found = {}
    for node in watched_nodes(cell.plant):
        if problem := process_problem(cell, node) or cell.heard[node][0].problem:
            found[node] = problem
        elif node in devices(cell.plant) and not port.serves(node):
            found[node] = "its action has no server"
    return found


def process_problem(cell: Blackboard, node: str) -> str | None:
    """Return why a node's last heartbeat does not speak for it, if it does not."""
    heartbeat, at = cell.heard.get(node, (None, 0.0))
    if heartbeat is None:
        return "it has not started"
    if cell.wall - at > SILENCE:
        return "it has gone silent"
    if cell.wall - cell.doubled_at.get(node, -math.inf) <= SILENCE:
        return "two processes go by its name"
    if heartbeat.plant and cell.plant_mark not in (None, heartbeat.plant):
        return "it has another plant file"
    return None


def compare_clocks(cell: Blackboard) -> None:
    """Note whether cell time moves, and how far it is ahead: in steps, lest its alert flicker."""
    running = cell.now and cell.mode is not Mode.STARTING and names.CLOCK not in cell.unavailable
    if not running or cell.now != cell.clock_moved[0]:
        cell.clock_moved = (cell.now, cell.wall)
    if cell.keeps_real_time and cell.book and running:
        ahead = cell.book.epoch + cell.now - cell.unix_time
        if abs(ahead - cell.clock_ahead) > CLOCK_TOLERANCE / 4:
            cell.clock_ahead = ahead
