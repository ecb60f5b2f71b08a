"""Publishing the figures of a running cell, and storing what they need beside the book's events."""

from cell_model.state.orders import OrderState
from cell_runtime import topics
from cell_runtime.host import Host, Turn
from cell_scheduler.book import events
from cell_scheduler.reporting.period import last_hour
from cell_scheduler.scheduler import Scheduler


class Reporter:
    """The figures go out with each heartbeat, and at once when something is counted."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._scheduler: Scheduler | None = None
        self._counted: object = None
        self._publish = host.publisher(topics.FIGURES)
        self.publish_soon = host.deferred(self._publish_figures, Turn.SCHEDULE, share=0.02)

    def follow(self, scheduler: Scheduler) -> None:
        """Take in the book's news. The caller stores the scheduler's events afterwards."""
        self._scheduler = scheduler
        book, now = scheduler.book, self._host.now
        history = book.history
        hindered = events.Hindered(now, tuple(scheduler.service.lost), _starved(scheduler, now))
        if (hindered.lost, hindered.starved) != (history.lost, history.starved):
            scheduler.record(hindered)
        counted = (history.totals, len(history.rejected), book.erased_revision)
        if counted != self._counted:
            self._counted = counted
            self.publish_soon()

    def _publish_figures(self) -> None:
        if scheduler := self._scheduler:
            now = max(self._host.now, scheduler.book.time)
            self._publish(last_hour(scheduler.book, scheduler.plant, now))


def _starved(scheduler: Scheduler, now: float) -> tuple[tuple[str, str], ...]:
    """Return who could begin an order that is held up for lack of a part, each with that part."""
    book, plant = scheduler.book, scheduler.plant
    parts: dict[str, str] = {}
    for shortage in () if book.paused else scheduler.shortages():
        for order in filter(None, map(book.open.get, shortage.orders)):
            if order.release <= now and not order.on_hold and order.state != OrderState.CANCELLING:
                parts.setdefault(order.product, shortage.part)
    leads = {
        crew.lead: part
        for product, part in parts.items()
        for operation in plant.product[product].operations
        if not operation.after
        for crew in plant.crews(product, operation.id)
    }
    return tuple(sorted(leads.items()))
