"""The plant's `order_files:` section: how its order lists are read."""

from dataclasses import dataclass

from pydantic import Field, field_validator

from cell_model.errors import quote, suggest
from cell_model.plant.fields import Id, Section

REQUIRED_FIELDS = ("id", "product", "quantity")
ORDER_FIELDS = (
    *REQUIRED_FIELDS,
    *("release", "due", "priority", "status", "produced", "remaining", "unit"),
    *("release_time", "due_time"),
)
"""What `--column` and a plant's `order_files.columns` can name; docs/files.md defines each."""


@dataclass(frozen=True)
class OrderFileSettings:
    """The plant's `order_files` section, for whoever reads a list for the cell."""

    columns: tuple[str, ...] = ()
    """Each as FIELD=HEADER."""
    skip_unknown: bool = False


class OrderFiles(Section):
    """How to read the plant's order lists. `columns` gives the header of each field."""

    columns: dict[str, Id] = Field(default_factory=dict)
    skip_unknown: bool = False

    @field_validator("columns")
    @classmethod
    def _names_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name not in ORDER_FIELDS:
                raise ValueError(f"an order has no {quote(name)}. {suggest(name, ORDER_FIELDS)}")
        return columns

    def settings(self) -> OrderFileSettings:
        """Return the section in the form that a running cell publishes."""
        columns = tuple(f"{name}={header}" for name, header in self.columns.items())
        return OrderFileSettings(columns, self.skip_unknown)
