"""SAP's "unconverted" list: a text table that is drawn with bars and dashes."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

_RULE = re.compile(r"[|+]?[ :]?-{3}[-|+: ]*")
_TOTAL = re.compile(r"\*+")


def is_sap_list(lines: list[str]) -> bool:
    """Tell whether most lines with a bar begin and end with one, and there is a line of dashes."""
    barred = [line.strip() for line in lines if "|" in line]
    boxed = sum(line[0] == line[-1] == "|" for line in barred)
    return 2 * boxed > len(barred) and any(_RULE.fullmatch(line.strip()) for line in lines)


def sap_list_rows(lines: list[str]) -> Iterator[tuple[int, list[str], bool]]:
    """Yield each row's line number and cells, and whether its closing bar is there.

    Rules, totals, repeats of the header and the page titles outside the box are left out.
    """
    lines = [line.strip() for line in lines]
    rows = {at: line for at, line in enumerate(lines) if "|" in line and not _RULE.fullmatch(line)}
    layouts = Counter(_bars(row) for row in rows.values() if row.count("|") > 2)
    usual = layouts.most_common(1)[0][0] if layouts else ()
    header = None
    for at, row in rows.items():
        # A value may hold a bar itself, so the bars' usual places go first.
        fits = bool(usual) and len(row) == usual[-1] + 1 and all(row[i] == "|" for i in usual)
        if fits and usual[0] == 0:
            cells = [row[left + 1 : right].strip() for left, right in pairwise(usual)]
        else:
            cells = [cell.strip() for cell in row.removeprefix("|").removesuffix("|").split("|")]
        if cells == header or not any(cells) or _TOTAL.fullmatch(cells[0]):
            continue
        if header is None and fits and _RULE.fullmatch("".join(lines[at + 1 : at + 2])):
            header = cells
        yield at + 1, cells, row.endswith("|")


def _bars(row: str) -> tuple[int, ...]:
    return tuple(bar.start() for bar in re.finditer(r"\|", row))
