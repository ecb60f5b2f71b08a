"""How large a table may be, whatever its format."""

import re
from dataclasses import dataclass

LAST_ROW = 1_048_576
"""The highest row number of a spreadsheet."""
LAST_COLUMN = 16_384
MOST_ROWS = 250_000
MOST_CELLS = 5_000_000
MOST_CHARACTERS = 60_000_000
MOST_SHEETS = 1000
_FILLED_LINE = re.compile(r'^[,;\t| "]*[^,;\t| "\n].*', re.MULTILINE)


class Unreadable(Exception):
    """A file cannot be read. The message has the reason and the fix, without the file's name."""


def too_large(most: int, things: str) -> Unreadable:
    """Return the error for a file that has more than `most` of something."""
    return Unreadable(f"has over {most:,} {things}. Split it, or remove what is not needed.")


@dataclass
class Quota:
    """How many of something a file may have, and how many have been counted so far."""

    most: int
    things: str
    used: int = 0

    def check(self, count: int) -> None:
        """Raise Unreadable if `count` more would exceed the quota."""
        if self.used + count > self.most:
            raise too_large(self.most, self.things)

    def spend(self, count: int) -> None:
        """Use up `count` more, or raise Unreadable. Call it before doing the work."""
        self.used += count
        if self.used > self.most:
            raise too_large(self.most, self.things)


class Budget:
    """The quotas that all the sheets of one workbook share.

    `columns` is how many columns are read, and `unpacked` how many bytes may be unpacked.
    """

    def __init__(self, columns: int, unpacked: int) -> None:
        self.columns = columns
        self.unpacked = unpacked
        self.sheets = Quota(MOST_SHEETS, "sheets")
        self.rows = Quota(MOST_ROWS, "rows")
        self.cells = Quota(MOST_CELLS, "cells")
        self.characters = Quota(MOST_CHARACTERS, "characters in its cells")
        self.strings = Quota(1_000_000, "different texts")
        self.definitions = Quota(300_000, "styles and other definitions")
        self.ranges = Quota(1_200_000, "hidden rows and merged cells")
        # Spreadsheet programs write more bytes than this for an average tag or record.
        self.tags = Quota(unpacked // 6, "tags")
        self.records = Quota(unpacked // 12, "records")


def check_text_size(text: str, separators: list[str]) -> None:
    """Raise Unreadable if delimited text has too many lines, rows, columns or cells."""
    # One more, for a line that names the separator.
    if text.count("\n") > LAST_ROW + 1:
        raise too_large(LAST_ROW, "lines")
    rows = Quota(MOST_ROWS, "rows")
    cells = Quota(MOST_CELLS, "cells")
    for line in _FILLED_LINE.finditer(text):
        width = max(map(line[0].count, separators)) + 1
        if width > LAST_COLUMN:
            raise too_large(LAST_COLUMN, "columns")
        rows.spend(1)
        cells.spend(width)
