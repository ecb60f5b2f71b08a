"""What the subcommands share for printing and writing. Users' text is never read as markup."""

import json
import os
import signal
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from cell_model.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]

_LONG_WAIT = 5.0


def say(*lines: str, stderr: bool = False) -> None:
    """Print lines, to standard error if `stderr`. A closed terminal does not stop a cell."""
    with suppress(OSError):
        for line in lines:
            typer.echo(line, err=stderr)


def print_notes(notes: Iterable[str]) -> None:
    """Print remarks on the input to standard error."""
    say(*(f"Note: {note}" for note in notes), stderr=True)


def print_json(document: object) -> None:
    """Print a document to standard output."""
    say(json.dumps(document, indent=2, default=_as_json))


def _as_json(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime) else vars(value)


def print_report_path(report: Path | None, *, as_json: bool) -> None:
    """Say where a report is, if one was asked for."""
    if report:
        say(f"The report is in {report}.", stderr=as_json)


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


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> str:
    """Return a table whose first columns are aligned left. Rich is too slow for long ones."""
    from rich.cells import cell_len

    columns = []
    for at, cells in enumerate(zip(header, *rows, strict=True)):
        lengths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        width = max(lengths)
        gaps = ((cell, " " * (width - length)) for cell, length in zip(cells, lengths, strict=True))
        columns.append([cell + gap if at < left else gap + cell for cell, gap in gaps])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


@contextmanager
def compiling() -> Iterator[None]:
    """Explain a long wait for a compiled planner, and let Ctrl-C end it."""
    # Python would see Ctrl-C only once compiled code has returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    message = "Still planning. A planner's first use also compiles it."
    note = threading.Timer(_LONG_WAIT, say, [message], {"stderr": True})
    note.start()
    try:
        yield
    finally:
        note.cancel()


def check_writable(flag: str, output: Path | None, inputs: Iterable[Path | None]) -> None:
    """Raise InputError if a file could not be written after the run, or would replace an input."""
    if output is None:
        return
    with _writing(flag, output):
        existed = os.path.lexists(output)
        if output.exists() and any(p and p.exists() and output.samefile(p) for p in inputs):
            raise InputError(f"{flag}: {output} is an input of this run. Choose another name.")
        output.open("a").close()
        if not existed:
            output.unlink()


def write_file(flag: str, output: Path, content: str | bytes) -> None:
    """Write a file that a flag names, or raise InputError."""
    with _writing(flag, output):
        output.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def _writing(flag: str, output: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{flag}: {output} cannot be written ({error.strerror}). "
            "Name a file in a folder that exists and that you may write to."
        ) from None
