"""Writing CSV in which users' text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Value = str | float | None

UTF8_MARK = "\ufeff"
"""Without it, Excel reads UTF-8 as a code page."""


def csv_lines(rows: Iterable[Sequence[Value]]) -> str:
    """Return rows as lines of CSV."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def _cell(value: Value) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(int(value)) if isinstance(value, int) else f"{value:.6f}".rstrip("0").rstrip(".")
    text = " ".join(value.split())
    if re.fullmatch(r"[+-]?\d+(\.\d+)?", text):
        return text
    # A spreadsheet takes these for formulas, and in many countries starts a cell at a semicolon.
    return re.sub(r"""(^|;)(?=[ "]*[=+@-])""", r"\1'", text)
