"""`cell simulate --from-state`: finding a state folder's present, and adding orders to it."""

import time
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from cell_bringup.clock_file import CLOCK_FILE, ClockMark
from cell_bringup.settings import Inputs
from cell_bringup.state_folder import plant_in
from cell_model.errors import InputError, count
from cell_model.files import order_import
from cell_model.files.order_file import OrderFile
from cell_model.plant.plant import Plant
from cell_model.state.replies import RefusedError
from cell_twin.present.sequel import Sequel
from cell_twin.present.stored_cell import StoredCell

_STILL_RUNNING = 10.0
"""A running cell stores its time more often than every so many wall seconds."""


def read_sequel(
    state: Path,
    inputs: Inputs,
    plant: Plant,
    policy: str,
    start: datetime | None,
    duration: float | None,
) -> tuple[Sequel, list[str]]:
    """Return what follows a cell's present, and notes on what is assumed; or raise InputError.

    A cell that is off goes on as if it were started now, or at `start`.
    """
    plant_in(state)
    with closing(StoredCell(state, plant, policy)) as cell:
        clock, mark = cell.scheduler.views.clock(), ClockMark.read(state)
        reached = max(cell.time, mark.reached if mark else 0.0)
        now = reached if _is_running(state) else max(reached, time.time() - clock.epoch)
        if start:
            now = clock.cell_time(start)
            # Dates are shown to the second.
            if now < reached - 1:
                fix = f"Give {clock.text(reached)} or later, or leave it out."
                raise InputError(f"--start: the cell in {state} is past that time. {fix}")
            now = max(now, reached)
        orders = count(len(cell.scheduler.book.open), "open order")
        notes = [f"the run goes on from {clock.text(now)}, cell time {now:.0f}, with {orders}."]
        notes += cell.go_on_at(now, now - reached)
        if inputs.order_file:
            notes += _add_orders(cell, inputs.order_file)
        return Sequel.of(cell, inputs.plant_file.simulation, duration), notes


def _is_running(state: Path) -> bool:
    """Trying the folder's lock instead could keep a cell from starting."""
    with suppress(OSError):
        return abs(time.time() - (state / CLOCK_FILE).stat().st_mtime) < _STILL_RUNNING
    return False


def _add_orders(cell: StoredCell, file: OrderFile) -> list[str]:
    listed = order_import.order_list(file, cell.scheduler.views.clock())
    try:
        result = cell.scheduler.import_list(cell.time, listed)
    except RefusedError as refusal:
        raise order_import.refusal(file, str(refusal), refusal.more) from None
    note = f"{file.path} adds {count(result.added, 'order')}."
    if known := len(file.orders) - result.added:
        note += f" The cell has the other {known:,} already, and they stay as stored."
    return [note]
