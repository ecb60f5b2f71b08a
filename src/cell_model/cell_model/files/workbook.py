"""The worksheets of an xlsx file, with each cell as the text that a person would type for it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from cell_model.errors import InputError, quote
from cell_model.files.sheet import Line, Sheet
from cell_model.files.text_file import normalise

_MOST_ROWS = 1_048_576
_MOST_CELLS = 20_000_000


def read_workbook(path: Path, content: bytes, columns: int, largest: int) -> list[Sheet]:
    """Return the visible sheets of a file of at most `largest` bytes unpacked, or raise."""
    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked <= largest:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                # openpyxl gives either a formula or its result, and telling a formula that was
                # never calculated from an empty cell takes both.
                results, formulas = (
                    openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only)
                    for only in (True, False)
                )
                return [
                    Sheet(list(_lines(sheet, formulas[sheet.title], columns)), name=sheet.title)
                    for sheet in results.worksheets
                    if sheet.sheet_state == "visible"
                ]
    except Exception as error:  # openpyxl lets the errors of zip, zlib and XML through.
        raise InputError(
            f"{path}: is not a sound xlsx file ({quote(error)}). Save it again as xlsx or CSV."
        ) from None
    raise InputError(f"{path}: is over {largest // 10**6} MB once unpacked. Split it.")


def _lines(results: Any, formulas: Any, columns: int) -> Iterator[Line]:
    # Some programs state a wrong size, which would cut rows off.
    results.reset_dimensions()
    formulas.reset_dimensions()
    rows = zip(results.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    padded = 0
    for number, (row, typed) in enumerate(rows, start=1):
        # One cell far to the right costs a few bytes, and thousands of empty cells before it.
        padded += len(row)
        if number > _MOST_ROWS or padded > _MOST_CELLS:
            raise ValueError("it has too many rows or cells")
        cells, faults = [], {}
        for index, (cell, formula) in enumerate(zip(row[:columns], typed, strict=False)):
            cells.append(_text(cell.value, cell.number_format or ""))
            if cell.data_type == "e":
                faults[index] = f"shows the error {quote(cell.value)}. Mend its formula."
            elif cell.value is None and formula is not None and cell.data_type != "str":
                faults[index] = (
                    "is a formula with no stored result. "
                    "Open and save the file in a spreadsheet program, or type the value."
                )
        if any(cells) or faults:
            numbers = {i for i, cell in enumerate(row[:columns]) if isinstance(cell.value, float)}
            yield Line(number, cells, cell_faults=faults, numbers=numbers or ())


def _text(value: object, number_format: str) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.15g}"
    if isinstance(value, time) and "s" not in number_format.lower():
        return f"{value:%H:%M}"
    if isinstance(value, int) and re.fullmatch("0+", number_format):
        return str(value).zfill(len(number_format))
    if isinstance(value, float):
        # Spreadsheets show 15 digits; the rest is a formula's rounding noise.
        return f"{value:.15g}"
    return "" if value is None else normalise(str(value)).strip()
