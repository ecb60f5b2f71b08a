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
from cell_model.errors import InputError, quote
from cell_model.journal import Journal
from cell_model.order_file import OrderFile
from cell_model.refusal import RefusedError
from cell_scheduler import events as order_events
from cell_scheduler.scheduler import Scheduler
from mau_fleet import events as fleet_events
from mau_fleet.fleet import Fleet

PLANT_IN_USE = "plant-in-use.yaml"
"""The copy that nodes read, so that one which restarts does not meet a half-edited plant."""


def new_state_folder() -> Path:
    """Make a folder for a run that was given none, where it outlives the run."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    with _explained(home):
        (home / "cobot-cell").mkdir(parents=True, exist_ok=True)
        stamp = time.strftime("%Y-%m-%d-%H%M-")
        return Path(tempfile.mkdtemp(prefix=stamp, dir=home / "cobot-cell"))


@contextmanager
def locked(state: Path) -> Iterator[None]:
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
                "Stop that cell, or choose another folder with --state."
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
    with closing(Journal(state / order_events.JOURNAL_FILE, order_events.KINDS)) as journal:
        scheduler = Scheduler(plant, settings.policy, journal.read())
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
        if inputs.order_file:
            _submit_new(scheduler, inputs.order_file, mark, state)
        with _explained(state):
            (state / PLANT_IN_USE).write_text(plant_file.source.text, encoding="utf-8")
        mark.write(state)
        journal.append(scheduler.take_events())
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


def _submit_new(scheduler: Scheduler, orders: OrderFile, mark: ClockMark, state: Path) -> None:
    problems = []
    for line in orders.orders:
        known = scheduler.book.orders.get(line.id)
        # Times are not compared: they count from the start of the run that first read them.
        if known is None:
            try:
                scheduler.submit(mark.reached, line.request(mark.epoch, mark.reached))
            except RefusedError as refusal:
                problems.append(f"{orders.path}:{line.line}: {refusal}")
        elif (known.product, known.quantity) != (line.product, line.quantity):
            problems.append(
                f"{orders.path}:{line.line}: id: {quote(line.id)} is another order in {state} "
                f"({known.quantity} of {known.product}). Give this one a new id."
            )
    if problems:
        raise InputError.listing(problems)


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
