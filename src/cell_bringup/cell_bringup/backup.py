"""Copying a state folder, also while its cell runs."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from cell_bringup.clock_file import CLOCK_FILE
from cell_bringup.map_copy import MAP_FILES
from cell_bringup.state_folder import PLANT_IN_USE, plant_in
from cell_model.errors import InputError
from cell_model.state.diagnostics import devices
from cell_runtime.storage.durable import put_in_place, write_durably
from cell_runtime.storage.journal import JournalReader
from cell_runtime.storage.work_count import count_file
from cell_scheduler.book import events
from mau_fleet.driver.marks import Mark, mark_file
from mau_fleet.inventory import events as fleet_events
from worker_hmi.api.access import KEY_FILE


def back_up(state: Path, copy: Path) -> None:
    """Make a new folder that a cell can start from, or raise InputError and make none."""
    plant = plant_in(state)
    try:
        if copy.exists() and not (copy.is_dir() and not any(copy.iterdir())):
            raise InputError(f"{copy}: exists already, and is left as it is. Name a new folder.")
        copy.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".unfinished-backup-", dir=copy.parent))
        try:
            # Counts, stock, orders, clock: no copy may be ahead of the file that it depends on.
            counts = [count_file(state, device).name for device in devices(plant)]
            marks = [mark_file(state, mau.id, mark).name for mau in plant.maus for mark in Mark]
            _copy_files(state, draft, PLANT_IN_USE, *MAP_FILES, KEY_FILE, *counts, *marks)
            stock = [fleet_events.JOURNAL_FILE] if plant.floor else []
            for name in (*stock, events.JOURNAL_FILE):
                with closing(JournalReader[object](state / name, ())) as journal:
                    journal.copy_to(draft / name)
            _copy_files(state, draft, CLOCK_FILE)
            put_in_place(draft, copy)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"{error.filename or copy}: {error.strerror}. No backup was made. Run as the owner of "
            "the state folder, and name a place that you can write to."
        ) from None


def _copy_files(state: Path, copy: Path, *names: str) -> None:
    for name in names:
        if (file := state / name).exists():
            write_durably(copy / name, file.read_bytes(), file.stat().st_mode)
