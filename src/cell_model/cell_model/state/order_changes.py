"""Changing stored orders, one by one or from a list. Each value mirrors a service or message."""

from dataclasses import dataclass

from cell_model.state.orders import OrderRequest

CHANGEABLE = ("quantity", "due", "release", "priority")


@dataclass(frozen=True)
class OrderChange:
    """New values for an order. Only those that `fields` names count."""

    id: str
    fields: tuple[str, ...]
    quantity: int = 0
    priority: int = 0
    release: float = 0.0
    due: float | None = None


@dataclass(frozen=True)
class ListRow:
    """What a list says of an order beside its values. `ListRow.msg` defines each field."""

    produced: int = 0
    release_is_duration: bool = False
    due_is_duration: bool = False


@dataclass(frozen=True)
class OrderList:
    """Orders to add, or to compare with the stored ones. `ImportOrders.srv` defines each field."""

    orders: tuple[OrderRequest, ...]
    rows: tuple[ListRow, ...] = ()
    fields: tuple[str, ...] = ()
    headers: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    update: bool = False
    dry_run: bool = False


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


def summary(listed: OrderList, result: ImportResult) -> str:
    """Return the counts of an import in words."""
    differing = len({difference.order for difference in result.differences})
    same = len(listed.orders) - result.added - differing
    added, changed = ("to add", "to change") if listed.dry_run else ("added", "changed")
    counts = {
        f"Orders {changed}": result.changed,
        "Different from the list, and left as they are": differing - result.changed,
        "Stored already, and the same": same,
    }
    sentences = [f"{what}: {number}." for what, number in counts.items() if number]
    return " ".join([f"Orders {added}: {result.added}.", *sentences])
