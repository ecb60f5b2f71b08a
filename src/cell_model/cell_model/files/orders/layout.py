"""The layouts of order lists, as the YAML files beside this module describe them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from cell_model.parsing.folding import fold

OPEN = "open"
"""The meaning of a status whose orders are taken. Any other is a reason to leave a row out."""

_FOLDER = Path(__file__).parent


class Trait(str, Enum):
    """A peculiarity of a system's exports."""

    HEADERS_SUFFICE = "headers_suffice"
    """Its id, product and quantity headers identify it. Another layout without a mark also needs a
    status or a column that only it knows."""
    LOWEST_PRIORITY_FIRST = "lowest_priority_first"
    """Priority 1 goes first."""
    STATUS_CODES = "status_codes"
    """A status may be several codes."""
    NUMBERED = "numbered"
    """Ids and products may be numbers, whose `.0` and a product's leading zeros do not count."""
    GROUP_ROWS = "group_rows"
    """A row that starts like `Confirmed (3)` is the title of a group."""
    LABEL_COLUMN = "label_column"
    """The first column may label rows that describe the columns. Child tables follow a gap."""
    DUE_FALLS_BACK = "due_falls_back"
    """A row without the preferred due date takes the next."""


@dataclass(frozen=True, eq=False)
class Layout:
    """How one system writes a list. Headers and words are kept as `fold` gives them."""

    name: str
    """Empty for the cell's own headers and for the common ones, which belong to no ERP."""
    traits: frozenset[Trait]
    marks: tuple[frozenset[str], ...]
    affix: re.Pattern[str] | None
    columns: Mapping[str, tuple[frozenset[str], ...]]
    """For each field, groups of headers, the preferred group first."""
    statuses: Mapping[str, str]
    flags: Mapping[str, str]
    priorities: Mapping[str, str]
    empty: frozenset[str]
    product_patterns: tuple[re.Pattern[str], ...]

    def keys(self, titles: Iterable[str]) -> list[str]:
        """Return a line's titles in the form in which the layout keeps its headers."""
        return [fold(self.affix.sub("", title[:200]) if self.affix else title) for title in titles]

    def is_marked(self, titles: Sequence[str]) -> bool:
        """Tell whether the titles include a mark: a header that only this system writes."""
        if self.affix and any(self.affix.search(title[:200]) for title in titles):
            return True
        keys = set(self.keys(titles))
        return any(mark <= keys for mark in self.marks)

    def rank(self, field: str, key: str) -> int | None:
        """Return which of a field's groups has a header, or None if none has."""
        groups = self.columns.get(field, ())
        return next((rank for rank, group in enumerate(groups) if key in group), None)

    def meaning(self, status: str) -> str | None:
        """Return `OPEN` or why a row with this status is left out, or None if it is unknown."""
        if meaning := self.statuses.get(fold(status)):
            return meaning
        if Trait.STATUS_CODES not in self.traits:
            return None
        parts = re.split(r"[,;]", status) + [code for code in status.split() if code.isupper()]
        meanings = {self.statuses[key] for key in map(fold, parts) if key in self.statuses}
        return min(meanings - {OPEN} or meanings, default=None)


@dataclass(frozen=True)
class Words:
    """Words that mean the same in every layout; words.yaml explains them."""

    pieces: frozenset[str]
    dozens: frozenset[str]
    measures: frozenset[str]
    totals: frozenset[str]
    ticked: frozenset[str]
    amounts: frozenset[str]
    money: frozenset[str]
    preferred_details: tuple[frozenset[str], ...]


@cache
def words() -> Words:
    """Return the words that all layouts share."""
    data = _load(_FOLDER / "words.yaml")
    preferred = _groups(data.pop("preferred_details"))
    return Words(**{key: _folded(each) for key, each in data.items()}, preferred_details=preferred)


def own_layout() -> Layout:
    """Return the cell's own headers."""
    return _layouts()["own"]


def common_layout() -> Layout:
    """Return the usual headers and words of five languages."""
    return _layouts()["common"]


def erp_layouts() -> list[Layout]:
    """Return the layout of each system that is recognised."""
    return [layout for layout in _layouts().values() if layout.name]


@cache
def _layouts() -> dict[str, Layout]:
    return {path.stem: _layout(_load(path)) for path in sorted(_FOLDER.glob("layouts/*.yaml"))}


def _load(path: Path) -> Any:
    # The base loader keeps "no" and "0" as text.
    return yaml.load(path.read_bytes(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def _layout(data: Mapping[str, Any]) -> Layout:
    return Layout(
        name=data["name"],
        traits=frozenset(map(Trait, data.get("traits", ()))),
        marks=tuple(_folded(mark.split(" + ")) for mark in data.get("marks", ())),
        affix=re.compile(data["affix"], re.IGNORECASE) if "affix" in data else None,
        columns={field: _groups(groups) for field, groups in data["columns"].items()},
        statuses=_meanings(data.get("statuses", {})),
        flags=_meanings(data.get("flags", {})),
        priorities=_meanings(data.get("priorities", {})),
        empty=frozenset(data.get("empty", ())),
        product_patterns=tuple(map(re.compile, data.get("product_patterns", ()))),
    )


def _folded(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(map(fold, texts))


def _groups(groups: Iterable[str | list[str]]) -> tuple[frozenset[str], ...]:
    return tuple(_folded([group] if isinstance(group, str) else group) for group in groups)


def _meanings(words_by_meaning: Mapping[str, list[str]]) -> dict[str, str]:
    return {fold(word): meaning for meaning, each in words_by_meaning.items() for word in each}
