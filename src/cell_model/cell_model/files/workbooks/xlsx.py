"""Excel's xlsx and xlsm files, in the usual and the Strict form (ECMA-376)."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget
from cell_model.files.workbooks import cell_text
from cell_model.files.workbooks.archive import Archive
from cell_model.files.workbooks.cell_text import Cell
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import GENERAL, NumberFormat, numbered_format
from cell_model.files.workbooks.xml_reader import Attributes, XmlReader, find_elements, is_true

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?")
_EXACT_DIGITS = range(16, 100)


@dataclass(frozen=True)
class _Book:
    """What all the sheets of a workbook share."""

    strings: list[Cell]
    formats: dict[str, NumberFormat]
    epoch: datetime
    leap_1900: bool
    awaits_calculation: bool
    """Whether its writer, a library as a rule, left the formulas for Excel to calculate."""


def read_xlsx(archive: Archive, main: str, budget: Budget) -> list[Sheet]:
    """Return the visible worksheets of the workbook whose main part is named."""
    links = archive.links(main)
    elements = find_elements(archive.read(main), ["workbookPr", "calcPr", "sheet"], budget)
    settings: Attributes = {}
    for element in elements:
        if element.parent == "workbook":
            settings |= element.attributes
    strings = _Strings(budget)
    if part := archive.linked(links, "sharedStrings"):
        strings.read(archive.read(part))
    styles = archive.linked(links, "styles")
    book = _Book(
        strings.cells,
        _formats(archive.read(styles), budget) if styles else {},
        cell_text.EPOCH_1904 if is_true(settings.get("date1904")) else cell_text.EPOCH_1900,
        leap_1900=is_true(settings.get("dateCompatibility", "1")),
        awaits_calculation=is_true(settings.get("fullCalcOnLoad")),
    )
    listed = [element.attributes for element in elements if element.parent == "sheets"]
    if not listed:
        raise ValueError("it lists no sheets")
    sheets = []
    for entry in listed:
        is_visible = entry.get("state") not in ("hidden", "veryHidden")
        if is_visible and entry.get("id") and links[entry["id"]].kind == "worksheet":
            grid = Grid(_unescape(entry["name"]), budget)
            _Worksheet(book, grid, budget).read(archive.read(links[entry["id"]].part))
            sheets.append(grid.sheet())
    return sheets


def _formats(xml: bytes, budget: Budget) -> dict[str, NumberFormat]:
    """Return the number formats by the style index, as cells write it."""
    elements = find_elements(xml, ["numFmt", "xf"], budget)
    codes = {
        int(attributes["numFmtId"]): attributes.get("formatCode", "")
        for parent, attributes in elements
        if parent == "numFmts"
    }
    styles = (element.attributes for element in elements if element.parent == "cellXfs")
    return {
        str(index): numbered_format(int(style.get("numFmtId") or 0), codes)
        for index, style in enumerate(styles)
    }


class _Strings(XmlReader):
    """Reads the table of the texts that cells refer to by index."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.cells: list[Cell] = []
        self._parts: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "t":
            self.text = self._parts
        elif name == "rPh":  # A guide to pronunciation, which is no part of the text.
            self.skip()

    def end(self, name: str) -> None:
        self.text = None
        if name == "si":
            self.budget.strings.spend(1)
            self.cells.append(cell_text.text_cell(_unescape("".join(self._parts))))
            self._parts = []


class _Worksheet(XmlReader):
    """Reads one sheet into a grid. The size that the sheet states is often wrong, and not used."""

    def __init__(self, book: _Book, grid: Grid, budget: Budget) -> None:
        super().__init__(budget)
        self._book = book
        self._grid = grid
        self._row = 0
        self._column = -1
        self._cell: Attributes = {}
        self._parts: list[str] = []
        self._has_formula = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._cell = attributes
            self._parts = []
            self._has_formula = False
        elif name in ("v", "t"):
            self.text = self._parts
        elif name == "f":
            self._has_formula = True
        elif name == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            self._column = -1
            if is_true(attributes.get("hidden")) or attributes.get("ht") == "0":
                self._grid.hide(range(self._row, self._row + 1))
        elif name == "mergeCell":
            if corners := _RANGE.fullmatch(attributes["ref"].replace("$", "").upper()):
                left, top, right, bottom = corners.groups()
                rows = range(int(top), int(bottom or top) + 1)
                self._grid.merge(rows, range(_column(left), _column(right or left) + 1))
        elif name == "is":
            self._parts = []
        elif name in ("rPh", "extLst"):
            self.skip()

    def end(self, name: str) -> None:
        self.text = None
        if name == "c":
            row = self._row
            if place := self._cell.get("r"):
                letters = place.rstrip("0123456789")
                self._column = _column(letters)
                row = int(place[len(letters) :] or row)
            else:
                self._column += 1
            if self._parts or self._has_formula:
                self._grid.put(row, self._column, self._value("".join(self._parts)))

    def _value(self, stored: str) -> Cell:
        kind = self._cell.get("t")
        if kind in ("str", "inlineStr"):
            return cell_text.text_cell(_unescape(stored))
        if not stored.strip():
            return cell_text.NOT_CALCULATED if self._has_formula else cell_text.EMPTY
        if kind == "s":
            if not 0 <= int(stored) < len(self._book.strings):
                raise ValueError("a cell's text is missing")
            return self._book.strings[int(stored)]
        if kind == "b":
            return cell_text.boolean_cell(is_true(stored.strip().lower()))
        if kind == "e":
            return cell_text.error_cell(stored)
        shown = self._book.formats.get(self._cell.get("s", "0"), GENERAL)
        if kind == "d":
            leap_1900 = self._book.leap_1900
            return cell_text.iso_cell(stored, shown, self._book.epoch, leap_1900=leap_1900)
        # Such libraries store a 0 in place of each result.
        if stored == "0" and self._has_formula and self._book.awaits_calculation:
            return cell_text.NOT_CALCULATED
        try:
            is_long_id = len(stored) in _EXACT_DIGITS and stored.isdecimal()
            number = int(stored) if is_long_id else float(stored)
        except ValueError:
            return cell_text.text_cell(stored)
        return cell_text.number_cell(number, shown, self._book.epoch)


@lru_cache(maxsize=2048)
def _column(letters: str) -> int:
    """Return 0 for A, and 26 for AA."""
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError("a cell's address is wrong")
    number = 0
    for letter in letters.strip("$").upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _unescape(text: str) -> str:
    """Turn _x000D_ and its like into the UTF-16 characters that they stand for."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
