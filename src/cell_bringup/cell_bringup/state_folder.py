"""Making a state folder ready, so that every mistake shows before any node starts."""

import fcntl
import logging
import os
import shlex
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from cell_bringup.clock_file import CLOCK_FILE, ClockMark
from cell_bringup.map_copy import keep_map
from cell_bringup.settings import Inputs, Settings
from cell_model import names
from cell_model.errors import InputError
from cell_model.files import order_import
from cell_model.files.order_file import OrderFile
from cell_model.files.plant_file import read_plant
from cell_model.names import PLANT_SOURCE
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.diagnostics import devices
from cell_model.state.orders import MOST_OPEN_ORDERS
from cell_model.state.replies import RefusedError
from cell_runtime.storage.durable import write_durably
from cell_runtime.storage.high_water_mark import mark_file
from cell_runtime.storage.work_count import WorkCount, count_file
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.book.events import JOURNAL_FILE
from cell_scheduler.scheduler import Scheduler
from mau_fleet.fleet import Fleet
from mau_fleet.inventory import events as fleet_events
from mau_fleet.inventory.ledger_store import LedgerStore

PLANT_IN_USE = names.PLANT_IN_USE
"""The copy that nodes read, so that a restarted node does not read a half-edited plant."""

ADDRESS = "address.txt"
"""Where the pages were last served, for the links that `cell token` prints."""

LOGS = "logs"


def state_home() -> Path:
    """Return the parent of the state folders that are made for runs without --state.

    That is in the user's home or, if that is read-only, in the folder that systemd gives a service.
    """
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state", "cobot-cell")
    # systemd puts colons between several folders.
    service = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    return Path(service) if service and not _is_writable(home) else home


def _is_writable(folder: Path) -> bool:
    """Return whether a folder can be written to or, if it is missing, be made."""
    nearest = next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def new_state_folder() -> Path:
    """Make a folder for a run without --state, if possible where it outlives a reboot."""
    home = state_home()
    if not _is_writable(home):
        folder = scratch_folder("cell-state-")
        logging.getLogger(__name__).warning(
            f"Note: {home} cannot be written to, so the state is in a temporary folder, which a "
            "reboot may delete. To keep orders and stock, name a folder with --state."
        )
        return folder
    with _explained(home):
        home.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M-"), dir=home))


def scratch_folder(prefix: str) -> Path:
    """Make a private folder for a run that need not be kept."""
    try:
        return Path(tempfile.mkdtemp(prefix=prefix))
    except OSError:
        raise InputError(
            "There is no temporary folder for the cell's state. Set TMPDIR to a folder that you "
            "can write to."
        ) from None


def plant_in(state: Path) -> Plant:
    """Return the plant that a state folder was last run with."""
    if not (state / PLANT_IN_USE).is_file():
        raise InputError(f"{state}: is no state folder. Name the one that the cell printed.")
    return read_plant(state / PLANT_IN_USE).plant


@contextmanager
def locked(
    state: Path, fix: str = "Stop that cell, or choose another folder with --state."
) -> Iterator[None]:
    """Keep other cells out of a folder. The lock ends with the process, however that ends."""
    with _explained(state):
        state.mkdir(parents=True, exist_ok=True)
        lock = (state / "cell.lock").open("a+b", buffering=0)
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            holder = lock.read().decode(errors="replace")
            raise InputError(
                f"{state}: this state folder is locked by a running cell (process {holder}). " + fix
            ) from None
        with _explained(state):
            lock.truncate(0)
            lock.write(str(os.getpid()).encode())
        yield


@dataclass(frozen=True)
class Prepared:
    """The cell time at which a run starts, and notes on its order list and its devices."""

    time: float
    notes: tuple[str, ...]


def prepare(inputs: Inputs, settings: Settings, unix_time: float) -> Prepared:
    """Store the new orders and the plant, for a run that starts at `unix_time`.

    Raises InputError, having stored nothing, if they do not fit what the folder holds.
    """
    plant = inputs.plant_file.plant
    state = settings.state
    if (state / CLOCK_FILE).exists() and not (book_file := state / JOURNAL_FILE).exists():
        raise InputError(
            f"{book_file}: is missing, and the orders with it. Restore the folder from a backup, "
            "or choose another --state."
        )
    _accept_deletion(state / JOURNAL_FILE)
    with closing(BookStore(state)) as store:
        store.journal.check_pages()
        book = store.book
        stored = ClockMark.read(state)
        dated = True if settings.speed == 1 else None
        scheduler = Scheduler(plant, settings.policy, book, MOST_OPEN_ORDERS, dated=dated)
        if problems := list(scheduler.incompatibilities()):
            raise _incompatible(inputs, state, problems)
        revision_before = book.revision
        stock_events, stock_time, on_trips = _check_stock(inputs, state, revision_before)
        stopped_at = max(book.time, stock_time, stored.reached if stored else 0.0)
        if book.epoch is None:
            mark = ClockMark(unix_time, 0.0)
        else:
            # The time for which the cell was off counts, so that due dates stay true.
            mark = ClockMark(book.epoch, max(stopped_at, unix_time - book.epoch))
        scheduler.open(mark.reached, mark.epoch + mark.reached, mark.reached - stopped_at)
        if not book.halted:
            scheduler.start(mark.reached, by_restart=True)
        notes = _add_orders(scheduler, mark.reached, inputs.order_file) if inputs.order_file else ()
        notes += _out_of_service(sorted(book.out_of_service))
        if plant.floor and not stock_events:
            _begin_stock(plant, plant.floor, state, revision_before)
        write_node_files(inputs, settings, elsewhere=settings.external)
        under_way = scheduler.views.assignments(book.revision).tasks
        at_work = {*on_trips, *(name for task in under_way for name in task.by)}
        for device in devices(plant):
            # An idle device starts with an empty count, so that it never asks for one.
            if device not in at_work and device not in settings.external:
                WorkCount(count_file(state, device)).keep("", 0)
        mark.write(state)
        store.save(scheduler.take_events())
    return Prepared(mark.reached, notes)


