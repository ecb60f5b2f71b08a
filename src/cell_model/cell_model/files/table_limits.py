"""How large a table may be, whatever its format."""

from dataclasses import dataclass

LAST_ROW = 1_048_576
"""The highest row number of a spreadsheet."""
LAST_COLUMN = 16_384
MOST_ROWS = 250_000
MOST_CELLS = 5_000_000
MOST_CHARACTERS = 60_000_000
MOST_SHEETS = 1000


class Refusal(Exception):
    """Why a file is not read, and the fix, as the words that follow the file's name."""


def too_large(most: int, things: str) -> Refusal:
    """Return the refusal of a file that has more than `most` of something."""
    return Refusal(f"has over {most:,} {things}. Split it, or remove what is not needed.")


@dataclass
class Allowance:
    """How many of something a file may have, and how many have been counted so far."""

    most: int
    things: str
    used: int = 0

    def check(self, count: int) -> None:
        """Raise Refusal if so many more would be too many."""
        if self.used + count > self.most:
            raise too_large(self.most, self.things)

    def spend(self, count: int) -> None:
        """Count so many more, or raise Refusal. Call it before the work that they would take."""
        self.used += count
        if self.used > self.most:
            raise too_large(self.most, self.things)


class Budget:
    """What the sheets of one workbook may use together.

    `columns` is how many columns are read, and `unpacked` how many bytes may be unpacked.
    """

    def __init__(self, columns: int, unpacked: int) -> None:
        self.columns = columns
        self.unpacked = unpacked
        self.sheets = Allowance(MOST_SHEETS, "sheets")
        self.rows = Allowance(MOST_ROWS, "rows")
        self.cells = Allowance(MOST_CELLS, "cells")
        self.characters = Allowance(MOST_CHARACTERS, "characters in its cells")
        self.strings = Allowance(1_000_000, "different texts")
        self.definitions = Allowance(300_000, "styles and other definitions")
        self.ranges = Allowance(1_200_000, "hidden rows and merged cells")
        # Spreadsheet programs write more bytes than this for an average tag or record.
        self.tags = Allowance(unpacked // 6, "tags")
        self.records = Allowance(unpacked // 12, "records")
