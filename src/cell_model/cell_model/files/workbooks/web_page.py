"""The tables of an HTML page. Call it in a limited child process.

As in Excel, the tables of one page lie below each other on one sheet, because an export may begin
a new table for each printed page.
"""

import email
import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget, Quota, Unreadable, too_large
from cell_model.files.workbooks.cell_text import Cell, number_cell, text_cell
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import GENERAL

_MOST_TAGS = 2_500_000
_DEEPEST = 50
_BREAKS = ("br", "p", "div", "li")
_INVISIBLE_TAGS = ("script", "style", "title", "comment")
_GROUPS = ("thead", "tbody", "tfoot")
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)", re.IGNORECASE)
_RULE = re.compile(r"(?<![^{}])([^{}]*)\{([^{}]*)\}")
_NUMBER = re.compile(r"-?(0[.,]|[1-9])[\d.,' ]{0,30}")
_WHOLE_TABLE = 10**9


def pages_in_archive(content: bytes) -> list[tuple[bytes, str | None]]:
    """Return the pages that are packed like an e-mail (MHTML), each with its stated encoding."""
    pages = []
    for part in email.message_from_bytes(content).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            pages.append((page, part.get_content_charset()))
    return pages


def read_pages(pages: list[str], budget: Budget) -> list[Sheet]:
    """Return a sheet for each page that has a table."""
    Quota(_MOST_TAGS, "tags").spend(sum(page.count("<") for page in pages))
    budget.rows.check(sum(page.count("<tr") + page.count("<TR") for page in pages))
    sheets: list[Sheet] = []
    for page in pages:
        parser = _Parser()
        # Closing the parser would take quadratic time over tags that never end.
        parser.feed(page)
        parser.finish()
        if parser.tables:
            layout = _Layout(Grid(f"page {len(sheets) + 1}", budget), budget)
            for table in parser.tables:
                layout.place(table, hidden=False)
            sheets.append(layout.grid.sheet())
    if not sheets:
        raise Unreadable("is a web page with no table in it. Save the list as xlsx or CSV.")
    return sheets


@dataclass(slots=True)
class _Cell:
    height: int
    width: int
    stored: str | None
    """The exact number, which Excel and LibreOffice write beside the rounded one."""
    parts: list[str] = field(default_factory=list)

    def value(self) -> Cell:
        shown = text_cell("\n".join(map(str.strip, "".join(self.parts).split("\n"))))
        if self.stored and _NUMBER.fullmatch(shown.text):
            with suppress(ValueError):
                number = float(self.stored)
                # A date such as 25.04 is stored as a number too, but not as one with these digits.
                if any(_digits(f"{number:.{n}f}") == _digits(shown.text) for n in range(7)):
                    return number_cell(number, GENERAL)
        return shown


@dataclass(slots=True)
class _Row:
    hidden: bool
    starts_group: bool
    cells: list[_Cell] = field(default_factory=list)
    inner_tables: list["_Table"] = field(default_factory=list)


@dataclass(slots=True)
class _Table:
    hidden: bool
    rows: list[_Row] = field(default_factory=list)
    group_is_hidden: bool = False
    group_is_new: bool = True
    row: _Row | None = None
    cell: _Cell | None = None

    def start_row(self, *, hidden: bool) -> _Row:
        self.row = _Row(hidden or self.group_is_hidden, self.group_is_new)
        self.rows.append(self.row)
        self.cell = None
        self.group_is_new = False
        return self.row

    def start_group(self, *, hidden: bool) -> None:
        self.row = None
        self.cell = None
        self.group_is_hidden = hidden
        self.group_is_new = True


