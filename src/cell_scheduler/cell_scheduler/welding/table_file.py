"""Welding times from a table: a row for each job, and a column for each job that may follow."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cell_model.errors import InputError, quote, suggest
from cell_model.files.table_source import TableSource
from cell_model.files.tables.headers import HEADER_WITHIN, titles_of
from cell_model.files.tables.sheet import Line, Sheet
from cell_model.files.tables.spelling import Locale
from cell_model.parsing.values import parse_duration
from cell_model.plant.fields import check_id
from cell_scheduler.welding.welding_cell import Times, out_of_range

MOST_JOBS = 1000
_LARGEST_UNPACKED = 200_000_000
_TITLES = ("machine", "job", "processing")
_NO_SETUP = ("", "-", "\N{EN DASH}", "x")


def read_cell(source: TableSource, notes: list[str]) -> dict[str, Any]:
    """Return the arguments of `WeldingCell`, or raise InputError."""
    path, tables = source.path, list(_tables(source, notes, ("job", "processing")))
    machines: dict[str, tuple[_Table, list[Line]]] = {}
    for table in tables:
        for line in table.lines:
            name = table.cell(line, "machine") or table.sheet.name or ""
            if not name or machines.setdefault(name, (table, []))[0] is not table:
                table.report(line, "machine: name it, and keep its rows on one sheet.")
            else:
                machines[name][1].append(line)
    _raise_problems(tables)
    if len(machines) > 2:
        third, (table, lines) = list(machines.items())[2]
        two = " and ".join(map(quote, list(machines)[:2]))
        table.report(lines[0], f"{quote(third)} is a third machine, after {two}. Keep to two.")
        _raise_problems(tables)
    if len(machines) < 2:
        raise InputError(
            f"{path}: has rows for {'only one' if machines else 'no'} machine. Give it two: start "
            "the table with machine,job,processing and the jobs' names, or use a sheet for each."
        )
    rows = [(table, table.by_job(lines)) for table, lines in machines.values()]
    titles = {title.casefold() for table in tables for title in table.header.cells}
    jobs = list({job: 0 for _, lines in rows for job in lines if job.casefold() in titles})
    if len(jobs) > MOST_JOBS:
        raise InputError(f"{path}: has over {MOST_JOBS} jobs, the most for a table. Use .npz.")
    welds, setups, barred = [], [], []
    for machine, (table, own) in zip(machines, rows, strict=True):
        bars = [j in own and table.cell(own[j], "processing").lower() == "barred" for j in jobs]
        setups.append(table.setups(own, jobs, bars, f" on {quote(machine)}"))
        able = (own.get(job) if not bar else None for job, bar in zip(jobs, bars, strict=True))
        welds.append([table.time(line, "processing") if line else 0 for line in able])
        barred.append(bars)
    _raise_problems(tables)
    names = {"jobs": jobs, "machines": list(machines)}
    return {"processing": welds, "setup": setups, "barred": barred, **names}


def read_setups(
    source: TableSource, notes: list[str], sheet: str, jobs: Sequence[str], barred: Sequence[bool]
) -> Times:
    """Return one machine's set-ups, from a table whose first column has the jobs."""
    able = [job for job, bar in zip(jobs, barred, strict=True) if not bar]
    tables = [one for one in _tables(source, notes, able, least=1) if sheet in ("", one.sheet.name)]
    if len(tables) != 1:
        where = f" on a sheet {quote(sheet)}" if sheet else ""
        raise InputError(
            f"{source.path}: has {len(tables)} tables{where} with the "
            "jobs' names in a header row. Give it one, or name a sheet as in 'times.xlsx#left'."
        )
    setups = tables[0].setups(tables[0].by_job(tables[0].lines), jobs, barred, "")
    _raise_problems(tables)
    return np.array(setups)


def _tables(
    source: TableSource, notes: list[str], titles: Sequence[str], least: int = 2
) -> Iterator["_Table"]:
    """Yield a table for each sheet that has a row with at least `least` of the titles."""
    wanted = {title.casefold() for title in titles}
    sheets, guesses = source.sheets(titles, MOST_JOBS + len(_TITLES) + 1, _LARGEST_UNPACKED)
    notes += guesses
    for sheet in sheets:
        for line in sheet.lines[:HEADER_WITHIN]:
            if len(line.cells) > 1 and len(wanted & set(map(str.casefold, line.cells))) >= least:
                table = _Table(source, sheet, line, own_titles=least > 1)
                if hidden := [row.number for row in table.lines if row.hidden]:
                    notes.append(
                        f"{source.path}:{hidden[0]}: is hidden, and is read like any other row. "
                        "Delete the hidden rows that should not count."
                    )
                yield table
                if sheet.separator:
                    return
                break


