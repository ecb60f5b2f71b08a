"""The scheduler's everyday commands: what each does, and the words of its answer."""

from cell_model.commands.control import Halt, Start, Stop, SyncClock
from cell_model.commands.orders import (
    CancelOrder,
    ChangeOrder,
    ImportOrders,
    ListProducts,
    OrderHistory,
    RushOrder,
    SubmitOrder,
)
from cell_model.commands.workers import (
    ForgetWorker,
    MachineDone,
    WorkerBreak,
    WorkerDone,
    WorkerHelp,
)
from cell_model.errors import some_names
from cell_model.state.order_changes import ImportResult
from cell_model.state.replies import Reason, RefusedError, Reply
from cell_model.times import roughly
from cell_runtime.host import Host
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.scheduler import Scheduler


class SchedulerCommands:
    """One method for each command. The caller stores the scheduler's events before it answers."""

    def __init__(self, scheduler: Scheduler, store: BookStore, host: Host) -> None:
        self._scheduler = scheduler
        self._store = store
        self._host = host

    def submit_order(self, command: SubmitOrder) -> Reply:
        """Queue an order, unless the same one is stored already."""
        order_id, repeated = self._scheduler.submit(self._host.now, command.request)
        message = f"Order {order_id} {'was stored already' if repeated else 'is stored'}."
        return self._with_forecast(message, order_id, id=order_id, repeated=repeated)

    def change_order(self, command: ChangeOrder) -> Reply:
        """Give an order new values."""
        order = self._scheduler.change(self._host.now, command)
        return self._with_forecast(f"Order {order.id} has those values.", order.id)

    def import_orders(self, command: ImportOrders) -> Reply:
        """Take all of a list, or none of it."""
        # A long list takes seconds at each step, and the node must not seem dead meanwhile.
        self._host.beat()
        result = self._scheduler.import_list(self._host.now, command)
        self._host.beat()
        return Reply(_import_summary(command, result), more=vars(result))

    def rush_order(self, command: RushOrder) -> str:
        """Put an order first."""
        order = self._scheduler.rush(self._host.now, command.id)
        if order.release > self._host.now:
            return f"Order {order.id} goes first once it is released."
        return f"Order {order.id} goes first."

    def cancel_order(self, command: CancelOrder) -> str:
        """Cancel an order."""
        order = self._scheduler.cancel(self._host.now, command.id)
        return f"Order {order.id} is {order.state.value}."

    def order_history(self, command: OrderHistory) -> Reply:
        """Read a page of the ended orders."""
        orders, next_page = self._store.history(command.before, command.limit)
        message = f"Ended orders on this page: {len(orders)}."
        return Reply(message, more={"orders": orders, "next": next_page})

    def list_products(self, _: ListProducts) -> Reply:
        """Name the plant's products."""
        products = list(self._scheduler.plant.product)
        return Reply(f"Products: {len(products)}.", more={"products": products})

    def worker_done(self, command: WorkerDone) -> str:
        """Finish the task on a bench."""
        scheduler, now = self._scheduler, self._host.now
        how = command.model_dump(include={"delayed", "scrap", "pressed_at"})
        scheduler.worker_done(now, command.worker, command.order, command.task, **how)
        if command.order in scheduler.book.open:
            return f"That task of order {command.order} is done."
        return f"Order {command.order} is done."

    def machine_done(self, command: MachineDone) -> str:
        """Take a worker's word that a machine has run."""
        self._scheduler.machine_done(self._host.now, command.worker, command.task, command.units)
        return f"The machine's run is confirmed up to unit {command.units}."

    def worker_break(self, command: WorkerBreak) -> str:
        """Begin or end a break."""
        self._scheduler.set_break(self._host.now, command.worker, command.away)
        return f"{command.worker} is {'on a break' if command.away else 'back'}."

    def worker_help(self, command: WorkerHelp) -> str:
        """Begin or end a call for help."""
        self._scheduler.set_help(self._host.now, command.worker, command.needed)
        return f"{command.worker} {'has called for' if command.needed else 'needs no'} help."

    def forget_worker(self, command: ForgetWorker) -> str:
        """Erase what is stored about a worker."""
        return self._store.forget(command.worker, self._scheduler.plant)

    def sync_clock(self, _: SyncClock) -> str:
        """Correct the cell's date and time."""
        if (speed := self._host.speed) != 1:
            message = f"The cell runs at speed {speed:g}. Start it at speed 1 to keep real time."
            raise RefusedError(Reason.CONFLICT, message)
        now = self._host.now
        ahead = self._scheduler.correct_clock(now, self._host.unix_time)
        shown = self._scheduler.views.clock().text(now)
        if not ahead:
            return f"The cell's clock is right: {shown}."
        direction = "back" if ahead > 0 else "forward"
        message = f"The cell's clock is set {direction} by {roughly(abs(ahead))}, to {shown}."
        if doubtful := self._scheduler.entered_ahead_of_time(now):
            message += f" Check the times of what was entered meanwhile: {some_names(doubtful)}."
        return message

    def start(self, _: Start) -> str:
        """Resume."""
        self._scheduler.start(self._host.now)
        return "The cell is running."

    def stop(self, _: Stop) -> str:
        """Pause."""
        self._scheduler.stop(self._host.now)
        return "The cell is paused. Work under way goes on."

    def halt(self, _: Halt) -> str:
        """Halt."""
        self._scheduler.halt(self._host.now)
        return "The cell is halted: every arm and MAU comes to rest until you resume."

    def _with_forecast(self, message: str, order_id: str, **more: object) -> Reply:
        order = self._scheduler.book.open.get(order_id)
        if order is None:
            return Reply(message, more={**more, "late": False})
        acceptance = self._scheduler.acceptance(self._host.now, order)
        message = f"{message} {acceptance.warning}".rstrip()
        return Reply(message, more={**more, "late": acceptance.late})


def _import_summary(command: ImportOrders, result: ImportResult) -> str:
    differing = len({difference.order for difference in result.differences})
    added, changed = ("to add", "to change") if command.dry_run else ("added", "changed")
    counts = {
        f"Orders {changed}": result.changed,
        "Different from the list, and left as they are": differing - result.changed,
        "Stored already, and the same": len(command.orders) - result.added - differing,
    }
    sentences = [f"{what}: {number}." for what, number in counts.items() if number]
    return " ".join([f"Orders {added}: {result.added}.", *sentences])
