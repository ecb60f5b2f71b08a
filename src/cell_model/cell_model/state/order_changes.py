"""How an order list compares with the stored orders."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ListRow:
    """Further facts about one row of an order list. `ListRow.msg` defines each field."""

    produced: int = 0
    release_is_duration: bool = False
    due_is_duration: bool = False


@dataclass(frozen=True)
class Difference:
    """One value that a list and the cell disagree on. `Difference.msg` defines each field."""

    order: str
    field: str
    stored: str
    listed: str
    obstacle: str | None = None
    blocks: bool = False


@dataclass(frozen=True)
class ImportResult:
    """What an import did, or in a dry run would do. `ImportOrders.srv` defines each field."""

    added: int
    changed: int
    differences: tuple[Difference, ...]
    missing: tuple[str, ...]
    closed: tuple[str, ...]
