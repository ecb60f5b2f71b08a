"""The arguments and options that several subcommands take."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from cell_model.commands.values import read_moment
from cell_model.errors import InputError, quote
from cell_model.files.order_options import OrderFileOptions, parse_columns
from cell_model.files.tables.spelling import Dates, DecimalMark, Spelling
from cell_model.parsing.values import parse_duration
from cell_model.state.orders import LATEST_TIME
from cell_model.times import Moment

_Value = TypeVar("_Value")

_TABLES = "Where a table leaves it in doubt"
_LISTS = "Reading an order list"

PlantPath = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file (YAML).")]
OrdersPath = Annotated[Path | None, typer.Option(help="An order list: CSV or a workbook.")]
ReportPath = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a report with charts.")
]
Start = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="When the run begins, such as '2027-04-05 06:00'."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Its code page, such as cp1250.", rich_help_panel=_TABLES),
]
_DateOrder = Annotated[
    Dates | None, typer.Option(help="How to read 03/04/2027.", rich_help_panel=_TABLES)
]
Decimal = Annotated[
    DecimalMark | None, typer.Option(help="The decimal mark, for 1,234.", rich_help_panel=_TABLES)
]
_Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FIELD=HEADER",
        help="Names a column, such as quantity=Ordered. May be repeated.",
        rich_help_panel=_LISTS,
    ),
]
_SkipUnknown = Annotated[
    bool,
    typer.Option(
        "--skip-unknown",
        help="Leave out the rows of products that the plant does not make.",
        rich_help_panel=_LISTS,
    ),
]


def parsed(label: str, parse: Callable[[str], _Value], text: str) -> _Value:
    """Return the value of an argument or option. A ValueError becomes an InputError about it."""
    try:
        return parse(text)
    except ValueError as error:
        raise InputError(f"{label}: {error}") from None


def cell_moment(text: str, option: str) -> Moment:
    """Return the time that an option gives, or raise InputError."""
    return parsed(f"--{option}", partial(read_moment, option), text)


def read_start(text: str | None) -> datetime | None:
    """Return the date and time that --start gives, if it is there, or raise InputError."""
    if text is None:
        return None
    from cell_twin.study.study_file import parse_start

    return parsed("--start", parse_start, text)


def read_duration(text: str | None) -> float | None:
    """Return the seconds that --duration gives, if it is there, or raise InputError."""
    if text is None:
        return None
    seconds = parsed("--duration", parse_duration, text.strip())
    if not 0 < seconds <= LATEST_TIME:
        raise InputError(
            f"--duration: {quote(text)} is out of range. Give more than 0, and 300 years at most."
        )
    return seconds


@dataclass(frozen=True)
class ListReading:
    """How to read an order list."""

    spelling: Spelling
    options: OrderFileOptions


def _list_reading(
    *,
    encoding: Encoding = None,
    dates: _DateOrder = None,
    decimal: Decimal = None,
    column: _Columns = None,
    skip_unknown: _SkipUnknown = False,
) -> ListReading:
    options = OrderFileOptions(parse_columns(column or ()), skip_unknown)
    return ListReading(Spelling.named(encoding, dates, decimal), options)


def reads_order_lists(subcommand: Callable[..., None]) -> Callable[..., None]:
    """Put the options for reading a list in the place of a subcommand's parameter `reading`."""
    shared = inspect.signature(_list_reading).parameters

    @wraps(subcommand)
    def with_options(**given: Any) -> None:
        reading = _list_reading(**{name: given.pop(name) for name in shared})
        subcommand(**given, reading=reading)

    own = inspect.signature(subcommand).parameters
    parameters = [*(own[name] for name in own if name != "reading"), *shared.values()]
    return with_parameters(with_options, parameters)


def with_parameters(
    callback: Callable[..., None], parameters: Sequence[inspect.Parameter]
) -> Callable[..., None]:
    """Give a function the signature from which Typer makes arguments and options."""
    callback.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    callback.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return callback
