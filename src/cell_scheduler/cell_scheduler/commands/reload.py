"""Taking an edited plant into a running cell, unless that would strand work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

from cell_model.commands.plant import ReloadPlant
from cell_model.errors import InputError, quote
from cell_model.files.plant_file import PlantFile
from cell_model.plant.plant import Plant
from cell_model.state.orders import Order, OrderState
from cell_model.state.replies import Reason, RefusedError, Reply
from cell_model.state.tasks import Draw
from cell_runtime.host import Host
from cell_runtime.storage.durable import write_durably
from cell_scheduler.batches import Routing
from cell_scheduler.book import events
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.options.availability import Availability
from cell_scheduler.scheduler import Scheduler

_FIX = "Undo that, or reload once the order has ended."


@dataclass(frozen=True)
class PlantEdit:
    """A plant file that needs no restart, and what to tell of it once it is in use."""

    file: PlantFile
    summary: str


EditReader = Callable[[Path, PlantFile, bool], PlantEdit]
"""Takes the state folder, the plant in use, and whether Gazebo or RViz has a world of it.

It checks the arms' reach and the stock, of which this package knows nothing. So whoever starts the
node names the function, in the parameter `edit_reader`.
"""


class PlantReload:
    """`scheduler_for` builds a scheduler on the present book, which changes nothing."""

    def __init__(
        self,
        scheduler: Scheduler,
        store: BookStore,
        host: Host,
        scheduler_for: Callable[[Plant], Scheduler],
    ) -> None:
        self._host = host
        self._store = store
        self._scheduler = scheduler
        self._scheduler_for = scheduler_for
        self._reader = host.setting("edit_reader", "")
        self._has_world = host.setting("has_world", False)

    def reload_plant(self, _: ReloadPlant) -> Reply:
        """Store the edited plant, and announce it."""
        host = self._host
        try:
            edit = self._read()
            if edit.file.source.text == host.plant_file.source.text:
                message = f"The cell goes by {edit.file.source.path} as it is. Nothing has changed."
                return Reply(message, more={"changed": False})
            self._refuse_to_strand(edit.file)
        except InputError as error:
            raise RefusedError(Reason.INVALID, str(error)) from None
        # Followers take a book only at a new revision, which must outlast a crash at any point.
        # The event also keeps a pace from being learned against a standard time that has changed.
        self._scheduler.record(events.BookReopened(host.now, 0.0))
        self._store.save(self._scheduler.take_events())
        try:
            write_durably(Path(host.plant_path), edit.file.source.text.encode())
        except InputError as error:
            raise RefusedError(Reason.CONFLICT, str(error)) from None
        host.announce_plant(edit.file)
        host.log(edit.summary.partition("\n")[0])
        return Reply(edit.summary, more={"changed": True})

    def _read(self) -> PlantEdit:
        if not self._reader:
            message = "Only a cell that 'cell run' or a launch has started can reload its plant."
            raise RefusedError(Reason.CONFLICT, message)
        # A large plant takes a second or two, and the node must not seem dead meanwhile.
        self._host.beat()
        read_edit: EditReader = resolve_name(self._reader)
        edit = read_edit(self._store.journal.path.parent, self._host.plant_file, self._has_world)
        self._host.beat()
        return edit

    def _refuse_to_strand(self, file: PlantFile) -> None:
        edited = self._scheduler_for(file.plant)
        problems = [f"{lack}. {_FIX}" for lack in edited.incompatibilities()]
        problems = problems or [
            *self._recrewed(file.plant),
            *self._misbooked(file.plant),
            *self._newly_blocked(edited),
        ]
        if problems:
            listing = InputError.listing(f"{file.source.path}: {one}" for one in problems)
            raise RefusedError(Reason.CONFLICT, str(listing))

    def _recrewed(self, edited: Plant) -> Iterator[str]:
        """A device refuses a goal in a mode that no longer names it, which would fail the order."""
        plant = self._scheduler.plant
        for task in self._scheduler.book.tasks.under_way.values():
            old, new = task.mode_in(plant), task.mode_in(edited)
            if (old.by, old.tended_by) != (new.by, new.tended_by):
                yield (
                    f"order {quote(task.order)} has {quote(task.operation)} under way, and needs "
                    "its 'by' and 'tended_by' as they were. Undo that, or reload after that task."
                )

    def _misbooked(self, edited: Plant) -> Iterator[str]:
        """The fleet books an order's totals, so an edit would also apply to the units made."""
        scheduler = self._scheduler
        plant, book = scheduler.plant, scheduler.book
        unbooked = (order for order in book.recent if order.revision > scheduler.booked_revision)
        for order in (*unbooked, *book.open.values()) if plant.floor else ():
            for draw in order.draws:
                if _source_of(plant, order, draw) != _source_of(edited, order, draw):
                    yield (
                        f"order {quote(order.id)} has drawn parts for {quote(draw.operation)} "
                        f"at the station of {quote(draw.resource)}, and needs those parts and "
                        f"that station as they were. {_FIX}"
                    )

    def _newly_blocked(self, edited: Scheduler) -> Iterator[str]:
        # Neither of the two knows the stock: parts that are short can still be brought.
        before = _blockers(self._scheduler_for(self._scheduler.plant), self._host.now)
        for order, why in _blockers(edited, self._host.now).items():
            if order not in before:
                yield f"order {quote(order)} could not be finished. {why}"


def _source_of(plant: Plant, order: Order, draw: Draw) -> object:
    """Return the station and the parts of each unit, or None if a draw takes no parts."""
    product = plant.product.get(order.product)
    operation = product.operation.get(draw.operation) if product else None
    station = plant.floor.station_of.get(draw.resource) if plant.floor else None
    return (station.id, operation.parts) if station and operation and operation.parts else None


def _blockers(scheduler: Scheduler, now: float) -> dict[str, str]:
    """Return why open orders lack a crew, as if none was on hold."""
    availability = Availability(scheduler.situation(now))
    found = {}
    for order in scheduler.book.open.values():
        product = scheduler.plant.product[order.product]
        if order.state is OrderState.CANCELLING:
            continue
        if scheduler.book.batches[order.id].routing.steps == Routing.of(product).steps:
            if why := availability.blocker(replace(order, on_hold=False)):
                found[order.id] = why
        elif lacking := [op for op in product.operation if not availability.crews(product.id, op)]:
            found[order.id] = f"Nobody with a shift left can do {lacking[0]} of {product.id}."
    return found
