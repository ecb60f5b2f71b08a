"""Reading a table from text or a workbook, as people and spreadsheets save it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from cell_model.errors import InputError, quote, some_names
from cell_model.files.headers import HEADER_WITHIN, misspelling, several_tables, titles_of
from cell_model.files.sheet import Line, Sheet
from cell_model.files.spelling import Locale
from cell_model.files.table_source import TableSource
from cell_model.parsing.folding import fold


class ColumnType(Enum):
    """What a column holds. Counts and times are read by the table's locale."""

    TEXT = auto()
    COUNT = auto()
    TIME = auto()


@dataclass(frozen=True)
class Column:
    """A column that a table may have, and the other headers that it may appear under."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True
    kind: ColumnType = ColumnType.TEXT


@dataclass(frozen=True)
class Row:
    """The trimmed text of a row's cells by column, and its line in the file."""

    line: int
    cells: Mapping[str, str]


@dataclass(frozen=True)
class Table:
    """A table's rows, and notes on the columns that were ignored."""

    rows: list[Row]
    notes: list[str]


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    line: Line
    positions: dict[Column, int]


def read_table(
    source: TableSource,
    columns: Sequence[Column],
    check_row: Callable[[Row], Iterable[str]],
    words: Collection[str] = (),
) -> Table:
    """Read the rows under the first line that has every required header, or raise InputError.

    `check_row` is given each well-formed row and returns what is wrong with its values, so that one
    error can list those problems together with the table's own.
    """
    path = source.path
    sheets, notes = source.sheets(words)
    header = _find_header(path, sheets, columns)
    problems, unused = _other_titles(path, header, columns)
    notes += unused
    below = [line for line in header.sheet.lines if line.number > header.line.number]
    figures = [at for column, at in header.positions.items() if column.kind is not ColumnType.TEXT]
    typed = (_typed(line, at) for line in below for at in figures)
    locale = Locale(source.spelling, typed, header.sheet.separator)
    blank = {column.name: "" for column in columns}
    rows = []
    for line in (line for line in below if line.cells != header.line.cells):
        given, ambiguities = _cells(header, line, locale)
        if not (found := list(_faults(header, line))):
            if any(given.values()):
                rows.append(Row(line.number, blank | given))
                reported = tuple(f"{name}:" for name in ambiguities)
                found += ambiguities.values()
                found += (
                    problem for problem in check_row(rows[-1]) if not problem.startswith(reported)
                )
            else:
                notes.append(f"{path}:{line.number}: has nothing in the columns that are used.")
        problems += [f"{path}:{line.number}: {problem}" for problem in found]
    if problems:
        raise InputError.listing(problems)
    taken = {row.line for row in rows}
    return Table(rows, notes + hidden_note(path, (line for line in below if line.number in taken)))


def cell_at(line: Line, at: int) -> str:
    """Return a cell, which is empty if the line ends before it."""
    return line.cells[at] if at < len(line.cells) else ""


def hidden_note(path: Path, taken: Iterable[Line]) -> list[str]:
    """Return a note on the lines that were taken although they are hidden, if there are any."""
    numbers = [str(line.number) for line in taken if line.hidden]
    if not numbers:
        return []
    named = some_names(numbers, most=10)
    rows = f"lines {named} are hidden, and were"
    if len(numbers) == 1:
        rows = f"line {named} is hidden, and was"
    return [f"{path}: {rows} read like the rest. To leave a row out, delete it."]


def shape_fault(sheet: Sheet, header: Line, line: Line) -> str | None:
    """Return why a line's cells do not line up with the header, or None if they do."""
    if line.fault or not sheet.separator:
        return line.fault
    width = len(header.cells)
    while width and not header.cells[width - 1]:
        width -= 1
    if any(line.cells[width:]):
        return (
            "has more cells than the header. Give each column a title, "
            f"and put quotes around a value that holds {quote(sheet.separator)}."
        )
    return None


def _typed(line: Line, at: int) -> str:
    return "" if at in line.numbers else cell_at(line, at)


def _cells(header: _Header, line: Line, locale: Locale) -> tuple[dict[str, str], dict[str, str]]:
    """Return a line's text by column, and a message for each ambiguous cell."""
    given = {}
    ambiguities = {}
    for column, at in header.positions.items():
        given[column.name] = cell_at(line, at)
        if column.kind is not ColumnType.TEXT and (text := _typed(line, at)):
            try:
                given[column.name] = locale.disambiguate(
                    text, whole=column.kind is ColumnType.COUNT
                )
            except ValueError as error:
                ambiguities[column.name] = f"{column.name}: {error}"
    return given, ambiguities


def _find_header(path: Path, sheets: Iterable[Sheet], columns: Sequence[Column]) -> _Header:
    required = [column for column in columns if column.required]
    fix = f"Start the table with the line: {','.join(column.name for column in required)}"
    nearest = (len(required) + 1, f"1: is empty. {fix}")
    found = []
    for sheet in sheets:
        for line in sheet.lines[:HEADER_WITHIN]:
            positions = _positions(line.cells, columns)
            missing = [quote(column.name) for column in required if column not in positions]
            if not missing and not line.fault:
                found.append(_Header(sheet, line, positions))
                break
            if len(missing) < nearest[0] or line.fault:
                problem = line.fault or f"the header has no column {' or '.join(missing)}. {fix}"
                nearest = (min(len(missing), nearest[0]), f"{line.number}: {problem}")
        if found and sheet.separator:
            break
    if len(found) > 1:
        raise several_tables(path, (header.sheet for header in found))
    if not found:
        raise InputError(f"{path}:{nearest[1]}")
    return found[0]


def _positions(titles: list[str], columns: Sequence[Column]) -> dict[Column, int]:
    """Return where each column is. Its own name takes precedence over a synonym."""
    folded = [fold(title) for title in titles]
    positions: dict[Column, int] = {}
    for column in columns:
        for name in map(fold, (column.name, *column.synonyms)):
            if name in folded:
                positions.setdefault(column, folded.index(name))
    return positions


def _other_titles(
    path: Path, header: _Header, columns: Sequence[Column]
) -> tuple[list[str], list[str]]:
    """Return the titles that seem meant for one of the columns as problems, the rest as notes."""
    titles = titles_of(header.line)
    used = {fold(titles[index]): column.name for column, index in header.positions.items()}
    absent = {
        column.name: set(map(fold, (column.name, *column.synonyms)))
        for column in columns
        if column not in header.positions
    }
    problems = []
    notes = []
    for index, title in enumerate(titles):
        if not title or index in header.positions.values():
            continue
        place = f"{path}:{header.line.number}: column {quote(title)}"
        if name := used.get(fold(title)):
            problems.append(f"{place} gives the {name} a second time. Remove or rename one.")
        elif typo := misspelling(title, absent):
            problems.append(f"{place} is unknown. {typo[1]}")
        else:
            notes.append(f"{place} is not used.")
    return problems, notes


def _faults(header: _Header, line: Line) -> Iterator[str]:
    if fault := shape_fault(header.sheet, header.line, line):
        yield fault
    for column, index in header.positions.items():
        if index in line.cell_faults:
            yield f"{column.name}: {line.cell_faults[index]}"
