"""`cell history`."""

from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.live.remote import running_cell
from cell_bringup.commands.options import cell_moment
from cell_bringup.commands.output import AsJson, say
from cell_model.commands.orders import OrderHistory
from cell_model.errors import InputError
from cell_model.state.orders import details_text

_SHOWN = ("id", "product", "quantity", "state", "worker", "ended", "lateness_s")


def history(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a .csv or .xlsx file instead.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(help="Cell time (8h), or a date and time. By default the start.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List or export the ended orders of a running cell."""
    from worker_hmi.views.history import MEDIA, Export

    first = 0.0 if since is None else cell_moment(since, "since")
    if out and out.suffix[1:].lower() not in MEDIA:
        raise InputError(f"--out: {out} is of no known kind. End its name in .csv or .xlsx.")
    output.check_writable("--out", out, ())
    with running_cell() as cell:
        export = Export(cell.wait_for(lambda: cell.assignments).clock, first)
        while request := export.request:
            export.take(cell.call(OrderHistory(**request)).more)
    rows = export.entries()
    if out:
        output.write_file("--out", out, export.file(out.suffix[1:].lower()))
        say(f"Orders written to {out}: {len(rows)}.", stderr=as_json)
    if as_json:
        output.print_json({"orders": rows})
    elif not out:
        cells = ([*(row[key] for key in _SHOWN), details_text(row["details"])] for row in rows)
        has_details = any(row["details"] for row in rows)
        output.print_table((*_SHOWN, "details" if has_details else ""), cells)