class _Parser(HTMLParser):
    """Finds the tables. The closing tags of rows and cells may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open_tables: list[_Table] = []
        self._has_ended = False
        self._invisible_tag: str | None = None
        self._hiding_classes: set[str] = set()

    def finish(self) -> None:
        """End the tables that were left open, or raise Unreadable if the page is cut short."""
        if self._open_tables and not self._has_ended:
            raise Unreadable("ends in the middle of a table. Export or download it again.")
        while self._open_tables:
            self._end_table()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "td", "th"):
            self._has_ended = False
            if not self._open_tables:  # A stray closing tag must not lose the rows after it.
                self._open_tables.append(_Table(hidden=False))
        if tag in _INVISIBLE_TAGS:
            self._invisible_tag = tag
        elif tag == "table":
            if len(self._open_tables) == _DEEPEST:
                raise too_large(_DEEPEST, "tables inside each other")
            self._invisible_tag = None
            self._open_tables.append(_Table(self._hides(attrs)))
        elif self._open_tables:
            table = self._open_tables[-1]
            if tag in ("td", "th"):
                own = dict(attrs)
                row = table.row or table.start_row(hidden=False)
                height = _span(own.get("rowspan")) or _WHOLE_TABLE
                stored = own.get("x:num") or own.get("sdval")
                table.cell = _Cell(height, _span(own.get("colspan")) or 1, stored)
                row.cells.append(table.cell)
            elif tag == "tr":
                table.start_row(hidden=self._hides(attrs))
            elif tag in _GROUPS:
                table.start_group(hidden=self._hides(attrs))
            elif tag in _BREAKS and table.cell:
                table.cell.parts.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag == self._invisible_tag:
            self._invisible_tag = None
        elif tag in ("body", "html"):
            self._has_ended = True  # Unless more rows follow: a note may hold a page of its own.
        elif self._open_tables:
            table = self._open_tables[-1]
            if tag in ("td", "th"):
                table.cell = None
            elif tag == "tr":
                table.row = None
                table.cell = None
            elif tag in _GROUPS:
                table.start_group(hidden=False)
            elif tag == "table":
                self._end_table()

    def handle_data(self, data: str) -> None:
        if self._invisible_tag == "style":
            for selectors, declarations in _RULE.findall(data):
                if _HIDING.search(declarations):
                    names = (name.strip().removeprefix("tr") for name in selectors.split(","))
                    self._hiding_classes.update(name[1:] for name in names if name[:1] == ".")
        elif not self._invisible_tag and self._open_tables and (cell := self._open_tables[-1].cell):
            cell.parts.append(re.sub(r"[ \t\r\n]+", " ", data))

    def _hides(self, attrs: list[tuple[str, str | None]]) -> bool:
        own = dict(attrs)
        if "hidden" in own or _HIDING.search(own.get("style") or ""):
            return True
        return not self._hiding_classes.isdisjoint((own.get("class") or "").split())

    def _end_table(self) -> None:
        table = self._open_tables.pop()
        if not self._open_tables:
            self.tables.append(table)
            return
        outer = self._open_tables[-1]
        filled = [cell for row in table.rows for cell in row.cells if "".join(cell.parts).strip()]
        if outer.cell and len(filled) < 2 and not any(row.inner_tables for row in table.rows):
            # Report generators wrap a single value in a table to place it.
            outer.cell.parts += [part for cell in filled for part in cell.parts]
        else:
            (outer.row or outer.start_row(hidden=False)).inner_tables.append(table)


@dataclass
class _Layout:
    """Gives each cell its row and column on the sheet. `row` is the last one that was placed."""

    grid: Grid
    budget: Budget
    row: int = 0

    def place(self, table: _Table, *, hidden: bool) -> None:
        """Add a table's rows. A table within a row follows that row."""
        # By first column: the columns, the last row and the value of each cell from a row above.
        spans: dict[int, tuple[range, int, Cell]] = {}
        for index, row in enumerate(table.rows):
            self.row += 1
            self.budget.ranges.spend(len(spans))
            spans = {at: s for at, s in spans.items() if s[1] >= index and not row.starts_group}
            repeats = [(columns, value) for columns, _, value in spans.values()]
            column = 0
            for cell in row.cells:
                while column in spans:
                    column = spans[column][0].stop
                value = cell.value()
                columns = range(column, column + cell.width)
                self.grid.put(self.row, column, value)
                if cell.width > 1:
                    repeats.append((columns[1:], value))
                if cell.height > 1:
                    spans[column] = (columns, index + cell.height - 1, value)
                column = columns.stop
            for columns, value in repeats:
                self.grid.repeat(self.row, columns, value)
            is_hidden = hidden or table.hidden or row.hidden
            if is_hidden:
                self.grid.hide(range(self.row, self.row + 1))
            for inner in row.inner_tables:
                self.place(inner, hidden=is_hidden)


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _span(value: str | None) -> int:
    digits = re.match(r"\s*(\d{1,9})", value) if value else None
    return int(digits[1]) if digits else 1
