"""The user's options for reading an order file: `--column` and `--skip-unknown`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cell_model.errors import InputError, quote, suggest
from cell_model.plant.order_files import ORDER_FIELDS, REQUIRED_FIELDS

NO_COLUMN = "-"
"""In place of a header: no column gives the field, whatever the headers suggest."""


@dataclass(frozen=True)
class OrderFileOptions:
    """How to read an order file. Both mappings are from a field to a header."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """From `--column`. These take precedence, and a header that the file lacks is an error."""
    skip_unknown: bool = False
    """Whether to leave out the rows of products that the plant does not make."""
    plant_columns: Mapping[str, str] = field(default_factory=dict)
    """From the plant. Each applies where the file has that header."""


NO_OPTIONS = OrderFileOptions()


class UnknownColumnsError(InputError):
    """An order file that can be read once the user says which column gives which field.

    `headers` are the file's own, and `found` maps each recognised field to its header.
    """

    def __init__(self, message: str, headers: tuple[str, ...], found: dict[str, str]) -> None:
        super().__init__(message)
        self.headers = headers
        self.found = found


def parse_columns(pairs: Iterable[str]) -> dict[str, str]:
    """Read texts of the form FIELD=HEADER, or raise InputError."""
    columns: dict[str, str] = {}
    for pair in pairs:
        name, _, header = (part.strip() for part in pair.partition("="))
        name = name.casefold()
        if not name or not header:
            raise InputError(
                f"--column: {quote(pair)} is not FIELD=HEADER. Write one like quantity=Ordered."
            )
        if name not in ORDER_FIELDS:
            raise InputError(
                f"--column: {quote(name)} is no field of an order. {suggest(name, ORDER_FIELDS)}"
            )
        if header == NO_COLUMN and name in REQUIRED_FIELDS:
            raise InputError(f"--column: every order needs its {name}. Name its column.")
        if columns.setdefault(name, header) != header:
            raise InputError(f"--column: {quote(name)} is named twice. Keep one.")
    return columns
