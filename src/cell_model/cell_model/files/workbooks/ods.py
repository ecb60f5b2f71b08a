"""OpenDocument spreadsheets, packed (ods) or as one XML file (fods)."""

import re
from datetime import datetime

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget, Unreadable
from cell_model.files.workbooks import cell_text
from cell_model.files.workbooks.archive import LOCKED, Archive
from cell_model.files.workbooks.cell_text import Cell
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import NumberFormat
from cell_model.files.workbooks.ods_styles import StyleReader
from cell_model.files.workbooks.xml_reader import Attributes, is_true

MANIFEST = "META-INF/manifest.xml"

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_TEXT = "urn:oasis:names:tc:opendocument:xmlns:text:1.0 "
_CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
_CELLS = ("table-cell", "covered-table-cell")
_PARAGRAPHS = ("p", "h")
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}
_NOT_CONTENT = ("annotation", "frame", "shapes", "dde-links", "tracked-changes", "master-styles")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_MOST_SPACES = 10
_PERCENT = NumberFormat(percent=True)


def read_ods(archive: Archive, budget: Budget) -> list[Sheet]:
    """Return the visible sheets of a packed file."""
    if MANIFEST in archive and b"encryption-data" in archive.read(MANIFEST):
        raise Unreadable(LOCKED)
    parts = ["styles.xml", "content.xml"] if "styles.xml" in archive else ["content.xml"]
    return read_documents([archive.read(part) for part in parts], budget)


def read_documents(documents: list[bytes] | list[str], budget: Budget) -> list[Sheet]:
    """Return the visible sheets of XML documents, in which styles come before their use."""
    reader = _Content(budget)
    for document in documents:
        reader.read(document)
    if not reader.is_spreadsheet:
        raise Unreadable("is a document, but no spreadsheet. Save its table as xlsx or CSV.")
    return reader.sheets


class _Content(StyleReader):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.sheets: list[Sheet] = []
        self.is_spreadsheet = False
        self._epoch = cell_text.EPOCH_1900
        self._grid: Grid | None = None
        self._rows = range(1, 1)
        self._row_style = ""
        self._column = 0
        self._cell: Attributes = {}
        self._parts: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        if name in _NOT_CONTENT:
            self.skip()
        elif self._grid:
            self._start_in_table(self._grid, name, attributes)
        elif name == "table" and self.path[-1] == "spreadsheet":
            self._start_table(attributes)
        elif name == "spreadsheet":
            self.is_spreadsheet = True
        elif name == "null-date" and (day := attributes.get(_TABLE + "date-value")):
            self._epoch = datetime.fromisoformat(day[:10])
        else:
            super().start(name, attributes)

    def end(self, name: str) -> None:
        if not self._grid:
            super().end(name)
        elif name in _PARAGRAPHS:
            self._parts.append("\n")
            self.text = None
        elif name in _CELLS:
            self._end_cell(self._grid)
        elif name == "table":
            self.sheets.append(self._grid.sheet())
            self._grid = None

    def _start_table(self, attributes: Attributes) -> None:
        if attributes.get(_TABLE + "style-name") in self.hidden_tables:
            self.skip()
            return
        self._grid = Grid(attributes.get(_TABLE + "name", ""), self.budget)
        self._rows = range(1, 1)

    def _start_in_table(self, grid: Grid, name: str, attributes: Attributes) -> None:
        if name in _CELLS:
            self._cell = attributes
            self._parts = []
        elif self.path[-1] in _CELLS:
            if name in _PARAGRAPHS:
                self.text = self._parts
            else:
                self.skip()  # A drawing that is anchored to the cell.
        elif name in _SPACING:
            spaces = min(int(attributes.get(_TEXT + "c", 1)), _MOST_SPACES)
            self._parts.append(_SPACING[name] * spaces)
        elif name == "table-row":
            first = self._rows.stop
            self._rows = range(first, first + _count(attributes, "number-rows-repeated"))
            self._row_style = attributes.get(_TABLE + "default-cell-style-name", "")
            self._column = 0
            if attributes.get(_TABLE + "visibility") in ("collapse", "filter"):
                grid.hide(self._rows)
        elif name == "table-column":
            style = attributes.get(_TABLE + "default-cell-style-name", "")
            grid.style_columns(style, _count(attributes, "number-columns-repeated"))

    def _end_cell(self, grid: Grid) -> None:
        first = self._column
        self._column += _count(self._cell, "number-columns-repeated")
        if not (self._cell or self._parts):
            return
        style = self._cell.get(_TABLE + "style-name") or self._row_style
        columns = range(first, self._column)
        if len(columns) > 1 and not style and self._value("") != cell_text.EMPTY:
            # Each of the repeats has the format of its own column.
            columns = grid.columns_to_read(columns)
            self.budget.cells.check(len(self._rows) * len(columns))
            for column in columns:
                self.budget.tags.spend(1)
                cell = self._value(grid.column_style(column))
                grid.fill(self._rows, range(column, column + 1), cell)
        else:
            grid.fill(self._rows, columns, self._value(style or grid.column_style(first)))
        height = _count(self._cell, "number-rows-spanned")
        width = _count(self._cell, "number-columns-spanned")
        if height > 1 or width > 1:
            # A repeated row repeats a range that lies within it.
            tops = self._rows if height == 1 else self._rows[:1]
            self.budget.ranges.check(len(tops))
            for top in tops:
                grid.merge(range(top, top + height), range(first, first + width))

    def _value(self, style: str) -> Cell:
        cell = self._cell
        kind = cell.get(_OFFICE + "value-type")
        if len(self._parts) > 1:
            self._parts[:] = ["".join(self._parts)]
        text = self._parts[0] if self._parts else ""
        has_formula = _TABLE + "formula" in cell
        if "error" in (kind, cell.get(_CALC + "value-type")) or (
            has_formula and _ERROR.fullmatch(text.strip())
        ):
            return cell_text.error_cell(text)
        if kind == "float" and text.strip() in ("TRUE", "FALSE"):
            return cell_text.text_cell(text)  # LibreOffice's form of an imported boolean.
        if kind in ("float", "currency", "percentage") and (stored := cell.get(_OFFICE + "value")):
            shown = _PERCENT if kind == "percentage" else self.number_format(style)
            return cell_text.number_cell(float(stored), shown, self._epoch)
        if kind in ("date", "time") and (stored := cell.get(f"{_OFFICE}{kind}-value")):
            return cell_text.iso_cell(stored, self.number_format(style), self._epoch)
        if kind == "boolean" and (stored := cell.get(_OFFICE + "boolean-value")):
            return cell_text.boolean_cell(is_true(stored.lower()))
        if has_formula and not text and kind != "string":
            return cell_text.NOT_CALCULATED
        return cell_text.text_cell(cell.get(_OFFICE + "string-value") or text)


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(_TABLE + name, 1))
    if count < 0:
        raise ValueError(f"{name} is negative")
    return count or 1
