"""Which nodes can work, and what a person should be told."""

import math
from collections.abc import Iterator

from cell_model import names
from cell_model.state.diagnostics import devices, watched_nodes
from cell_model.state.orders import BookState, OrderState
from cell_model.state.status import Alert, AlertKind, Mode
from cell_model.state.tasks import Phase, Task
from cell_model.times import roughly
from cell_supervisor.blackboard import SILENCE, Blackboard
from cell_supervisor.port import Port

CLOCK_TOLERANCE = 120.0
"""Seconds by which the cell's clock may be off. It stands still while the nodes start."""


def unavailable_nodes(cell: Blackboard, port: Port) -> dict[str, str]:
    """Return why each node that cannot work cannot."""
    found = {}
    for node in watched_nodes(cell.plant):
        heartbeat, at = cell.heard.get(node, (None, 0.0))
        if heartbeat is None:
            found[node] = "it has not started"
        elif cell.wall - at > SILENCE:
            found[node] = "it has gone silent"
        elif cell.wall - cell.doubled_at.get(node, -math.inf) <= SILENCE:
            found[node] = "two processes go by its name"
        elif heartbeat.plant and cell.plant_mark not in (None, heartbeat.plant):
            found[node] = "it has another plant file"
        elif heartbeat.problem:
            found[node] = heartbeat.problem
        elif node in devices(cell.plant) and not port.serves(node):
            found[node] = "its action has no server"
    return found


