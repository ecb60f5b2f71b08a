"""Reading a table from CSV or xlsx, as people and spreadsheets save it."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from cell_model.errors import InputError, quote, suggest
from cell_model.files.sheet import Line, Sheet
from cell_model.files.spelling import Habits
from cell_model.files.table_source import TableSource

_HEADER_WITHIN = 30
_OWN_UNIT = r"[\W_](s|sec|secs|seconds|pcs)\W*$"


class Holds(Enum):
    """What a column holds, which decides what can be in doubt about its spelling."""

    TEXT = auto()
    COUNT = auto()
    TIME = auto()


@dataclass(frozen=True)
class Column:
    """A column that a table may have, and the other headers that it goes by."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True
    holds: Holds = Holds.TEXT


@dataclass(frozen=True)
class Row:
    """The trimmed text of a row's cells by column, and its line in the file."""

    line: int
    cells: Mapping[str, str]


@dataclass(frozen=True)
class Table:
    """A table's rows, and notes on the columns that were passed over."""

    rows: list[Row]
    notes: list[str]
    headers: tuple[str, ...]
    columns: dict[str, str]


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    line: Line
    positions: dict[Column, int]


def read_table(
    source: TableSource,
    columns: Sequence[Column],
    take: Callable[[Row], Iterable[str]],
    words: Collection[str] = (),
) -> Table:
    """Read the rows under the first line that has every required header, or raise InputError.

    `take` is given each sound row and returns what is wrong with its values, so that one error
    can list those problems together with the table's own.
    """
    path = source.path
    sheets, notes = source.sheets(words)
    header = _find_header(path, sheets, columns)
    problems, unused = _other_titles(path, header, columns)
    notes += unused
    below = [line for line in header.sheet.lines if line.number > header.line.number]
    figures = [at for column, at in header.positions.items() if column.holds is not Holds.TEXT]
    typed = (_typed(line, at) for line in below for at in figures)
    habits = Habits(source.spelling, typed, header.sheet.separator)
    blank = {column.name: "" for column in columns}
    rows = []
    for line in (line for line in below if line.cells != header.line.cells):
        given, doubts = _cells(header, line, habits)
        if not (found := list(_faults(header, line))):
            if any(given.values()):
                rows.append(Row(line.number, blank | given))
                in_doubt = tuple(f"{name}:" for name in doubts)
                found += doubts.values()
                found += (problem for problem in take(rows[-1]) if not problem.startswith(in_doubt))
            else:
                notes.append(f"{path}:{line.number}: has nothing in the columns that are used.")
        problems += [f"{path}:{line.number}: {problem}" for problem in found]
    if problems:
        raise InputError.listing(problems)
    titles = header.line.cells
    used = {column.name: titles[at] for column, at in header.positions.items()}
    return Table(rows, notes, tuple(filter(None, titles)), used)


def _typed(line: Line, at: int) -> str:
    return line.cells[at] if at < len(line.cells) and at not in line.numbers else ""


def _cells(header: _Header, line: Line, habits: Habits) -> tuple[dict[str, str], dict[str, str]]:
    """Return a line's text by column, and what is in doubt in each."""
    given, doubts = {}, {}
    for column, at in header.positions.items():
        given[column.name] = line.cells[at] if at < len(line.cells) else ""
        if column.holds is not Holds.TEXT and (text := _typed(line, at)):
            try:
                given[column.name] = habits.settle(text, whole=column.holds is Holds.COUNT)
            except ValueError as doubt:
                doubts[column.name] = f"{column.name}: {doubt}"
    return given, doubts


def _find_header(path: Path, sheets: Iterable[Sheet], columns: Sequence[Column]) -> _Header:
    required = [column for column in columns if column.required]
    mend = f"Start the table with the line: {','.join(column.name for column in required)}"
    nearest = (len(required) + 1, f"1: is empty. {mend}")
    found = []
    for sheet in sheets:
        for line in sheet.lines[:_HEADER_WITHIN]:
            positions = _positions(line.cells, columns)
            missing = [quote(column.name) for column in required if column not in positions]
            if not missing and not line.fault:
                found.append(_Header(sheet, line, positions))
                break
            if len(missing) < nearest[0] or line.fault:
                problem = line.fault or f"the header has no column {' or '.join(missing)}. {mend}"
                nearest = (min(len(missing), nearest[0]), f"{line.number}: {problem}")
        if found and sheet.separator:
            break
    if len(found) > 1:
        names = " and ".join(quote(header.sheet.name) for header in found)
        raise InputError(f"{path}: the sheets {names} each hold a table. Hide all but one.")
    if not found:
        raise InputError(f"{path}:{nearest[1]}")
    return found[0]


def _fold(title: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub(_OWN_UNIT, "", title[:200].casefold()))


def _positions(titles: list[str], columns: Sequence[Column]) -> dict[Column, int]:
    """Return where each column is. Its own name goes before a synonym."""
    folded = [_fold(title) for title in titles]
    positions: dict[Column, int] = {}
    for column in columns:
        for name in map(_fold, (column.name, *column.synonyms)):
            if name in folded:
                positions.setdefault(column, folded.index(name))
    return positions


def _other_titles(
    path: Path, header: _Header, columns: Sequence[Column]
) -> tuple[list[str], list[str]]:
    """Return the titles that seem meant for one of the columns as problems, the rest as notes."""
    titles = header.line.cells
    used = {_fold(titles[index]): column.name for column, index in header.positions.items()}
    absent = [column for column in columns if column not in header.positions]
    problems, notes = [], []
    for index, title in enumerate(titles):
        if not title or index in header.positions.values():
            continue
        place = f"{path}:{header.line.number}: column {quote(title)}"
        first_word = re.split(r"[\W_]", title)[0]
        mend = suggest(title, [column.name for column in absent])
        if name := used.get(_fold(title)):
            problems.append(f"{place} gives the {name} a second time. Remove or rename one.")
        elif meant := next(iter(_positions([first_word], absent)), None):
            problems.append(
                f"{place} is unknown. Name it {quote(meant.name)} and put any unit in its cells, "
                "or name it something else."
            )
        elif mend.startswith("Did you mean"):
            problems.append(f"{place} is unknown. {mend}")
        else:
            notes.append(f"{place} is not used.")
    return problems, notes


def _faults(header: _Header, line: Line) -> Iterator[str]:
    if line.fault:
        yield line.fault
        return
    separator, titles = header.sheet.separator, header.line.cells
    width = max(index for index, title in enumerate(titles) if title) + 1
    if separator and any(line.cells[width:]):
        yield (
            "has more cells than the header. Give each column a title, "
            f"and put quotes around a value that holds {quote(separator)}."
        )
    for column, index in header.positions.items():
        if index in line.cell_faults:
            yield f"{column.name}: {line.cell_faults[index]}"
