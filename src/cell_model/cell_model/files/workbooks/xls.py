"""Excel's xls files (BIFF 2 to 8), through xlrd. Call it in a limited child process."""

import os
from datetime import datetime
from pathlib import Path
from typing import Any

import xlrd

from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget, Unreadable
from cell_model.files.workbooks import cell_text
from cell_model.files.workbooks.archive import LOCKED
from cell_model.files.workbooks.grid import Grid
from cell_model.files.workbooks.number_format import GENERAL, NumberFormat, numbered_format


def read_xls(content: bytes, encoding: str | None, budget: Budget) -> list[Sheet]:
    """Return the visible worksheets. `encoding` is for the files of Excel 95 and earlier."""
    _ignore_extras()
    with Path(os.devnull).open("w") as log:
        try:
            book = xlrd.open_workbook(
                file_contents=content,
                logfile=log,
                encoding_override=encoding,
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                # Some export libraries list a sector twice. Excel opens their files too.
                ignore_workbook_corruption=True,
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise Unreadable(LOCKED) from None
            raise
        codes = {number: entry.format_str for number, entry in book.format_map.items()}
        formats = {xf.xf_index: numbered_format(xf.format_key, codes) for xf in book.xf_list}
        epoch = cell_text.EPOCH_1904 if book.datemode else cell_text.EPOCH_1900
        sheets = []
        budget.sheets.check(book.nsheets)
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            if not sheet.visibility:
                sheets.append(_sheet(sheet, formats, epoch, budget))
            book.unload_sheet(index)
        return sheets


def _ignore_extras() -> None:
    """Make xlrd skip comments, links and defined names, on which it fails in some valid files."""
    for handler in ("handle_note", "handle_txo", "handle_obj", "handle_hlink", "handle_quicktip"):
        setattr(xlrd.sheet.Sheet, handler, lambda *_: None)
    for handler in ("handle_name", "names_epilogue"):
        setattr(xlrd.book.Book, handler, lambda *_: None)


def _sheet(sheet: Any, formats: dict[int, NumberFormat], epoch: datetime, budget: Budget) -> Sheet:
    grid = Grid(sheet.name, budget)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            value = sheet.cell_value(row, column)
            if kind == xlrd.XL_CELL_TEXT:
                cell = cell_text.text_cell(value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cell = cell_text.boolean_cell(value)
            elif kind == xlrd.XL_CELL_ERROR:
                cell = cell_text.error_cell(value)
            else:
                shown = formats.get(sheet.cell_xf_index(row, column), GENERAL)
                cell = cell_text.number_cell(value, shown, epoch)
            grid.put(row + 1, column, cell)
    for row, settings in sheet.rowinfo_map.items():
        if settings.hidden:
            grid.hide(range(row + 1, row + 2))
    for top, below, left, beyond in sheet.merged_cells:
        grid.merge(range(top + 1, below + 1), range(left, beyond))
    return grid.sheet()
