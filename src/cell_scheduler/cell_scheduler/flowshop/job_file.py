"""Reading a table of jobs and their times."""

from dataclasses import dataclass

from cell_model.errors import quote
from cell_model.files.table_file import Column, ColumnType, Row, read_table
from cell_model.files.table_source import TableSource
from cell_model.parsing.values import parse_duration
from cell_model.plant.fields import check_id

_LONGEST_TIME = 1e9
_TOTALS = {"total", "totals", "grand total", "sum"}
_COLUMNS = (
    Column("job", ("id", "job id", "order", "order id")),
    Column("cobot", ("cobot time", "robot", "robot time"), kind=ColumnType.TIME),
    Column("worker", ("worker time", "assembly time"), kind=ColumnType.TIME),
)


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
    jobs: list[Job] = []
    lines: dict[str, int] = {}

    def take(row: Row) -> list[str]:
        name, times, problems = row.cells["job"], [], []
        try:
            _check_name(name)
            if (first := lines.setdefault(name, row.line)) != row.line:
                problems.append(f"job: {quote(name)} is on line {first} already. Rename one.")
        except ValueError as error:
            problems.append(f"job: {error}")
        for stage in ("cobot", "worker"):
            try:
                times.append(_parse_time(row.cells[stage]))
            except ValueError as error:
                problems.append(f"{stage}: {error}")
        if not problems:
            jobs.append(Job(name, *times))
        return problems

    table = read_table(source, _COLUMNS, take)
    return JobFile(tuple(jobs), tuple(table.notes))


def _check_name(name: str) -> None:
    check_id(name)
    if name.casefold().rstrip(":") in _TOTALS:
        raise ValueError(f"{quote(name)} looks like a row of totals. Remove it, or rename the job.")


def _parse_time(text: str) -> float:
    if not text:
        raise ValueError("is empty. Write the seconds, or 0 if the job skips this stage.")
    seconds = parse_duration(text)
    if seconds < 0:
        raise ValueError(f"{quote(text)} is negative. Write 0 or more.")
    if seconds > _LONGEST_TIME:
        raise ValueError(f"{quote(text)} is too long. Write {_LONGEST_TIME:.0f} s or less.")
    return seconds
