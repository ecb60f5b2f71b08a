"""Making a state folder ready, so that every mistake shows before any node starts."""

import fcntl
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cell_bringup.clock_file import ClockMark
from cell_bringup.settings import Inputs, Settings
from cell_model.errors import InputError
from cell_model.journal import Journal
from cell_model.orders import MOST_OPEN_ORDERS
from cell_model.plant import Plant
from cell_model.plant_file import read_plant
from cell_model.replies import RefusedError
from cell_scheduler.scheduler import Scheduler
from cell_scheduler.store import BookStore
from mau_fleet import events as fleet_events
from mau_fleet.fleet import Fleet

PLANT_IN_USE = "plant-in-use.yaml"
"""The copy that nodes read, so that one which restarts does not meet a half-edited plant."""

ADDRESS = "address.txt"
"""Where the pages were last served, for the links that `cell token` prints."""


def new_state_folder() -> Path:
    """Make a folder for a run that was given none, where it outlives the run."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    with _explained(home):
        (home / "cobot-cell").mkdir(parents=True, exist_ok=True)
        stamp = time.strftime("%Y-%m-%d-%H%M-")
        return Path(tempfile.mkdtemp(prefix=stamp, dir=home / "cobot-cell"))


def plant_in(state: Path) -> Plant:
    """Return the plant that a state folder was last run with."""
    if not (state / PLANT_IN_USE).is_file():
        raise InputError(f"{state}: is no state folder. Name the one that the cell printed.")
    return read_plant(state / PLANT_IN_USE).plant


@contextmanager
def locked(
    state: Path, mend: str = "Stop that cell, or choose another folder with --state."
) -> Iterator[None]:
    """Keep other cells out of a folder. The lock ends with the process, however that ends."""
    with _explained(state):
        state.mkdir(parents=True, exist_ok=True)
        lock = (state / "cell.lock").open("a+")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise InputError(
                f"{state}: this state folder is locked by a running cell (process {lock.read()}). "
                + mend
            ) from None
        with _explained(state):
            lock.truncate(0)
            lock.write(str(os.getpid()))
            lock.flush()
        yield


def prepare(inputs: Inputs, settings: Settings) -> float:
    """Store the new orders and the plant, and return the cell time at which the run starts.

    Raises InputError, having stored nothing, if they do not fit what the folder holds.
    """
    plant_file, state = inputs.plant_file, settings.state
    plant = plant_file.plant
    with closing(BookStore(state)) as store:
        scheduler = Scheduler(plant, settings.policy, store.book, MOST_OPEN_ORDERS)
        _refuse_misfits(inputs, state, scheduler.misfits())
        _prepare_stock(inputs, state, scheduler.book.revision)
        book, stored = scheduler.book, ClockMark.read(state)
        stopped_at = max(book.time, stored.reached if stored else 0.0)
        if book.epoch is None:
            mark = ClockMark(time.time(), 0.0)
        else:
            mark = ClockMark(book.epoch, stopped_at).resumed()
        scheduler.open(mark.reached, mark.epoch + mark.reached, mark.reached - stopped_at)
        scheduler.start(mark.reached)
        if orders := inputs.order_file:
            try:
                scheduler.submit_all(mark.reached, orders.requests(mark.epoch, mark.reached))
            except RefusedError as refusal:
                raise orders.error(str(refusal), refusal.more) from None
        with _explained(state):
            (state / PLANT_IN_USE).write_text(plant_file.source.text, encoding="utf-8")
            (state / ADDRESS).write_text(settings.url)
        mark.write(state)
        store.save(scheduler.take_events())
    return mark.reached


def _prepare_stock(inputs: Inputs, state: Path, book_revision: int) -> None:
    plant, path = inputs.plant_file.plant, state / fleet_events.JOURNAL_FILE
    if plant.floor is None:
        _refuse_misfits(inputs, state, ["the stock needs a floor"] if path.exists() else [])
        return
    with closing(Journal(path, fleet_events.KINDS)) as journal:
        history = journal.read()
        fleet = Fleet(plant, plant.floor, history)
        _refuse_misfits(inputs, state, fleet.misfits())
        if fleet.ledger.orders_revision > book_revision:
            raise InputError(
                f"{path}: is newer than the order book beside it. Restore both from the same "
                "copy, or move this file away to start the stock afresh."
            )
        if not history and book_revision:
            fleet.skip_to(book_revision)
            journal.append(fleet.take_events())


def _refuse_misfits(inputs: Inputs, state: Path, misfits: Iterable[str]) -> None:
    path = inputs.plant_file.source.path
    mend = f"Run with {state / PLANT_IN_USE} instead, or choose another --state."
    if problems := [f"{path}: does not fit {state}, where {misfit}. {mend}" for misfit in misfits]:
        raise InputError.listing(problems)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used for the cell's state ({error.strerror}). "
            "Choose a folder that you can write to with --state."
        ) from None
