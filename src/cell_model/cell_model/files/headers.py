"""Finding and matching the headers of any table."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from cell_model.errors import InputError, quote, suggest
from cell_model.files.sheet import Line, Sheet
from cell_model.parsing.folding import LONGEST_TITLE, NOT_A_LETTER, fold

HEADER_WITHIN = 30
"""The header is among this many lines at the top that are not empty."""


def titles_of(line: Line) -> list[str]:
    """Return a line's cells as titles. One that is merged over several columns counts once."""
    return [
        "" if at and at in line.merged and cell == line.cells[at - 1] else cell
        for at, cell in enumerate(line.cells)
    ]


def misspelling(title: str, absent: Mapping[str, Collection[str]]) -> tuple[str, str] | None:
    """Return the column that an unknown title is probably a typo of, and the fix; or None.

    `absent` maps each column that the table lacks to its folded headers.
    """
    first_word = fold(NOT_A_LETTER.split(title[:LONGEST_TITLE])[0])
    for name, headers in absent.items():
        if first_word in headers:
            fix = f"Name it {quote(name)} and put any unit in its cells, or name it something else."
            return name, fix
    fix = suggest(title, absent)
    return next(((name, fix) for name in absent if fix == f"Did you mean {quote(name)}?"), None)


def several_tables(path: Path, sheets: Iterable[Sheet]) -> InputError:
    """Return the error for a workbook in which several sheets have the header."""
    names = " and ".join(quote(sheet.name) for sheet in sheets)
    return InputError(f"{path}: the sheets {names} each hold a table. Hide all but one.")
