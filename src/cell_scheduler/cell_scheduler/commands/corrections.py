"""The commands for a shift that goes wrong: what each does, and the words of its answer."""

from cell_model.commands.control import DisableResource, EnableResource
from cell_model.commands.orders import CloseOrder, HoldOrder, PinOrder, RetryOrder
from cell_model.commands.workers import AcknowledgeNotice, BookScrap, BookUnits, UndoDone
from cell_runtime.host import Host
from cell_scheduler.scheduler import Scheduler


class CorrectionCommands:
    """One method for each command. The caller stores the scheduler's events before it answers."""

    def __init__(self, scheduler: Scheduler, host: Host) -> None:
        self._scheduler = scheduler
        self._host = host

    def book_units(self, command: BookUnits) -> str:
        """Note a worker's good units."""
        self._scheduler.benches.book_good(
            self._host.now, command.worker, command.task, command.good
        )
        return f"Good units so far: {command.good}."

    def book_scrap(self, command: BookScrap) -> str:
        """Take units out of a batch."""
        self._scheduler.benches.reject(self._host.now, command)
        if command.back_to:
            return f"Units that go back to {command.back_to}: {command.units}."
        return f"Units booked as scrap: {command.units}."

    def undo_done(self, command: UndoDone) -> str:
        """Take back a worker's last Done."""
        self._scheduler.benches.undo(self._host.now, command.worker, command.task)
        return "That task is unfinished again."

    def acknowledge_notice(self, command: AcknowledgeNotice) -> str:
        """End a worker's notice."""
        self._scheduler.benches.acknowledge(self._host.now, command.worker, command.notice)
        return f"{command.worker} has read the notice."

    def hold_order(self, command: HoldOrder) -> str:
        """Hold or release an order."""
        self._scheduler.decisions.hold(self._host.now, command.id, held=command.held)
        return f"Order {command.id} is {'on hold' if command.held else 'released'}."

    def pin_order(self, command: PinOrder) -> str:
        """Pin or unpin an order."""
        self._scheduler.decisions.pin(self._host.now, command.id, command.resource or None)
        return f"Order {command.id} goes to {command.resource or 'any resource'}."

    def close_order(self, command: CloseOrder) -> str:
        """Close an order short."""
        order = self._scheduler.decisions.close(self._host.now, command.id)
        ends = "has ended with" if order.state.ended else "will end with at most"
        return f"Order {order.id} {ends} {order.in_begun_batches} of {order.quantity} units."

    def retry_order(self, command: RetryOrder) -> str:
        """Order the rest of a failed order again."""
        new = self._scheduler.decisions.retry(self._host.now, command.id)
        return f"Order {new.id} is stored: {new.quantity} of {new.product}."

    def disable_resource(self, command: DisableResource) -> str:
        """Take a resource out of service."""
        scheduler = self._scheduler
        scheduler.service.disable(self._host.now, command.id, command.done)
        if task := scheduler.book.tasks.of(command.id):
            return f"{command.id} is out of service. It gives up {task.words} once it is at rest."
        return f"{command.id} is out of service."

    def enable_resource(self, command: EnableResource) -> str:
        """Bring a resource back."""
        self._scheduler.service.enable(self._host.now, command.id)
        return f"{command.id} is in service."
