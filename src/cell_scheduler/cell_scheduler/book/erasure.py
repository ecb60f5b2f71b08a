"""Taking one worker's name out of what is stored, except from the work under way."""

import math
from dataclasses import replace

from cell_model.state.orders import Order
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.order_view import without_worker


class Erasure:
    """Returns each stored value as it should stay, and notes the orders that keep the name."""

    def __init__(self, book: OrderBook, worker: str, *, in_plant: bool) -> None:
        self._book = book
        self._worker = worker
        self.still_named_on: set[str] = set()
        ongoing = [*book.absences.get(worker, {}).values(), book.help_calls.get(worker)]
        ongoing += [task.start for task in book.tasks.under_way.values() if worker in task.by]
        # Nothing is under way for a worker who is no longer in the plant.
        self._keep_from = min((t for t in ongoing if t is not None and in_plant), default=math.inf)

    def order(self, order: Order) -> Order:
        """Return an ended order."""
        return without_worker(order, self._worker)

    def event(self, event: events.Event) -> events.Event:
        """Return an event. No pace stays, even from an order that is still open."""
        worker = self._worker
        match event:
            case events.TaskDone() if event.lead == worker:
                return replace(event, lead="", pace=None)
            case events.OrderEvent() if event.order in self._book.open:
                if worker in _named_by(event):
                    self.still_named_on.add(event.order)
                return event
            case events.TaskStarted():
                tray = None if event.tray == worker else event.tray
                return replace(event, by=self._crew(event.by), tray=tray)
            case events.TaskHandedOver():
                return replace(event, by=self._crew(event.by))
            case events.TenderCalled() if event.tender == worker:
                return replace(event, tender="")
            case events.OrderPinned() if event.resource == worker:
                return replace(event, resource=None)
            case events.Hindered():
                return replace(event, starved=tuple(s for s in event.starved if s[0] != worker))
            case events.NoticeRead() if event.worker == worker:
                return events.Erased(event.time)
            case events.WorkerLeft() | events.WorkerBack() | events.HelpCalled():
                stays = event.worker != worker or event.time >= self._keep_from
                return event if stays else events.Erased(event.time)
            case _:
                return event

    def _crew(self, by: tuple[str, ...]) -> tuple[str, ...]:
        return tuple("" if name == self._worker else name for name in by)


def _named_by(event: events.OrderEvent) -> tuple[str | None, ...]:
    """Return the resources that an event gives work to."""
    match event:
        case events.TaskStarted():
            return (*event.by, event.tray)
        case events.TaskHandedOver():
            return event.by
        case events.TenderCalled():
            return (event.tender,)
        case events.OrderPinned():
            return (event.resource,)
        case _:
            return ()
