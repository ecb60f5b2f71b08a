"""What workers book: good units, scrap and rework, a wrong Done, and a notice read."""

from dataclasses import replace
from itertools import islice

from cell_model.commands.workers import BookScrap
from cell_model.errors import quote
from cell_model.plant.routing import COBOT
from cell_model.state.orders import REOPENABLE_ORDERS, OrderState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import Phase, Task, task_id
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper
from cell_scheduler.book.rejections import rejection
from cell_scheduler.book.setbacks import Finish


class BenchBookings:
    """A command either raises RefusedError and changes nothing, or is safe to repeat."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper
        self._book = keeper.book
        self._plant = keeper.plant

    def book_good(self, now: float, worker: str, task_name: str, good: int) -> None:
        """Note how many good units of a worker's task are finished."""
        self._keeper.check_worker(worker)
        task = self._book.tasks.under_way.get(task_name)
        if task is None or worker not in task.by or task.phase is not Phase.WORK:
            raise RefusedError(Reason.CONFLICT, f"That is not the task of {quote(worker)}.")
        self._keeper.reports.check_notice(worker)
        if good > (most := task.quantity - task.rejected):
            raise RefusedError(Reason.INVALID, f"good: the batch has {most} units, not {good}.")
        if good != task.good:
            self._keeper.record(events.UnitsBooked(now, task.order, task.id, good))

    def reject(self, now: float, booking: BookScrap) -> None:
        """Take units out of a batch, as scrap or for rework."""
        if booking.id in self._book.bookings:
            return
        if booking.worker:
            self._keeper.check_worker(booking.worker)
            self._keeper.reports.check_notice(booking.worker)
        event = rejection(
            self._book, self._plant, now, booking.task, booking.units, booking.back_to
        )
        self._keeper.record(replace(event, reason=booking.reason, id=booking.id))

    def acknowledge(self, now: float, worker: str, notice_id: int = 0) -> None:
        """End a worker's notice, unless a later one has come than that which they have read."""
        self._keeper.check_worker(worker)
        if (notice := self._book.notices.unread.get(worker)) and notice_id in (0, notice.id):
            self._keeper.record(events.NoticeRead(now, worker))

    def undo(self, now: float, worker: str, task_name: str) -> None:
        """Give a worker their last task again. What they and others have just begun is put back."""
        self._keeper.check_worker(worker)
        tasks, finish = self._book.tasks, self._book.undoable(worker)
        if task_name in tasks.put_back or task_name in tasks.under_way:
            return
        if finish is None or task_name not in ("", finish.task.id):
            carried = ", or a MAU has taken its batch" if self._book.loads.asked else ""
            raise _too_late(f"it is not the last Done of {quote(worker)}{carried}")
        followers = self._followers(now, finish)
        for follower in followers:
            cause = events.Cause.OWN_UNDO if worker in follower.by else events.Cause.EARLIER_UNDO
            self._keeper.put_back(now, follower, cause)
        while own := tasks.of(worker):
            self._keeper.put_back(now, own, events.Cause.OWN_UNDO)
        self._keeper.record(events.DoneTakenBack(now, finish.task.order, finish.task.id))
        self._give_back(now, finish.task)

    def _followers(self, now: float, finish: Finish) -> list[Task]:
        """Return the tasks under way that follow a finish, or raise if any has got somewhere."""
        book, task = self._book, finish.task
        if finish.order:
            latest = islice(reversed(book.recent), REOPENABLE_ORDERS)
            if all(order.id != task.order for order in latest):
                raise _too_late(f"{REOPENABLE_ORDERS} other orders have ended since")
            if finish.order.product not in self._plant.product:
                raise _too_late(f"the plant no longer makes {quote(task.product)}")
            return []
        order = book.open.get(task.order)
        if order is None or order.state is OrderState.CANCELLING:
            raise _too_late(f"order {quote(task.order)} has ended since")
        batches = book.batches[order.id]
        if not batches.size(task.batch):
            raise _too_late("nothing is left of its batch")
        under_way = []
        for at in batches.routing.followers[batches.routing.index[task.operation]]:
            name = task_id(order.id, batches.routing.steps[at].id, task.batch)
            later = book.tasks.under_way.get(name) or book.tasks.put_back.get(name)
            if batches.has_ended(at, task.batch) or (later and self._has_progress(now, later)):
                raise _too_late(f"{quote(batches.routing.steps[at].id)} has been built on it")
            if later and later.end is None:
                under_way.append(later)
        return under_way

    def _has_progress(self, now: float, task: Task) -> bool:
        """Return whether a unit of a task is finished or in a machine, or may well be."""
        if task.good or task.rejected or task.inherited or task.stopping:
            return True
        if task.lead not in self._plant.worker:
            return bool(task.units or (task.mode_in(self._plant).tended_by and task.allowed))
        own = task.worked(now) - task.changeover if task.end is None else 0.0
        return own + sum(one.seconds for one in task.earlier) > task.standard_time(self._plant)

    def _give_back(self, now: float, task: Task) -> None:
        """Start a task again with its crew, or else leave it to the policy."""
        book = self._book
        crews = self._plant.crews(task.product, task.operation)
        is_crew = any((crew.by, crew.mode) == (task.by, task.mode) for crew in crews)
        is_free = book.disabled().isdisjoint(task.by) and not any(map(book.tasks.of, task.by))
        if is_crew and is_free and not book.open[task.order].on_hold:
            cobot = next((name for name in task.by if self._plant.kind[name] == COBOT), None)
            what = (task.order, task.operation, task.batch, task.by, True, task.mode)
            self._keeper.record(events.TaskStarted(now, *what, cobot=cobot))


def _too_late(why: str) -> RefusedError:
    return RefusedError(Reason.CONFLICT, f"That cannot be taken back: {why}.")
