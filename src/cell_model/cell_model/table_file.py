"""Reading a table from CSV or xlsx, as people and spreadsheets save it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cell_model.errors import InputError, quote, suggest
from cell_model.sheet import Line, Sheet, split_text
from cell_model.text_file import decode, read_bytes

_HEADER_WITHIN = 30
_THOUSANDS = r"[1-9]\d{0,2}\.\d{3}"
_OWN_UNIT = r"[\W_](s|sec|secs|seconds|pcs)\W*$"


@dataclass(frozen=True)
class Column:
    """A column that a table may have, and the other headers that it goes by.

    A `numeric` column may hold fractions, so it matters which mark is the decimal one.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = False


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


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    line: Line
    positions: dict[Column, int]


def read_table(
    path: Path, columns: Sequence[Column], take: Callable[[Row], Iterable[str]] = lambda row: ()
) -> Table:
    """Read the rows under the first line that has every required header, or raise InputError.

    `take` is given each sound row and returns what is wrong with its values, so that one error
    can list those problems together with the table's own.
    """
    header = _find_header(path, columns)
    problems, notes = _other_titles(path, header, columns)
    blank = {column.name: "" for column in columns}
    rows = []
    point_in_doubt = _is_point_in_doubt(header)
    for line in header.sheet.lines:
        if line.number <= header.line.number or line.cells == header.line.cells:
            continue
        given = {c.name: line.cells[i] for c, i in header.positions.items() if i < len(line.cells)}
        row = Row(line.number, blank | given)
        if not (found := list(_faults(header, line, point_in_doubt))):
            if any(given.values()):
                rows.append(row)
                found += take(row)
            else:
                notes.append(f"{path}:{line.number}: has nothing in the columns that are used.")
        problems += [f"{path}:{line.number}: {problem}" for problem in found]
    if problems:
        raise InputError.listing(problems)
    return Table(rows, notes)


def read_sheets(path: Path, columns: int = 200) -> Iterable[Sheet]:
    """Return a workbook's sheets, up to so many columns, or text split by each separator."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or locked Excel file. Save it as plain xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        from cell_model.workbook import read_workbook

        return read_workbook(path, content, columns)
    return split_text(decode(path, content))


def _find_header(path: Path, columns: Sequence[Column]) -> _Header:
    required = [column for column in columns if column.required]
    mend = f"Start the table with the line: {','.join(column.name for column in required)}"
    nearest = (len(required) + 1, f"1: is empty. {mend}")
    found = []
    for sheet in read_sheets(path):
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


def doubts_points(sheet: Sheet, numbers: Iterable[str]) -> bool:
    """Where CSV has semicolons, 1.000 tends to be a thousand, unless a 2.5 shows otherwise."""
    return sheet.separator == ";" and not any(
        re.fullmatch(r"\d+\.\d+", text) and not re.fullmatch(_THOUSANDS, text) for text in numbers
    )


def doubt_about(text: str) -> str | None:
    """Return what is unclear about a number in a sheet whose points are in doubt."""
    if not re.fullmatch(_THOUSANDS, text):
        return None
    return (
        f"{quote(text)} may have a decimal point or a thousands separator. "
        f"Write {text.replace('.', '')} or {text}0."
    )


def _is_point_in_doubt(header: _Header) -> bool:
    numeric = [index for column, index in header.positions.items() if column.numeric]
    cells = (line.cells[i] for line in header.sheet.lines for i in numeric if i < len(line.cells))
    return doubts_points(header.sheet, cells)


def _faults(header: _Header, line: Line, point_in_doubt: bool) -> Iterator[str]:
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
        text = line.cells[index] if index < len(line.cells) else ""
        if index in line.cell_faults:
            yield f"{column.name}: {line.cell_faults[index]}"
        elif column.numeric and point_in_doubt and (doubt := doubt_about(text)):
            yield f"{column.name}: {doubt}"