def _out_of_service(disabled: Iterable[str]) -> tuple[str, ...]:
    return tuple(
        f"{device} is out of service, and the cell runs without it. "
        f"'cell resource enable {device}' brings it back."
        for device in disabled
    )


def _add_orders(scheduler: Scheduler, now: float, file: OrderFile) -> tuple[str, ...]:
    try:
        result = scheduler.import_list(now, order_import.order_list(file, scheduler.views.clock()))
    except RefusedError as refusal:
        raise order_import.refusal(file, str(refusal), refusal.more) from None
    notes = list(order_import.left_the_list(result))
    if differing := len({difference.order for difference in result.differences}):
        command = f"cell order import {shlex.quote(str(file.path))}"
        notes.append(
            f"Stored orders that differ from the list, and are left as they are: {differing}. "
            f"'{command}' shows how, and with --update applies it."
        )
    return tuple(notes)


def write_node_files(inputs: Inputs, settings: Settings, elsewhere: Iterable[str]) -> None:
    """Write the files that nodes read, and delete the counts of devices that run elsewhere."""
    source = inputs.plant_file.source
    write_durably(settings.state / PLANT_IN_USE, source.text.encode())
    write_durably(settings.state / PLANT_SOURCE, os.fsencode(source.path.absolute()))
    write_durably(settings.state / ADDRESS, settings.url.encode())
    with _explained(settings.state):
        keep_map(settings.state, inputs.floor_map)
        (settings.state / LOGS).mkdir(exist_ok=True)
        for node in elsewhere:
            count_file(settings.state, node).unlink(missing_ok=True)


def _check_stock(inputs: Inputs, state: Path, book_revision: int) -> tuple[int, float, list[str]]:
    """Return how many events the fleet has, the time of the last, and the MAUs on a trip."""
    plant = inputs.plant_file.plant
    if not (path := state / fleet_events.JOURNAL_FILE).exists():
        if plant.floor and (state / PLANT_IN_USE).exists() and plant_in(state).floor:
            raise InputError(
                f"{path}: is missing, and the stock with it. Restore the folder from a backup, or "
                f"delete {state / PLANT_IN_USE} to start the stock afresh."
            )
        return 0, 0.0, []
    if plant.floor is None:
        raise _incompatible(inputs, state, ["the stock needs a floor"])
    with closing(LedgerStore(state)) as store:
        store.journal.check_pages()
        fleet = Fleet(plant, plant.floor, store.ledger)
        if problems := list(fleet.incompatibilities()):
            raise _incompatible(inputs, state, problems)
        if fleet.ledger.orders_revision > book_revision:
            raise InputError(
                f"{path}: is newer than the order book beside it. Restore both from the same "
                f"backup, or move this file and {PLANT_IN_USE} away to start the stock afresh."
            )
        on_trips = [trip.mau for trip in fleet.ledger.trips.values()]
        return store.journal.length, store.journal.time, on_trips


def _accept_deletion(journal: Path) -> None:
    """Let a journal that was deleted on purpose start empty. Its mark would report a loss."""
    with _explained(journal.parent):
        if not journal.exists():
            mark_file(journal).unlink(missing_ok=True)


def _begin_stock(plant: Plant, floor: Floor, state: Path, book_revision: int) -> None:
    _accept_deletion(state / fleet_events.JOURNAL_FILE)
    with closing(LedgerStore(state)) as store:
        if book_revision:
            fleet = Fleet(plant, floor, store.ledger)
            fleet.skip_to(book_revision)
            store.save(0.0, fleet.take_events())


def _incompatible(inputs: Inputs, state: Path, problems: Iterable[str]) -> InputError:
    path = inputs.plant_file.source.path
    fix = f"Run with {state / PLANT_IN_USE} instead, or choose another --state."
    return InputError.listing(f"{path}: does not fit {state}, where {p}. {fix}" for p in problems)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used for the cell's state ({error.strerror}). "
            "Check the disk's free space, or choose a folder that you can write to with --state."
        ) from None
