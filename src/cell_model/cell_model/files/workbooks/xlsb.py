"""Excel's binary xlsb files. The numbers and layouts of the records are those of [MS-XLSB]."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget
from cell_model.files.workbooks import cell_text
from cell_model.files.workbooks.archive import Archive
from cell_model.files.workbooks.cell_text import Cell
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import GENERAL, NumberFormat, numbered_format

_ROW = 0
_SHARED_STRING = 19
_NUMBER_FORMAT = 44
_STYLE = 47
_END_OF_SHEET = 130
_BOOK_SETTINGS = 153
_SHEET_ENTRY = 156
_MERGED_RANGE = 176
_BEGIN_CELL_STYLES = 617
_END_CELL_STYLES = 618

_BLANK, _PACKED_NUMBER, _ERROR, _BOOLEAN, _NUMBER, _TEXT, _STRING_INDEX = range(1, 8)
_RICH_TEXT = 62
# A formula's record begins like that of its result.
_FORMULAS = {8: _TEXT, 9: _NUMBER, 10: _BOOLEAN, 11: _ERROR}
# These leave out the column, and mean the next one.
_SHORT_CELLS = {kind + 11: kind for kind in range(_BLANK, _STRING_INDEX + 1)}
_CELLS = {kind: kind for kind in (*_SHORT_CELLS.values(), _RICH_TEXT)} | _FORMULAS

_ROW_IS_HIDDEN = 0x10
_NO_TEXT = 0xFFFFFFFF


@dataclass(frozen=True)
class _Book:
    """What all the sheets of a workbook share."""

    strings: list[Cell]
    formats: dict[int, NumberFormat]
    epoch: datetime


def read_xlsb(archive: Archive, main: str, budget: Budget) -> list[Sheet]:
    """Return the visible worksheets of the workbook whose main part is named."""
    links = archive.links(main)
    epoch = cell_text.EPOCH_1900
    visible: list[tuple[str, str]] = []
    for kind, data in _records(archive.read(main), budget):
        if kind == _BOOK_SETTINGS and data[0] & 1:
            epoch = cell_text.EPOCH_1904
        elif kind == _SHEET_ENTRY and _integer(data, 0) == 0:
            link, end = _string(data, 8)
            if link and links[link].kind == "worksheet":
                budget.sheets.check(len(visible) + 1)
                visible.append((_string(data, end)[0], links[link].part))
    strings = archive.linked(links, "sharedStrings")
    styles = archive.linked(links, "styles")
    book = _Book(
        _strings(archive.read(strings), budget) if strings else [],
        _formats(archive.read(styles), budget) if styles else {},
        epoch,
    )
    return [_sheet(name, archive.read(part), book, budget) for name, part in visible]


def _strings(part: bytes, budget: Budget) -> list[Cell]:
    strings = []
    for kind, data in _records(part, budget):
        if kind == _SHARED_STRING:
            budget.strings.spend(1)
            strings.append(cell_text.text_cell(_string(data, 1)[0]))
    return strings


def _formats(part: bytes, budget: Budget) -> dict[int, NumberFormat]:
    """Return the number formats by style index."""
    codes: dict[int, str] = {}
    numbers: list[int] = []
    in_cell_styles = False
    for kind, data in _records(part, budget):
        if kind == _NUMBER_FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _string(data, 2)[0]
        elif kind in (_BEGIN_CELL_STYLES, _END_CELL_STYLES):
            in_cell_styles = kind == _BEGIN_CELL_STYLES
        elif kind == _STYLE and in_cell_styles:
            budget.definitions.spend(1)
            numbers.append(struct.unpack_from("<H", data, 2)[0])
    return {index: numbered_format(number, codes) for index, number in enumerate(numbers)}


def _sheet(name: str, part: bytes, book: _Book, budget: Budget) -> Sheet:
    grid = Grid(name, budget)
    row = 0
    column = -1
    for kind, data in _records(part, budget):
        if kind in _CELLS:
            column = _integer(data, 0)
            grid.put(row, column, _cell(_CELLS[kind], data[4:], book))
        elif kind in _SHORT_CELLS:
            column += 1
            grid.put(row, column, _cell(_SHORT_CELLS[kind], data, book))
        elif kind == _ROW:
            row = _integer(data, 0) + 1
            column = -1
            if data[11] & _ROW_IS_HIDDEN:
                grid.hide(range(row, row + 1))
        elif kind == _MERGED_RANGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            grid.merge(range(top + 1, bottom + 2), range(left, right + 1))
        elif kind == _END_OF_SHEET:
            return grid.sheet()
    raise ValueError("a sheet is cut short")


def _cell(kind: int, data: bytes, book: _Book) -> Cell:
    """Return the cell of a record that holds a style index of four bytes, and then the value."""
    if kind == _STRING_INDEX:
        return book.strings[_integer(data, 4)]
    if kind in (_NUMBER, _PACKED_NUMBER):
        number = struct.unpack_from("<d", data, 4)[0] if kind == _NUMBER else _unpack(data[4:8])
        shown = book.formats.get(_integer(data, 0) & 0xFFFFFF, GENERAL)
        return cell_text.number_cell(number, shown, book.epoch)
    if kind in (_TEXT, _RICH_TEXT):
        return cell_text.text_cell(_string(data, 4 if kind == _TEXT else 5)[0])
    if kind == _BOOLEAN:
        return cell_text.boolean_cell(bool(data[4]))
    if kind == _ERROR:
        return cell_text.error_cell(data[4])
    return cell_text.EMPTY


def _unpack(packed: bytes) -> float:
    """Return an RK number: 30 bits of an integer or of a double, which may be in hundredths."""
    (bits,) = struct.unpack("<i", packed)
    number: float = bits >> 2
    if not bits & 2:
        (number,) = struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))
    return number / 100 if bits & 1 else number


def _records(part: bytes, budget: Budget) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the data of each record."""
    at = 0
    while at < len(part):
        budget.records.spend(1)
        kind, at = _varint(part, at)
        size, at = _varint(part, at)
        if at + size > len(part):
            raise ValueError("a record is cut short")
        yield kind, part[at : at + size]
        at += size


def _varint(part: bytes, at: int) -> tuple[int, int]:
    """Return a number that is stored with seven bits to a byte, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[at]
        at += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at


def _integer(data: bytes, at: int) -> int:
    number: int = struct.unpack_from("<I", data, at)[0]
    return number


def _string(data: bytes, at: int) -> tuple[str, int]:
    """Return a UTF-16 text that follows its length, and where it ends."""
    length = _integer(data, at)
    end = at + 4 + (0 if length == _NO_TEXT else 2 * length)
    if end > len(data):
        raise ValueError("a text is cut short")
    return data[at + 4 : end].decode("utf-16-le", "replace"), end
