"""Excel 2003's XML spreadsheets (SpreadsheetML), which many systems export under the name xls."""

from contextlib import suppress

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget
from cell_model.files.workbooks import cell_text
from cell_model.files.workbooks.cell_text import Cell
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import GENERAL, NumberFormat, parse_format
from cell_model.files.workbooks.xml_reader import Attributes, XmlReader, is_true, without_namespaces

_NAMED_FORMATS = {
    **dict.fromkeys(("Short Date", "Medium Date", "Long Date"), "y-m-d"),
    **dict.fromkeys(("Short Time", "Medium Time"), "h:mm"),
    **dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific"), ""),
    **dict.fromkeys(("Currency", "Euro Currency", "Yes/No", "True/False", "On/Off"), ""),
    "General Date": "y-m-d h:mm",
    "Long Time": "h:mm:ss",
    "Percent": "0%",
}


def read_xml_2003(xml: str, budget: Budget) -> list[Sheet]:
    """Return the visible worksheets."""
    reader = _Workbook(budget)
    reader.read(xml)
    return reader.sheets


class _Workbook(XmlReader):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.sheets: list[Sheet] = []
        self._epoch = cell_text.EPOCH_1900
        self._formats: dict[str, NumberFormat] = {}
        self._style = ""
        self._grid: Grid | None = None
        self._is_visible = True
        self._table_style = ""
        self._row_style = ""
        self._next_row = 1
        self._row = 0
        self._column = 0
        self._cell: Attributes = {}
        self._type: str | None = None
        self._parts: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        own = without_namespaces(attributes)
        if name == "Cell":
            self._cell = own
            self._type = None
            self._parts = []
        elif name == "Data":
            self._type = own.get("Type", "String")
            self.text = self._parts
        elif name in ("Comment", "PhoneticText"):
            self.skip()
        elif name == "Row" and self._grid:
            self._start_row(self._grid, own)
        elif name == "Column" and self._grid:
            start = int(own.get("Index", 0)) - 1
            self._grid.style_columns(own.get("StyleID", ""), int(own.get("Span", 0)) + 1, start)
        elif name == "Table":
            self._table_style = own.get("StyleID", "")
        elif name == "Worksheet":
            self._grid = Grid(own.get("Name", ""), self.budget)
            self._is_visible = True
            self._next_row = 1
        elif name == "Visible" and self.path[-1] == "WorksheetOptions":
            self.text = []
        elif name == "Date1904":
            self._epoch = cell_text.EPOCH_1904
        elif name == "Style":
            self.budget.definitions.spend(1)
            self._style = own.get("ID", "")
            self._formats[self._style] = self._formats.get(own.get("Parent", "Default"), GENERAL)
        elif name == "NumberFormat":
            self.budget.definitions.spend(1)
            code = own.get("Format", "")
            self._formats[self._style] = parse_format(_NAMED_FORMATS.get(code, code))

    def end(self, name: str) -> None:
        if name == "Data":
            self.text = None
        elif name == "Cell" and self._grid:
            self._end_cell(self._grid)
        elif name == "Visible" and self.text is not None:
            self._is_visible = "Hidden" not in "".join(self.text)
            self.text = None
        elif name == "Worksheet" and self._grid:
            if self._is_visible:
                self.sheets.append(self._grid.sheet())
            self._grid = None

    def _start_row(self, grid: Grid, row: Attributes) -> None:
        self._row = int(row.get("Index", self._next_row))
        self._next_row = self._row + int(row.get("Span", 0)) + 1
        self._row_style = row.get("StyleID", "")
        self._column = 0
        if is_true(row.get("Hidden")):
            grid.hide(range(self._row, self._next_row))

    def _end_cell(self, grid: Grid) -> None:
        column = int(self._cell.get("Index", self._column + 1)) - 1
        across = int(self._cell.get("MergeAcross", 0))
        down = int(self._cell.get("MergeDown", 0))
        self._column = column + across + 1
        grid.put(self._row, column, self._value(grid.column_style(column)))
        if across or down:
            grid.merge(range(self._row, self._row + down + 1), range(column, self._column))

    def _value(self, column_style: str) -> Cell:
        stored = "".join(self._parts)
        if self._type != "String" and not stored.strip():
            return cell_text.NOT_CALCULATED if self._cell.get("Formula") else cell_text.EMPTY
        if self._type == "Boolean":
            return cell_text.boolean_cell(is_true(stored.strip().lower()))
        if self._type == "Error":
            return cell_text.error_cell(stored)
        style = self._cell.get("StyleID") or self._row_style or column_style
        shown = self._formats.get(style or self._table_style or "Default", GENERAL)
        if self._type == "DateTime":
            return cell_text.iso_cell(stored, shown, self._epoch, leap_1900=True)
        if self._type == "Number":
            # Export scripts call anything a number. What is none is read as if it were typed.
            with suppress(ValueError):
                return cell_text.number_cell(float(stored), shown, self._epoch)
        return cell_text.text_cell(stored)
