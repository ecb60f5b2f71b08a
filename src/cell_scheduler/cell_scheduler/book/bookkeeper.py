"""The commands that change the order book: each is checked, and recorded as events."""

from collections.abc import Callable, Iterator

from cell_model.commands.orders import ChangeOrder, ImportOrders
from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.state.order_changes import ImportResult
from cell_model.state.orders import HIGHEST_PRIORITY, ON_BREAK, Order, OrderRequest, OrderState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import OrderProgress, Task
from cell_scheduler.book import events
from cell_scheduler.book.intake import Intake
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.plant_fit import PlantFit
from cell_scheduler.book.rejections import rejection
from cell_scheduler.book.reports import Reports
from cell_scheduler.book.views import BookViews

_CLOCK_PRECISION = 2.0
"""Seconds by which a clock may be off and still count as right."""

_WAITS_FOR_NO_TURN = (OrderState.ASSEMBLING, OrderState.CANCELLING)


class Bookkeeper:
    """A command either raises RefusedError and changes nothing, or is safe to repeat.

    The caller stores `take_events()` before it tells anyone. `refusal` says why the policy takes
    no orders for a product, if it takes none.
    """

    def __init__(
        self,
        plant: Plant,
        book: OrderBook,
        views: BookViews,
        most_open: float,
        refusal: Callable[[str], str | None],
    ) -> None:
        self.plant = plant
        self.book = book
        self.views = views
        self.reports = Reports(book, plant)
        self._intake = Intake(book, plant, most_open, refusal)
        self._refusal = refusal
        self._unsaved: list[events.Event] = []

    def record(self, event: events.Event) -> None:
        """Apply an event, and keep it for `take_events`."""
        self.book.apply(event)
        self._unsaved.append(event)

    def take_events(self) -> list[events.Event]:
        """Return the events since the last call."""
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def open(self, now: float, unix_time: float, downtime: float = 0.0) -> None:
        """Begin a new book, or go on with one after a restart and perhaps with another plant."""
        book = self.book
        if book.epoch is None:
            self.record(events.BookOpened(now, unix_time - now))
        elif downtime or book.tasks.under_way:
            self.record(events.BookReopened(now, downtime))
        if book.halted:
            self.halt(now)
        for device in sorted(
            book.out_of_service - {*self.plant.kind, *(m.id for m in self.plant.maus)}
        ):
            self.record(events.DeviceServiceChanged(now, device, in_service=True))
        for order in list(book.open.values()):
            if order.state is OrderState.CANCELLING:
                # A machine that is confirmed by workers now will never report that it is at rest.
                self._end_once_at_rest(now, order.id)
            elif order.id not in book.begun and order.product in self.plant.product:
                routing = self._intake.routing(order.product)
                if routing != book.batches[order.id].routing:
                    self.record(events.OrderRerouted(now, order.id, routing))

    def correct_clock(self, now: float, unix_time: float) -> float:
        """Make cell time stand for this date and time. Return the seconds that it was ahead."""
        ahead = self.views.clock().epoch + now - unix_time
        if abs(ahead) <= _CLOCK_PRECISION:
            return 0.0
        self.record(events.ClockCorrected(now, unix_time - now))
        return ahead

    def entered_ahead_of_time(self, now: float) -> list[str]:
        """Return the open orders with times that were entered at a date which is still to come."""
        clock = self.views.clock()
        return [
            order.id
            for order in self.book.open.values()
            if order.release or order.due is not None
            if clock.same_date(order.accepted_at, order.accepted_at) > now
        ]

    def start(self, now: float, *, by_restart: bool = False) -> None:
        """Let work be given out, and count the faults so far as seen."""
        self.record(events.Started(now, by_restart))

    def stop(self, now: float) -> None:
        """Give out no more work. What is under way goes on."""
        if not self.book.paused:
            self.record(events.Stopped(now))

    def halt(self, now: float) -> None:
        """Give out no more work, and have every arm and MAU come to rest."""
        arms = tuple(cobot.id for cobot in self.plant.cobots)
        if not (self.book.halted and self.book.halted_arms == set(arms)):
            self.record(events.Halted(now, arms))

    def submit(self, now: float, request: OrderRequest) -> tuple[str, bool]:
        """Queue an order. Return its id, and whether the very same one was there already."""
        if new := self._intake.check_order(request):
            self.record(events.OrderAccepted(now, new, 0, self._intake.routing(new.product)))
        return (new or request).id, new is None

    def import_list(self, now: float, listed: ImportOrders) -> ImportResult:
        """Queue a list's new orders and, if it says so, update the others: all of that, or none."""
        news, result = self._intake.check_list(now, self.views.clock(), listed)
        for event in () if listed.dry_run else news:
            self.record(event)
        return result

    def change(self, now: float, change: ChangeOrder) -> Order:
        """Give an order new values, as far as the work done allows."""
        if event := self._intake.check_change(now, self.order(change.id), change):
            self.record(event)
        return self.order(change.id)

    def rush(self, now: float, order_id: str) -> Order:
        """Put an order ahead of every other one."""
        order = self.order(order_id)
        if order.state.ended or order.state in _WAITS_FOR_NO_TURN:
            message = f"Order {quote(order_id)} waits for no turn: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        above = max((o.priority + 1 for o in self.book.open.values() if o is not order), default=1)
        if (priority := min(above, HIGHEST_PRIORITY)) > order.priority:
            self.record(events.OrderRushed(now, order_id, priority))
        return self.book.open[order_id]

    def cancel(self, now: float, order_id: str) -> Order:
        """Cancel an order. It ends once its devices are reported to be at rest."""
        order = self.order(order_id)
        if order.state in (OrderState.DONE, OrderState.FAILED):
            message = f"Order {quote(order_id)} has ended already: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        if order.state not in (OrderState.CANCELLING, OrderState.CANCELLED):
            if any(map(self.has_node, self.book.tasks.of_order(order_id))):
                self.record(events.CancelAsked(now, order_id))
                self._end_once_at_rest(now, order_id)
            else:
                self.record(events.OrderCancelled(now, order_id))
        return self.order(order_id)

    def worker_done(
        self,
        now: float,
        worker: str,
        order_id: str,
        task: str = "",
        *,
        delayed: bool = False,
        scrap: int = 0,
        pressed_at: float | None = None,
    ) -> None:
        """Finish the task on a worker's bench, and learn from the time that it took.

        A press that names only an order comes from someone who knows it, so no notice stops that.
        """
        self.check_worker(worker)
        if ended := self.reports.pressed(now, worker, order_id, task):
            if task:
                self.reports.check_notice(worker)
            if (more := scrap - ended.scrap) > 0:
                self.record(rejection(self.book, self.plant, now, ended.id, more))
            timed = not delayed and pressed_at is None
            self.record(self.reports.done(now, ended, timed=timed, pressed_at=pressed_at))
            if timed:
                self.set_absent(now, worker, ON_BREAK, absent=False)

    def machine_done(self, now: float, worker: str, task: str, units: int) -> None:
        """Take a worker's word that a machine without a node has run so many units in all."""
        self.check_worker(worker)
        if news := self.reports.confirmed(worker, task, units):
            self.report(now, news)

    def report(self, now: float, news: OrderProgress) -> None:
        """Take in news from a device or a bench. News that is out of date changes nothing."""
        for event in self.reports.progress(now, news):
            self.record(event)
            if isinstance(event, events.TaskStopped):
                self._end_once_at_rest(now, event.order)

    def put_back(self, now: float, task: Task, cause: events.Cause) -> None:
        """Take a task from its crew at once, for another to go on with."""
        for event in self.reports.put_back(now, task, cause):
            self.record(event)

    def set_break(self, now: float, worker: str, away: bool) -> None:
        """Begin or end a break that no shift announces. Done ends it too."""
        self.check_worker(worker)
        self.set_absent(now, worker, ON_BREAK, absent=away)

    def set_absent(self, now: float, worker: str, why: str, *, absent: bool) -> None:
        """Begin or end one reason for a worker to be away."""
        if absent != (why in self.book.absences.get(worker, ())):
            self.record((events.WorkerLeft if absent else events.WorkerBack)(now, worker, why))

    def set_help(self, now: float, worker: str, needed: bool) -> None:
        """Note a worker's call for help, or its end."""
        self.check_worker(worker)
        if needed != (worker in self.book.help_calls):
            self.record(events.HelpCalled(now, worker, needed))

    def incompatibilities(self) -> Iterator[str]:
        """Yield what the open orders need that the plant or the policy no longer has."""
        return iter(PlantFit(self.book, self.plant, self._refusal))

    def has_node(self, task: Task) -> bool:
        """Return whether a device with a node leads a task, and so reports when it is at rest."""
        machine = self.plant.machine.get(task.lead)
        return task.id not in self.book.tasks.by_hand and not (machine and machine.confirmed_by)

    def _end_once_at_rest(self, now: float, order_id: str) -> None:
        for task in self.book.tasks.of_order(order_id):
            if not self.has_node(task):
                self.record(events.TaskStopped(now, order_id, task.id))
        if not self.book.tasks.of_order(order_id):
            if reason := self.book.open[order_id].reason:
                self.record(events.OrderFailed(now, order_id, reason))
            else:
                self.record(events.OrderCancelled(now, order_id))

    def order(self, order_id: str) -> Order:
        """Return an order, or raise RefusedError."""
        if order := self.book.find(order_id):
            return order
        raise RefusedError(Reason.UNKNOWN, f"There is no order {quote(order_id)}.")

    def check_worker(self, worker: str) -> None:
        """Raise RefusedError unless the plant has a worker."""
        if worker not in self.plant.worker:
            message = f"There is no worker {quote(worker)}. {suggest(worker, self.plant.worker)}"
            raise RefusedError(Reason.UNKNOWN, message)
