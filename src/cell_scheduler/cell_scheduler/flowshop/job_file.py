"""Reading a table of jobs and their times."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cell_model.errors import InputError, quote
from cell_model.files.table_source import TableSource
from cell_model.files.tables.headers import (
    HEADER_WITHIN,
    hidden_note,
    several_tables,
    shape_fault,
    titles_of,
)
from cell_model.files.tables.sheet import Line, Sheet
from cell_model.files.tables.spelling import Locale
from cell_model.parsing.folding import fold
from cell_model.parsing.values import parse_duration
from cell_model.plant.fields import check_id

_LONGEST_TIME = 1e9
_TOTALS = {"total", "totals", "grand total", "sum"}
_STAGES = ("cobot", "worker")
# The headers that each column may have, the preferred one first.
_HEADERS = {
    "job": ("job", "id", "job id", "order", "order id"),
    "cobot": ("cobot", "cobot time", "robot", "robot time"),
    "worker": ("worker", "worker time", "assembly time"),
}


@dataclass(frozen=True)
class Job:
    """An order, and the seconds that the whole of it takes at each stage."""

    id: str
    cobot_time: float
    worker_time: float


@dataclass(frozen=True)
class JobFile:
    """A valid table's jobs in order of arrival, and notes on what in it was ignored."""

    jobs: tuple[Job, ...]
    notes: tuple[str, ...]


def read_jobs(source: TableSource) -> JobFile:
    """Read a `job,cobot,worker` table, or raise InputError with all that is wrong in it."""
    path = source.path
    sheets, notes = source.sheets()
    sheet, header = _find_header(path, sheets)
    columns = _columns(header)
    problems = []
    titles = titles_of(header)
    used = {fold(titles[at]): name for name, at in columns.items()}
    for title in (title for at, title in enumerate(titles) if title and at not in columns.values()):
        place = f"{path}:{header.number}: column {quote(title)}"
        if repeated := used.get(fold(title)):
            problems.append(f"{place} gives the {repeated} a second time. Remove or rename one.")
        else:
            notes.append(f"{place} is not used.")
    below = [line for line in sheet.lines if line.number > header.number]
    times = [columns[stage] for stage in _STAGES]
    typed = (line.cell(at) for line in below for at in times if at not in line.numbers)
    locale = Locale(source.spelling, typed, sheet.separator)
    jobs = []
    taken: dict[str, Line] = {}
    for line in (line for line in below if line.cells != header.cells):
        faults = [shape_fault(sheet, header, line)]
        faults += (
            f"{name}: {line.cell_faults[at]}"
            for name, at in columns.items()
            if at in line.cell_faults
        )
        if any(faults):
            problems += (f"{path}:{line.number}: {fault}" for fault in faults if fault)
        elif not any(map(line.cell, columns.values())):
            notes.append(f"{path}:{line.number}: has nothing in the columns that are used.")
        elif isinstance(job := _read_job(line, columns, locale, taken), Job):
            jobs.append(job)
        else:
            problems += (f"{path}:{line.number}: {problem}" for problem in job)
    if problems:
        raise InputError.listing(problems)
    return JobFile(tuple(jobs), (*notes, *hidden_note(path, taken.values())))


def _find_header(path: Path, sheets: Iterable[Sheet]) -> tuple[Sheet, Line]:
    """Return the first line that has all three headers, or report the line that comes nearest."""
    fix = f"Start the table with the line: {','.join(_HEADERS)}"
    problem = f"1: is empty. {fix}"
    fewest_missing = len(_HEADERS) + 1
    found = []
    for sheet in sheets:
        for line in sheet.lines[:HEADER_WITHIN]:
            columns = _columns(line)
            missing = [quote(name) for name in _HEADERS if name not in columns]
            if not missing and not line.fault:
                found.append((sheet, line))
                break
            if len(missing) < fewest_missing or line.fault:
                fault = line.fault or f"the header has no column {' or '.join(missing)}. {fix}"
                problem = f"{line.number}: {fault}"
                fewest_missing = min(len(missing), fewest_missing)
        if found and sheet.separator:
            break
    if len(found) > 1:
        raise several_tables(path, (sheet for sheet, _ in found))
    if not found:
        raise InputError(f"{path}:{problem}")
    return found[0]


def _columns(header: Line) -> dict[str, int]:
    """Return the position of each column that a line has a header for."""
    folded = [fold(title) for title in header.cells]
    columns: dict[str, int] = {}
    for name, headers in _HEADERS.items():
        for key in map(fold, headers):
            if key in folded:
                columns.setdefault(name, folded.index(key))
    return columns


def _read_job(
    line: Line, columns: dict[str, int], locale: Locale, taken: dict[str, Line]
) -> Job | list[str]:
    """Return a line's job or its problems, and add its name to those that are `taken`."""
    problems = []
    texts = {}
    for stage in _STAGES:
        text = line.cell(columns[stage])
        try:
            texts[stage] = text if columns[stage] in line.numbers else locale.disambiguate(text)
        except ValueError as error:
            problems.append(f"{stage}: {error}")
    name = line.cell(columns["job"])
    try:
        check_id(name)
        if name.casefold().rstrip(":") in _TOTALS:
            fix = "Remove it, or rename the job."
            problems.append(f"job: {quote(name)} looks like a row of totals. {fix}")
        elif (first := taken.setdefault(name, line)) is not line:
            problems.append(f"job: {quote(name)} is on line {first.number} already. Rename one.")
    except ValueError as error:
        problems.append(f"job: {error}")
    times = []
    for stage, text in texts.items():
        try:
            times.append(_parse_time(text))
        except ValueError as error:
            problems.append(f"{stage}: {error}")
    return problems or Job(name, *times)


def _parse_time(text: str) -> float:
    if not text:
        raise ValueError("is empty. Write the seconds, or 0 if the job skips this stage.")
    seconds = parse_duration(text)
    if seconds < 0:
        raise ValueError(f"{quote(text)} is negative. Write 0 or more.")
    if seconds > _LONGEST_TIME:
        raise ValueError(f"{quote(text)} is too long. Write {_LONGEST_TIME:.0f} s or less.")
    return seconds