def lost_nodes(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each node that cannot work, once the start is over."""
    for node, reason in cell.unavailable.items() if cell.mode is not Mode.STARTING else ():
        message = f"{node} is unavailable: {reason}. Its work waits. Look at its log."
        yield Alert(AlertKind.NODE_LOST, node, message)


def compare_clocks(cell: Blackboard) -> None:
    """Note how far the cell's clock is ahead, in steps, so that its alert does not flicker."""
    running = cell.now and cell.mode is not Mode.STARTING and names.CLOCK not in cell.unavailable
    if cell.keeps_real_time and cell.book and running:
        ahead = cell.book.epoch + cell.now - cell.unix_time
        if abs(ahead - cell.clock_ahead) > CLOCK_TOLERANCE / 4:
            cell.clock_ahead = ahead


def wrong_clock(cell: Blackboard) -> Iterator[Alert]:
    """Alert if the cell's date and time are not the system's."""
    if abs(cell.clock_ahead) > CLOCK_TOLERANCE:
        way = "ahead of" if cell.clock_ahead > 0 else "behind"
        message = (
            f"The cell's clock is {roughly(abs(cell.clock_ahead))} {way} the system's, and shifts "
            "and due times go by it. If the system's is right, set the cell's on the overview, or "
            "with 'cell clock sync'."
        )
        yield Alert(AlertKind.CLOCK_WRONG, names.CLOCK, message)


def lost_counts(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each device whose work waits for a count."""
    for device, request in cell.count_requests.items():
        if request.answer is None:
            message = (
                f"{device} has restarted and lost its count. {request.question} Enter "
                f"{request.least} to {request.most} on the overview, or with "
                f"'cell count work {device} COUNT'."
            )
            yield Alert(AlertKind.COUNT_NEEDED, device, message)


def failed_picks(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each order that has failed since the last start, and each device that gives up."""
    if (book := cell.book) is None:
        return
    for order in book.orders:
        if order.state is OrderState.FAILED and order.revision > book.start_revision:
            message = (
                f"Order {order.id} failed: {order.reason}. Check {order.cobot or 'the device'} and "
                "its bins, order it again under a new id, and resume to clear this."
            )
            yield Alert(AlertKind.PICK_FAILED, order.id, message)
    for device in book.devices:
        if device.held:
            message = f"{device.id} keeps failing, and gets no more orders until you resume."
            yield Alert(AlertKind.PICK_FAILED, device.id, message)
    for name, (task, reason) in cell.failed_partners.items():
        message = (
            f"{name} has given up its part in {task.words}: {reason}. {task.lead} goes on without "
            f"it. Check {name} and those units."
        )
        yield Alert(AlertKind.PICK_FAILED, name, message)


def machines_down(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each machine that has broken down."""
    for task in cell.book.tasks if cell.book else ():
        if task.broken and task.end is None:
            message = f"{task.lead} is down, and {task.words} waits. It goes on after the repair."
            yield Alert(AlertKind.MACHINE_DOWN, task.lead, message)


def short_parts(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each part of which the open orders need more than the cell has."""
    for shortage in cell.book.shortages if cell.book else ():
        held_up = f", which holds up {', '.join(shortage.orders)}" if shortage.orders else ""
        message = (
            f"The open orders need {shortage.missing} more of {shortage.part} than the cell has"
            f"{held_up}. Get more, and enter that on the overview or with 'cell restock'."
        )
        yield Alert(AlertKind.PARTS_SHORT, shortage.part, message)


def failed_trips(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each low box that no MAU can be sent to, and for what each MAU has given up."""
    if stock := cell.stock:
        fix = "Clear the way, then resume to try again."
        for box in stock.boxes:
            if box.blocked and box.low:
                how = fix if stock.faults else "Open the lane, or bring the parts by hand."
                message = f"Box {box.id} at {box.station} is not refilled: {box.blocked}. {how}"
                yield Alert(AlertKind.TRIP_FAILED, box.id, message)
        for mau, fault in {fault.mau: fault for fault in stock.faults}.items():
            spared = f"is no longer sent to {fault.place}" if fault.place else "gets no more trips"
            yield Alert(AlertKind.TRIP_FAILED, mau, f"{mau} {spared}: {fault.reason}. {fix}")


def waiting_plans(cell: Blackboard) -> Iterator[Alert]:
    """Alert for a supply plan that waits for approval."""
    if (stock := cell.stock) and stock.proposal:
        boxes = dict.fromkeys(step.box for trip in stock.proposed for step in trip.steps)
        message = (
            f"A plan to replace {', '.join(boxes)} waits. Approve it on the overview, or with "
            f"'cell approve {stock.proposal}'."
        )
        yield Alert(AlertKind.PLAN_WAITING, stock.proposal, message)


def overdue_presses(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each task that a person must end, and that has taken far longer than it should."""
    if (book := cell.book) is None:
        return
    for task in book.tasks:
        if task.end is not None or task.waiting_for or task.away:
            continue
        expected = _time_until_press(cell, book, task)
        if task.worked(cell.now) - task.changeover > cell.plant.supervision.limit(expected):
            took = f"{task.words}, which should have taken {expected:.0f} s"
            message = f"{task.lead} has not pressed Done for {took}. Ask whether they need help."
            if task.lead in cell.plant.machine:
                message = f"Nobody has confirmed that {task.lead} has run {took}. Look at it."
            yield Alert(AlertKind.DONE_OVERDUE, task.order, message)


def _time_until_press(cell: Blackboard, book: BookState, task: Task) -> float:
    """Return the seconds of work after which a person should end a task, if one is to."""
    if machine := cell.plant.machine.get(task.lead):
        if not machine.confirmed_by or task.units >= task.allowed:
            return math.inf
        mode = task.mode_in(cell.plant)
        return task.allowed * (mode.load + mode.time + mode.unload)
    worker = next((one for one in book.workers if one.id == task.lead), None)
    if worker is None or worker.away:
        return math.inf
    factor = worker.factor(task) if task.phase is Phase.WORK else 1.0
    return task.quantity * task.standard_time(cell.plant) * factor


def calls_for_help(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each worker who has called."""
    for worker in cell.book.workers if cell.book else ():
        if worker.needs_help:
            about = f" with order {worker.order}" if worker.order else ""
            message = f"{worker.id} calls for help{about}. Go to their bench, and answer the call."
            yield Alert(AlertKind.HELP_CALLED, worker.id, message)


def empty_markets(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each low box that its market has too few parts for."""
    if (stock := cell.stock) and (floor := cell.plant.floor):
        racks = {(level.market, level.part): level.quantity for level in stock.markets}
        coming = {step.box for trip in stock.trips for step in trip.steps}
        for box, level in zip(floor.boxes, stock.boxes, strict=True):
            left = racks[box.market, box.part]
            needed = level.low and box.id not in coming
            if needed and left < cell.plant.reorder_rule(box).least_refill(level.quantity):
                message = (
                    f"Market {box.market} has {left} of {box.part}, too few to refill box "
                    f"{box.id}. Refill it, and enter that on the overview or with 'cell restock'."
                )
                yield Alert(AlertKind.OUT_OF_STOCK, box.id, message)
