"""The arguments and options that several subcommands take."""

from pathlib import Path
from typing import Annotated

import typer

from cell_model.files.spelling import Dates, DecimalMark

_TABLES = "Where a table leaves it in doubt"

PlantPath = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file (YAML).")]
OrdersPath = Annotated[Path | None, typer.Option(help="An order file (CSV or xlsx).")]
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
