"""The files that `cell plan welding` reads: JSON here, and `.npz` and tables beside it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from cell_model.errors import InputError, Location, Problem, quote, suggest
from cell_model.files.json_file import JsonFile
from cell_model.files.table_source import TABLE_SUFFIXES, TableSource
from cell_model.files.tables.spelling import Spelling
from cell_model.plant.fields import check_id
from cell_scheduler.welding import table_file
from cell_scheduler.welding.npz_file import KEYS, read_arrays
from cell_scheduler.welding.welding_cell import Times, WeldingCell, check_shape, out_of_range


def read_welding(
    path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None
) -> WeldingCell:
    """Read a welding cell from JSON, `.npz`, CSV or a workbook, or raise InputError.

    `encoding` and `decimal` ("point" or "comma") are for a table that is ambiguous without them.
    """
    return read_with_notes(TableSource(Path(path), Spelling.named(encoding, None, decimal)), [])


def read_with_notes(source: TableSource, notes: list[str]) -> WeldingCell:
    """Read a welding cell, and add to `notes` what its author may want to check."""
    path = source.path
    if path.suffix.lower() in TABLE_SUFFIXES:
        values = table_file.read_cell(source, notes)
    elif path.suffix.lower() in (".npz", ".npy"):
        with _prefix_errors(path):
            values = read_arrays(path)
    else:
        values = _Document(JsonFile(path, bulk=True), source.spelling, notes).values()
    with _prefix_errors(path):
        return WeldingCell(**values)


@contextmanager
def _prefix_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _Document:
    def __init__(self, source: JsonFile, spelling: Spelling, notes: list[str]) -> None:
        self._source, self._spelling, self._notes = source, spelling, notes

    def values(self) -> dict[str, Any]:
        """Return the arguments of `WeldingCell`."""
        source, data = self._source, self._source.data
        if not isinstance(data, dict):
            raise self._error((), 'is no welding file. Write {"processing": ..., "setup": ...}.')
        problems = [
            *source.repeats,
            *(Problem((k,), f"unknown key. {suggest(k, KEYS)}") for k in data if k not in KEYS),
            *(Problem((), f"{quote(k)} is missing. Add it.") for k in KEYS[:2] if k not in data),
        ]
        if problems:
            raise source.error(problems)
        first = self._list(("processing",), data["processing"], 2, "machine")[0]
        size = len(first) if isinstance(first, list) else 1
        with _prefix_errors(source.path):
            check_shape("processing", (2, size), size)
        values: dict[str, Any] = {}
        values["processing"] = self._rows(("processing",), data["processing"], size)
        for key, count in (("jobs", size), ("machines", 2)):
            if data.get(key) is not None:
                values[key] = self._names(key, data[key], count)
        jobs = values.get("jobs", [str(job) for job in range(size)])
        values["barred"] = self._barred(data.get("barred") or [[], []], jobs)
        values["setup"] = self._setup(data["setup"], jobs, values)
        return values

    def _error(self, place: Location, message: str) -> InputError:
        return self._source.error([Problem(place, message)])

    def _list(self, place: Location, value: object, count: int, noun: str) -> list[Any]:
        if not isinstance(value, list):
            raise self._error(place, f"a list belongs here. Write one with an entry per {noun}.")
        if len(value) != count:
            raise self._error(place, f"has {len(value)} entries. Give it {count}, one per {noun}.")
        return value

    def _rows(self, place: Location, rows: list[Any], size: int) -> Times:
        return np.array([self._row((*place, at), row, size) for at, row in enumerate(rows)])

    def _row(self, place: Location, row: Any, size: int) -> Times:
        if set(map(type, self._list(place, row, size, "job"))) <= {int, float}:
            with suppress(OverflowError):
                if (times := np.array(row)).dtype.kind in "if":
                    return times
        for at, time in enumerate(row):
            if time is None:
                raise self._error((*place, at), "the time is missing. Write a number.")
            if type(time) not in (int, float):
                raise self._error((*place, at), f"{quote(time)} is no number. Write one, unquoted.")
            if fault := out_of_range(time):
                raise self._error((*place, at), fault)
        raise AssertionError(place)

    def _names(self, key: str, value: object, count: int) -> list[str]:
        names: dict[str, int] = {}
        for at, name in enumerate(self._list((key,), value, count, key[:-1])):
            try:
                if type(name) not in (str, int):
                    raise ValueError("a name belongs here. Write one in double quotes.")
                if names.setdefault(check_id(str(name)), at) != at:
                    raise ValueError(f"{quote(name)} is used twice. Rename one.")
            except ValueError as error:
                raise self._error((key, at), str(error)) from None
        return list(names)

    def _barred(self, value: object, jobs: list[str]) -> Times:
        barred, known = np.zeros((2, len(jobs)), bool), {job: at for at, job in enumerate(jobs)}
        for machine, listed in enumerate(self._list(("barred",), value, 2, "machine")):
            if not isinstance(listed, list):
                fix = "list the jobs that may not go on this machine."
                raise self._error(("barred", machine), fix)
            for at, job in enumerate(map(str, listed)):
                if job not in known:
                    fix = f"there is no job {quote(job)}. {suggest(job, jobs)}"
                    raise self._error(("barred", machine, at), fix)
                barred[machine, known[job]] = True
        return barred

    def _setup(self, value: object, jobs: list[str], values: dict[str, Any]) -> Times:
        matrices = []
        for machine, entry in enumerate(self._list(("setup",), value, 2, "machine")):
            if not isinstance(entry, str):
                rows = self._list(("setup", machine), entry, len(jobs), "job")
                matrices.append(self._rows(("setup", machine), rows, len(jobs)))
            elif "jobs" in values:
                file, _, sheet = entry.partition("#")
                table = TableSource(self._source.path.parent / file, self._spelling)
                barred = values["barred"][machine]
                matrices.append(table_file.read_setups(table, self._notes, sheet, jobs, barred))
            else:
                raise self._error(("setup", machine), 'a table uses names. Add "jobs": ["a", "b"].')
        return np.array(matrices)
