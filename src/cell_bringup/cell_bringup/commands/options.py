"""The arguments and options that several subcommands take."""

from pathlib import Path
from typing import Annotated

import typer

from cell_model.files.order_options import OrderFileOptions, parse_columns
from cell_model.files.spelling import Dates, DecimalMark

_TABLES = "Where a table leaves it in doubt"
_LISTS = "Reading an order list"

PlantPath = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file (YAML).")]
OrdersPath = Annotated[Path | None, typer.Option(help="An order list: CSV or a workbook.")]
ReportPath = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a report with charts.")
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Its code page, such as cp1250.", rich_help_panel=_TABLES),
]
DateOrder = Annotated[
    Dates | None, typer.Option(help="How to read 03/04/2027.", rich_help_panel=_TABLES)
]
Decimal = Annotated[
    DecimalMark | None, typer.Option(help="The decimal mark, for 1,234.", rich_help_panel=_TABLES)
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FIELD=HEADER",
        help="Names a column, such as quantity=Ordered. May be repeated.",
        rich_help_panel=_LISTS,
    ),
]
SkipUnknown = Annotated[
    bool,
    typer.Option(
        "--skip-unknown",
        help="Leave out the rows of products that the plant does not make.",
        rich_help_panel=_LISTS,
    ),
]


def order_options(column: list[str] | None, skip_unknown: bool) -> OrderFileOptions:
    """Return what --column and --skip-unknown say, or raise InputError."""
    return OrderFileOptions(parse_columns(column or ()), skip_unknown)
