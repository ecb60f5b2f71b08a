"""Deciding which column of an order list gives which field."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from cell_model.errors import quote, suggest
from cell_model.files.order_options import NO_COLUMN, OrderFileOptions
from cell_model.files.orders.layout import Layout, Trait, common_layout, own_layout, words
from cell_model.files.orders.products import ProductNames
from cell_model.files.tables.sheet import Line
from cell_model.parsing.dates import has_month, read_clock
from cell_model.parsing.folding import LONGEST_TITLE, NOT_A_LETTER, fold
from cell_model.plant.order_files import REQUIRED_FIELDS

REVERSED_FROM = 1000
"""Where a list's priority 1 is the highest, its priorities are subtracted from this.

None then falls to 0, which means no priority. It is fixed, so every list gives the same numbers.
"""

_MAIN_FIELDS = (*REQUIRED_FIELDS, "release", "due", "priority")
# The product goes first, because its cells can show whether "Reference" is a product or an id.
_FIELDS = (
    *("product", "id", "quantity", "remaining", "produced", "lost"),
    *("release", "due", "priority", "status", "unit"),
)
_NUMBER = re.compile(r"[\d.,' ]+")
_MONEY = re.compile(r".*[.,]\d\d|.*[$€£¥].*")


class _Candidate(NamedTuple):
    at: int
    source: Layout
    rank: int


class Columns:
    """The columns of one header line, as one layout and the user's options read them.

    `positions` maps each field to its column, and `others` to the candidates that were not chosen.
    `questions` are ambiguities that the user must resolve, and `notes` are for information.
    """

    def __init__(
        self,
        layout: Layout,
        titles: Sequence[str],
        rows: Sequence[Line],
        products: Collection[str],
        options: OrderFileOptions,
    ) -> None:
        self.layout = layout
        self.titles = titles
        self.positions: dict[str, int] = {}
        self.others: dict[str, list[int]] = {}
        self.questions: list[str] = []
        self.notes: list[str] = []
        self._rows = rows
        self._products = products
        self._keys = layout.keys(titles)
        self._sources = tuple(dict.fromkeys((layout, own_layout(), common_layout())))
        self.named: set[str] = set()
        """The fields that the user has given a column, or none."""
        self.absent: list[str] = []
        """The headers that `--column` names and the line lacks."""
        self._take_named(options)
        for field in _FIELDS:
            if field not in self.named:
                self._choose(field)
        self._pair_quantities()
        for field in ("release", "due"):
            self._pair_time(field)

    @property
    def missing(self) -> list[str]:
        """The required fields that have no column."""
        return [field for field in REQUIRED_FIELDS if field not in self.positions]

    @property
    def headers(self) -> dict[str, str]:
        """The header of each field that has a column."""
        return {field: self.titles[at] for field, at in self.positions.items()}

    @property
    def flags(self) -> dict[int, str]:
        """The columns in which a tick leaves a row out, each with the reason."""
        if "status" in self.named and "status" not in self.positions:
            return {}
        flags = self.layout.flags
        return {at: flags[key] for at, key in enumerate(self._keys) if key in flags}

    @property
    def priority_is_reversed(self) -> bool:
        """Whether the list's priority 1 goes before its 2."""
        return Trait.LOWEST_PRIORITY_FIRST in self.layout.traits and self.is_native("priority")

    def text(self, line: Line, field: str) -> str:
        """Return a line's cell for a field, which is empty if the file has no such column."""
        return line.cell(self.positions.get(field))

    def is_native(self, field: str) -> bool:
        """Tell whether the field's header is one that the layout itself has for it."""
        at = self.positions.get(field)
        return at is not None and self.layout.rank(field, self._keys[at]) is not None

    def may_be_free_text(self, field: str) -> bool:
        """Tell whether a field is a status or unit whose generic header may hold anything."""
        return field in ("status", "unit") and not self.layout.name and field not in self.named

    def cells(self, at: int) -> set[str]:
        """Return the distinct values in a column, apart from its header."""
        return {row.cell(at) for row in self._rows} - {"", self.titles[at]}

    def check_other_titles(self) -> None:
        """Add a question or a note for each unused title that seems meant for a field."""
        absent = [f for f in _MAIN_FIELDS if f not in self.positions and f not in self.named]
        known = {
            header: field
            for source in self._sources
            for field in absent
            for group in source.columns.get(field, ())
            for header in group
        }
        given = {self._keys[at]: f for f, at in self.positions.items() if f in _MAIN_FIELDS}
        for at, title in enumerate(self.titles):
            key = self._keys[at]
            column = f"column {quote(title)}"
            if not title or at in self.positions.values():
                continue
            if not self.layout.name and key in given and given[key] not in self.named:
                self.questions.append(
                    f"{column} gives the {given[key]} a second time. Remove or rename one."
                )
            elif not self.layout.name and key not in known and (typo := _typo(title, absent)):
                field, fix = typo
                self.questions.append(
                    f"{column} is unknown. {fix} To keep it as a detail, "
                    f"pass --column {field}={NO_COLUMN}."
                )
            elif near := get_close_matches(key, known, n=1, cutoff=0.85):
                self.notes.append(
                    f"{column} is only a detail. If it gives the {known[near[0]]}, "
                    f"pass {self._flag(known[near[0]], at)}."
                )

    def _flag(self, field: str, at: int) -> str:
        return f"--column {quote(f'{field}={self.titles[at]}')}"

    def _take_named(self, options: OrderFileOptions) -> None:
        for field, header in options.columns.items():
            self.named.add(field)
            if (at := self._find(header)) is not None:
                self.positions[field] = at
            elif header != NO_COLUMN:
                self.absent.append(header)
        for field, header in options.plant_columns.items():
            at = self._find(header)
            if field in self.named or at in self.positions.values():
                continue
            if at is not None:
                self.positions[field] = at
            if at is not None or header == NO_COLUMN:
                self.named.add(field)

    def _find(self, header: str) -> int | None:
        if header == NO_COLUMN:
            return None
        if header in self.titles:
            return self.titles.index(header)
        key = fold(header)
        folded = [fold(title) for title in self.titles]
        return folded.index(key) if key and key in folded else None

    def _candidates(self, field: str) -> Iterator[_Candidate]:
        """Yield the free columns that could give a field, the likeliest first."""
        seen = set(self.positions.values())
        for source in self._sources:
            for rank, group in enumerate(source.columns.get(field, ())):
                for at, key in enumerate(self._keys):
                    if key in group and at not in seen:
                        seen.add(at)
                        yield _Candidate(at, source, rank)

    def _choose(self, field: str) -> None:
        found = [each for each in self._candidates(field) if self._can_hold(field, each)]
        if not found:
            return
        if field == "product" and len(found) > 1:
            found.sort(key=self._unknown_products)
        elif field == "quantity" and len(found) > 1:
            found.sort(key=lambda each: (self._is_text(each.at), self._is_amount(each.at)))
        best, *rest = found
        self.positions[field] = best.at
        self.others[field] = [each.at for each in rest if each.source is best.source]
        if field == "quantity" and self._may_be_money(best.at):
            self.questions.append(
                f"column {quote(self.titles[best.at])} may hold money and not a quantity. Pass "
                f"{self._flag(field, best.at)} if it counts units, or name the column that does."
            )
        if not self.layout.name and field in _MAIN_FIELDS and field != "product":
            self._report_alternatives(field, best, rest)

    def _can_hold(self, field: str, candidate: _Candidate) -> bool:
        """Rule out a column under a common header whose cells show that it is something else."""
        if candidate.source is not common_layout():
            return True
        if field in ("release", "due"):
            cells = self.cells(candidate.at)
            return not cells or any(
                re.search(r"\d[-./:]\d|\d{5}", cell) or has_month(cell) for cell in cells
            )
        if field == "product" and candidate.source.rank("id", self._keys[candidate.at]) is not None:
            return self._unknown_products(candidate) < 1
        if field in ("produced", "remaining"):
            return all(_NUMBER.fullmatch(cell) for cell in self.cells(candidate.at))
        return True

    def _unknown_products(self, candidate: _Candidate) -> float:
        """Return the share of a column's rows that name no product of the plant."""
        names = ProductNames(self._products, self.layout)
        known = {cell for cell in self.cells(candidate.at) if names.find(cell)}
        hits = sum(row.cell(candidate.at) in known for row in self._rows)
        return 1 - hits / max(1, len(self._rows))

    def _is_text(self, at: int) -> bool:
        return not any(re.search(r"\d", cell) for cell in self.cells(at))

    def _is_amount(self, at: int) -> bool:
        return self._keys[at] in words().amounts

    def _may_be_money(self, at: int) -> bool:
        if not self._is_amount(at):
            return False
        others = " ".join(title[:200] for title in self.titles)
        if words().money & set(map(fold, re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", others))):
            return True
        return any(_MONEY.fullmatch(cell[:50]) for cell in self.cells(at))

    def _report_alternatives(
        self, field: str, best: _Candidate, rest: Sequence[_Candidate]
    ) -> None:
        """Ask which of two equally likely columns is meant, or note which one was preferred."""
        if self._keys[best.at] == field:
            return
        for alternative in rest:
            if self._keys[alternative.at] in (self._keys[best.at], fold(f"{field} time")):
                continue
            if field == "quantity" and self._is_text(alternative.at):
                continue
            taken, other = (quote(self.titles[each.at]) for each in (best, alternative))
            tied = (alternative.source, alternative.rank) == (best.source, best.rank)
            if tied and field in REQUIRED_FIELDS:
                self.questions.append(
                    f"both {taken} and {other} could give the {field}. "
                    f"Pass {self._flag(field, best.at)} or {self._flag(field, alternative.at)}."
                )
            else:
                self.notes.append(
                    f"{taken} gives the {field}, and {other} is a detail. "
                    f"If that is wrong, pass {self._flag(field, alternative.at)}."
                )

    def _pair_quantities(self) -> None:
        """Use a column of remaining units as the quantity, with nothing subtracted from it."""
        if "remaining" in self.positions and "quantity" not in self.named:
            self.positions.setdefault("quantity", self.positions["remaining"])
        at = self.positions.get("quantity")
        if at is None or "remaining" in self.named:
            return
        if any(source.rank("remaining", self._keys[at]) is not None for source in self._sources):
            self.positions["remaining"] = at

    def _pair_time(self, field: str) -> None:
        """Find the column with the time of day that belongs to a column of dates."""
        name = f"{field}_time"
        if field not in self.positions or name in self.named:
            return
        rank = self.layout.rank(field, self._keys[self.positions[field]])
        for each in self._candidates(name):
            if each.source.name:
                belongs = each.rank == rank
            else:
                belongs = None not in map(read_clock, self.cells(each.at))
            if belongs:
                self.positions[name] = each.at
                return


def _typo(title: str, absent: Sequence[str]) -> tuple[str, str] | None:
    """Return the absent field that an unknown title is probably meant for, and the fix; or None."""
    first_word = fold(NOT_A_LETTER.split(title[:LONGEST_TITLE])[0])
    for name in absent:
        if own_layout().rank(name, first_word) is not None:
            fix = f"Name it {quote(name)} and put any unit in its cells, or name it something else."
            return name, fix
    fix = suggest(title, absent)
    return next(((name, fix) for name in absent if fix == f"Did you mean {quote(name)}?"), None)
