"""What all tables have in common about their headers: how they match, and how they are mistyped."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from cell_model.errors import InputError, quote, suggest
from cell_model.files.sheet import Line, Sheet

HEADER_WITHIN = 30
"""The header is among this many lines at the top that are not empty."""

_LONGEST_TITLE = 200
_OWN_UNIT = re.compile(r"[\W_](s|sec|secs|seconds|pcs)\W*$")
_NO_LETTER = re.compile(r"[\W_]+")


def fold(title: str) -> str:
    """Return a header or a word without its case, accents, punctuation and a unit such as (s)."""
    return _fold(title[:_LONGEST_TITLE])


@lru_cache(maxsize=4096)
def _fold(title: str) -> str:
    bare = _OWN_UNIT.sub("", title.casefold())
    return _NO_LETTER.sub("", unicodedata.normalize("NFKD", bare))


def titles_of(line: Line) -> list[str]:
    """Return a line's cells as titles. One that is merged over several columns counts once."""
    return [
        "" if at and at in line.merged and cell == line.cells[at - 1] else cell
        for at, cell in enumerate(line.cells)
    ]


def misspelling(title: str, absent: Mapping[str, Collection[str]]) -> tuple[str, str] | None:
    """Return the column that an unknown title seems meant for and the fix, or None.

    `absent` leads from the name of each column that the table lacks to its folded headers.
    """
    first_word = fold(_NO_LETTER.split(title[:_LONGEST_TITLE])[0])
    for name, headers in absent.items():
        if first_word in headers:
            fix = f"Name it {quote(name)} and put any unit in its cells, or name it something else."
            return name, fix
    fix = suggest(title, absent)
    return next(((name, fix) for name in absent if fix == f"Did you mean {quote(name)}?"), None)


def several_tables(path: Path, sheets: Iterable[Sheet]) -> InputError:
    """Return the refusal of a workbook in which several sheets have the header."""
    names = " and ".join(quote(sheet.name) for sheet in sheets)
    return InputError(f"{path}: the sheets {names} each hold a table. Hide all but one.")
