"""What the readers of tables share: the header's titles, and checks on the rows below it."""

from collections.abc import Iterable
from pathlib import Path

from cell_model.errors import InputError, quote, some_names
from cell_model.files.tables.sheet import Line, Sheet

HEADER_WITHIN = 30
"""The header is among this many lines at the top that are not empty."""


def titles_of(line: Line) -> list[str]:
    """Return a line's cells as titles. One that is merged over several columns counts once."""
    return [
        "" if at and at in line.merged and cell == line.cells[at - 1] else cell
        for at, cell in enumerate(line.cells)
    ]


def several_tables(path: Path, sheets: Iterable[Sheet]) -> InputError:
    """Return the error for a workbook in which several sheets have the header."""
    names = " and ".join(quote(sheet.name) for sheet in sheets)
    return InputError(f"{path}: the sheets {names} each hold a table. Hide all but one.")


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
