"""Alerts about nodes, the clock, cobots and machines."""

from collections.abc import Iterator

from cell_model import names
from cell_model.commands.control import CountWork, DisableResource, EnableResource, Start, SyncClock
from cell_model.commands.orders import RetryOrder
from cell_model.state.arms import AWAITS_RESUME
from cell_model.state.diagnostics import devices
from cell_model.state.orders import OrderState
from cell_model.state.status import Alert, AlertKind, Mode
from cell_model.times import roughly
from cell_supervisor.blackboard import SILENCE, Blackboard
from cell_supervisor.health import CLOCK_TOLERANCE


def halt(cell: Blackboard) -> Iterator[Alert]:
    """Alert while the cell is halted."""
    if cell.halted:
        message = "The cell is halted. Arms and MAUs stand still, and no new work starts."
        yield Alert(AlertKind.HALTED, "cell", message, Start.service)


def lost_nodes(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each node that should work and cannot, once the start is over."""
    for node, reason in cell.missed().items() if cell.mode is not Mode.STARTING else ():
        message = f"{node} is unavailable: {reason}. Its work waits. Look at its log"
        checks = cell.heard[node][0].checks if node in cell.heard else ()
        if any(one.name == AWAITS_RESUME and one.detail == reason for one in checks):
            message = f"{node} has stopped: {reason}. Free it, and then resume the cell."
            yield Alert(AlertKind.ARM_STOPPED, node, message, Start.service)
        elif node in devices(cell.plant):
            message += ", or take it out of service."
            yield Alert(AlertKind.NODE_LOST, node, message, DisableResource.service, node)
        else:
            yield Alert(AlertKind.NODE_LOST, node, f"{message}.")


def stuck_devices(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each device that runs, but keeps refusing its job or does not come to rest."""
    for device, trouble in cell.stuck_devices.items():
        fix = "Look at it, or take it out of service."
        if device in cell.disabled:
            fix = "Look at it, and say how many units it has finished."
        message = f"{device} {trouble}. {fix}"
        yield Alert(AlertKind.DEVICE_STUCK, device, message, DisableResource.service, device)


def stopped_clock(cell: Blackboard) -> Iterator[Alert]:
    """Alert while the simulator that the cell follows lets no time pass."""
    if cell.wall - cell.clock_moved[1] > SILENCE:
        message = (
            f"{names.TIME} stands still, and all work with it. Its simulator is paused, has ended "
            "or has not started. Work goes on as soon as the time does."
        )
        yield Alert(AlertKind.CLOCK_STOPPED, names.CLOCK, message)


def wrong_clock(cell: Blackboard) -> Iterator[Alert]:
    """Alert if the cell's date and time are not the system's."""
    if abs(cell.clock_ahead) > CLOCK_TOLERANCE:
        way = "ahead of" if cell.clock_ahead > 0 else "behind"
        message = (
            f"The cell's clock is {roughly(abs(cell.clock_ahead))} {way} the system's, and shifts "
            "and due times go by it. If the system's is right, set the cell's on the overview, or "
            "with 'cell clock sync'."
        )
        yield Alert(AlertKind.CLOCK_WRONG, names.CLOCK, message, SyncClock.service)


def lost_counts(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each device whose work waits for a count."""
    for device, request in cell.count_requests.items():
        if request.answer is None:
            message = (
                f"{device} {request.cause}. {request.question} Enter "
                f"{request.least} to {request.most} on the overview, or with "
                f"'cell count work {device} COUNT'."
            )
            yield Alert(AlertKind.COUNT_NEEDED, device, message, CountWork.service, device)


def failed_picks(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each order that has failed since the last start, and each device that gives up."""
    if (book := cell.book) is None:
        return
    kind = AlertKind.PICK_FAILED
    for order in book.orders:
        if order.state is OrderState.FAILED and order.revision > book.start_revision:
            message = (
                f"Order {order.id} failed: {order.reason}. Check {order.cobot or 'the device'} and "
                "its bins, and try the order again."
            )
            yield Alert(kind, order.id, message, RetryOrder.service, order.id)
    for device in book.devices:
        if device.held and device.id not in book.disabled:
            message = f"{device.id} keeps failing, and gets no work. Check it, and try it again."
            yield Alert(kind, device.id, message, EnableResource.service, device.id)
    for name, (task, reason) in cell.failed_partners.items():
        message = (
            f"{name} has given up its part in {task.words}: {reason}. {task.lead} goes on without "
            f"it. Check {name} and those units."
        )
        yield Alert(kind, name, message)


def machines_down(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each machine that has broken down."""
    for task in cell.book.tasks if cell.book else ():
        if task.broken and task.end is None:
            message = f"{task.lead} is down, and {task.words} waits. It goes on after the repair."
            yield Alert(AlertKind.MACHINE_DOWN, task.lead, message)
