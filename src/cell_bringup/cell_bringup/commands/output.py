"""What the subcommands share for printing. Users' text is never read as markup."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def say(line: str, *, aside: bool = False) -> None:
    """Print a line, to standard error if `aside`. A closed terminal does not stop a cell."""
    with suppress(OSError):
        typer.echo(line, err=aside)


def print_json(document: object) -> None:
    """Print a document to standard output."""
    say(json.dumps(document, indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under a header. None is an empty cell."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(title, overflow="fold") for title in header), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 1000
    console.print(table)
