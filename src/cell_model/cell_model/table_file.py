"""Reading a table from CSV or xlsx, as people and spreadsheets save it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from cell_model.errors import InputError, quote, suggest
from cell_model.text_file import LARGEST_FILE, decode, read_bytes

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30
_MOST_ROWS = 200_000
_MOST_COLUMNS = 200

_Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    """A column that a table may have, and the other headers that it goes by."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True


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


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    """Read the rows under the first line that has every required header, or raise InputError."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or locked Excel file. Save it as plain xlsx or CSV.")
    readings = _sheets(path, content) if content.startswith(b"PK") else _splits(path, content)
    known = {_fold(text): c.name for c in columns for text in (c.name, *c.synonyms)}
    required = [column.name for column in columns if column.required]
    nearest = (1, required)
    for lines in readings:
        for index, (line, cells) in enumerate(lines[:_HEADER_WITHIN]):
            header = [known.get(_fold(cell)) for cell in cells]
            missing = [name for name in required if name not in header]
            if not missing:
                return _table(path, columns, header, lines[index:])
            nearest = min(nearest, (line, missing), key=lambda found: len(found[1]))
    raise InputError(
        f"{path}:{nearest[0]}: the header has no column {' or '.join(map(quote, nearest[1]))}. "
        f"Start the table with the line: {','.join(required)}"
    )


def _fold(header: str) -> str:
    return re.sub(r"[\W_]+", "", header).casefold()


def _table(
    path: Path, columns: Sequence[Column], header: list[str | None], lines: list[_Line]
) -> Table:
    (header_line, titles), *body = lines
    problems, notes = [], []
    absent = [column.name for column in columns if column.name not in header]
    for index, (name, title) in enumerate(zip(header, titles, strict=True)):
        place = f"{path}:{header_line}: column {quote(title)}"
        if name and name in header[:index]:
            problems.append(f"{place} gives the {name} a second time. Remove or rename one.")
        elif title and not name:
            mend = suggest(title, absent)
            if mend.startswith("Did you mean"):
                problems.append(f"{place} is unknown. {mend}")
            notes.append(f"{place} is not used.")
    rows = []
    for line, cells in body:
        if any(cells[len(header) :]):
            problems.append(
                f"{path}:{line}: has more cells than the header. "
                "Put quotes around a value that holds the separator."
            )
        elif cells != titles:
            given = {name: cell for name, cell in zip(header, cells, strict=False) if name}
            rows.append(Row(line, {column.name: "" for column in columns} | given))
    if problems:
        raise InputError.listing(problems)
    return Table(rows, notes)


def _trim(cell: str) -> str:
    return re.sub(r"[\u200b\ufeff]", "", cell).replace("\xa0", " ").strip()


def _splits(path: Path, content: bytes) -> Iterator[list[_Line]]:
    """Yield the text split by each likely separator; the header shows which one is right."""
    text = decode(path, content).replace("\0", "\ufffd")
    broken = None
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        lines, line = [], 1
        try:
            for cells in reader:
                if any(trimmed := [_trim(cell) for cell in cells]):
                    lines.append((line, trimmed))
                line = reader.line_num + 1
        except csv.Error as error:
            broken = broken or f"{path}:{line}: is not CSV ({error}). Close the quote on this line."
        else:
            yield lines
    if broken:
        raise InputError(broken)


def _sheets(path: Path, content: bytes) -> list[list[_Line]]:
    import openpyxl  # noqa: PLC0415 - slow to import, and most tables are CSV

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > 10 * LARGEST_FILE:
            raise InputError(f"{path}: is too large once unpacked. Split it.")  # noqa: TRY301
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = []
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # type: ignore[union-attr]
                lines = []
                for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    if any(cells := [_cell_text(value) for value in values[:_MOST_COLUMNS]]):
                        lines.append((line, cells))
                    if len(lines) > _MOST_ROWS:
                        raise InputError(f"{path}: has over {_MOST_ROWS} rows. Split it.")  # noqa: TRY301
                sheets.append(lines)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, zlib and XML through.
        raise InputError(f"{path}: is not a sound xlsx file ({error}). Save it again.") from None
    return sheets


def _cell_text(value: object) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        # The exponent keeps 1.234 from looking like a thousand with a separator.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\1e0", f"{value}")
    return "" if value is None else _trim(str(value))
