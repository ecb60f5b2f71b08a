"""An order's record, read from the journal a step at a time so that no request waits for it."""

from bisect import bisect_left
from collections import defaultdict
from itertools import islice

from cell_model.commands.records import OrderRecord
from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.state.orders import Order
from cell_model.state.records import RecordedReject, RecordedWork
from cell_model.state.replies import Reason, RefusedError, Reply
from cell_model.state.tasks import Phase, Task
from cell_runtime.host import Host
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.book.history.counts import units_through
from cell_scheduler.book.history.history import changed_tasks
from cell_scheduler.book.order_book import OrderBook

EVENTS_AT_ONCE = 1000

_MOST_READINGS = 16
"""Records that may be half read at one time."""


class RecordCommands:
    """Answers `OrderRecord`."""

    def __init__(self, store: BookStore, host: Host) -> None:
        self._store = store
        self._host = host
        self._readings: dict[str, _Reading] = {}
        self._erased_revision = store.book.erased_revision

    def order_record(self, command: OrderRecord) -> Reply:
        """Read on in an order's events, and answer with its record if that was the last of them."""
        book, journal = self._store.book, self._store.journal
        if (order := book.find(command.id)) is None:
            raise RefusedError(Reason.UNKNOWN, f"There is no order {quote(command.id)}.")
        if book.erased_revision != self._erased_revision:
            self._erased_revision = book.erased_revision
            self._readings.clear()
        reading = self._readings.pop(order.id, None) or _Reading(journal, order)
        if not reading.read_on(journal, min(order.revision, journal.length)):
            self._readings[order.id] = reading
            if len(self._readings) > _MOST_READINGS:
                del self._readings[next(iter(self._readings))]
            return Reply("The journal is still being read. Ask again.", more={"ready": False})
        work = reading.work(self._host.plant_file.plant)
        record = {"orders": (order,), "work": work, "rejects": tuple(reading.rejects)}
        return Reply(f"This is the record of order {order.id}.", more={"ready": True, **record})


class _Reading:
    """Applies one order's events to a book of its own."""

    def __init__(self, journal: JournalReader[events.Event], order: Order) -> None:
        self._id = order.id
        self._read = bisect_left(
            range(journal.length), order.accepted_at, key=lambda at: next(journal.events(at))[0]
        )
        self._book = OrderBook()
        self._book.history.timed = False
        self._stints: list[tuple[Task, int]] = []
        """Each crew's task as it last was, and the units that this crew has finished."""
        self._open: dict[str, tuple[int, int, bool]] = {}
        """For a task under way: its stint, the units at its start, and whether a worker leads."""
        self._tenders: dict[int, dict[str, None]] = defaultdict(dict)
        self.rejects: list[RecordedReject] = []

    def read_on(self, journal: JournalReader[events.Event], last: int) -> bool:
        """Read some more events. Return whether that has reached the number `last`."""
        for _, event in islice(journal.events(self._read), EVENTS_AT_ONCE):
            if self._read >= last:
                break
            self._read += 1
            if isinstance(event, events.OrderAccepted) and event.request.id == self._id:
                self._book.apply(event)
            elif isinstance(event, events.OrderEvent) and event.order == self._id:
                self._follow(event)
        return self._read >= last

    def work(self, plant: Plant) -> tuple[RecordedWork, ...]:
        """Return what each crew did, by its start."""
        return tuple(
            RecordedWork(
                operation=task.operation,
                batch=task.batch,
                by=task.by,
                tended_by=tuple(self._tenders[at]),
                start=task.start,
                end=task.end,
                units=units,
                finished=task.finished,
                boxes=_boxes(plant, task),
            )
            for at, (task, units) in enumerate(self._stints)
        )

    def _follow(self, event: events.OrderEvent) -> None:
        book = self._book
        batches_before = len(book.batches[self._id].sizes) if self._id in book.open else 0
        book.apply(event)
        for task in changed_tasks(book):
            if task.phase is Phase.WORK:
                self._note(task)
        if isinstance(event, events.TenderCalled):
            self._tenders[self._open[event.task][0]][event.tender] = None
        elif isinstance(event, events.UnitsRejected):
            what = (event.operation, event.batch, event.units, event.reason, event.back_to)
            new_batch = batches_before + 1 if event.back_to else 0
            self.rejects.append(RecordedReject(event.time, *what, new_batch))
        elif isinstance(event, events.DoneTakenBack):
            self._take_back(event.task)

    def _note(self, task: Task) -> None:
        if task.id not in self._open:
            by_hand = task.id in self._book.tasks.by_hand
            self._open[task.id] = (len(self._stints), units_through(task, by_hand=by_hand), by_hand)
            self._stints.append((task, 0))
        at, before, by_hand = self._open[task.id]
        self._stints[at] = (task, max(units_through(task, by_hand=by_hand) - before, 0))
        if task.end is not None:
            del self._open[task.id]

    def _take_back(self, name: str) -> None:
        at = max(at for at, (task, _) in enumerate(self._stints) if task.id == name)
        if unfinished := self._book.tasks.put_back.get(name):
            undone = unfinished.quantity - units_through(unfinished, by_hand=True)
            self._stints[at] = (unfinished, max(self._stints[at][1] - undone, 0))


def _boxes(plant: Plant, task: Task) -> tuple[str, ...]:
    """Return the boxes that a task drew on. An erased worker has none, as they would name them."""
    product = plant.product.get(task.product)
    operation = product.operation.get(task.operation) if product else None
    station = plant.floor.station_of.get(task.lead) if plant.floor else None
    if not (plant.floor and operation and station and task.units):
        return ()
    at_station = (box for box in plant.floor.boxes if box.station == station.id)
    return tuple(box.id for box in at_station if box.part in operation.parts)