def _raise_problems(tables: Iterable["_Table"]) -> None:
    if problems := [problem for table in tables for problem in table.problems]:
        raise InputError.listing(problems)


@dataclass
class _Table:
    source: TableSource
    sheet: Sheet
    header: Line
    own_titles: bool
    """Whether it has the columns machine, job and processing, and not just one of names."""

    def __post_init__(self) -> None:
        self.problems: list[str] = []
        self.lines = [line for line in self.sheet.lines if line.number > self.header.number]
        cells = (cell for line in self.lines for cell in line.cells)
        self._locale = Locale(self.source.spelling, cells, self.sheet.separator)
        self._own = {} if self.own_titles else {"job": 0}
        self._jobs: dict[str, int] = {}
        for at, title in list(enumerate(titles_of(self.header)))[len(self._own) :]:
            folded = title.casefold()
            if self.own_titles and folded in _TITLES and folded not in self._own:
                self._own[folded] = at
            elif title and self._jobs.setdefault(title, at) != at:
                self.report(self.header, f"the column {quote(title)} is repeated. Keep one.")

    def report(self, line: Line, problem: str) -> None:
        """Note what is wrong on a line."""
        sheet = f" sheet {quote(self.sheet.name)}:" if self.sheet.name else ""
        self.problems.append(f"{self.source.path}:{line.number}:{sheet} {problem}")

    def cell(self, line: Line, title: str) -> str:
        """Return the text under one of the table's own titles."""
        return line.cell(self._own.get(title))

    def by_job(self, lines: Iterable[Line]) -> dict[str, Line]:
        """Return one machine's rows."""
        rows: dict[str, Line] = {}
        width = max((*self._own.values(), *self._jobs.values())) + 1
        for line in lines:
            try:
                if line.fault or any(line.cells[width:]):
                    raise ValueError(line.fault or "has more cells than the header. Remove some.")
                job = check_id(self.cell(line, "job"))
                if (first := rows.setdefault(job, line)) is not line:
                    raise ValueError(f"{quote(job)} is on line {first.number} already. Keep one.")
            except ValueError as error:
                self.report(line, str(error))
        return rows

    def setups(
        self, rows: dict[str, Line], jobs: Sequence[str], barred: Sequence[bool], where: str
    ) -> list[list[float]]:
        """Return the matrix, with 0 for the jobs that are barred."""
        columns, known = self._columns(jobs), set(jobs)
        for name in (name for name in {**rows, **columns} if name not in known):
            stray = self.own_titles and name not in rows
            fix = "Add its rows, or remove its column." if stray else suggest(name, jobs)
            self.report(rows.get(name, self.header), f"there is no job {quote(name)}. {fix}")
        able = {job for job, bar in zip(jobs, barred, strict=True) if not bar}
        for job in (job for job in jobs if job in able):
            for kind, present in (("row", rows), ("column", columns)):
                if job not in present:
                    fix = "Add one, or bar the job from this machine."
                    self.report(self.header, f"{quote(job)} has no {kind}{where}. {fix}")
        able &= rows.keys() & columns.keys()
        return [
            [self._setup(rows[a], a, b, columns[b]) if a in able and b in able else 0 for b in jobs]
            for a in jobs
        ]

    def _columns(self, jobs: Sequence[str]) -> dict[str, int]:
        """Return the columns by job, in any letter case. Others count only if they hold times."""
        known, columns = set(jobs), {}
        by_folded_name = {job.casefold(): job for job in jobs if job not in self._jobs}
        for title, at in self._jobs.items():
            job = title if title in known else by_folded_name.pop(title.casefold(), title)
            if job in known or any(_is_time(line.cell(at)) for line in self.lines):
                columns[job] = at
        return columns

    def time(self, line: Line, title: str, at: int | None = None) -> float:
        """Return the seconds in a cell, or 0 after reporting a problem."""
        at = self._own[title] if at is None else at
        text = line.cell(at)
        try:
            if fault := line.cell_faults.get(at):
                raise ValueError(fault)
            if not text:
                raise ValueError("is empty. Write the seconds, or bar the job from this machine.")
            plain = text if at in line.numbers else self._locale.disambiguate(text)
            seconds = parse_duration(plain)
            if fault := out_of_range(seconds):
                raise ValueError(fault)
        except ValueError as error:
            self.report(line, f"{title}: {error}")
            return 0
        return int(seconds) if seconds.is_integer() else seconds

    def _setup(self, line: Line, first: str, then: str, at: int) -> float:
        if first == then and line.cell(at).lower() in _NO_SETUP and at not in line.cell_faults:
            return 0
        return self.time(line, f"set-up to {quote(then)}", at)


def _is_time(text: str) -> bool:
    try:
        return parse_duration(text) >= 0
    except ValueError:
        return False
