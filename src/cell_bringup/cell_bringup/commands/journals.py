"""`cell backup` and `cell replay`, which read a state folder whether or not its cell runs."""

from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.options import ReportPath, cell_moment
from cell_bringup.commands.output import AsJson, say

_State = Annotated[Path, typer.Argument(metavar="STATE", help="The cell's state folder.")]
_WHEN = "Cell time (8h), or a date and time."


def backup(
    state: _State,
    copy: Annotated[Path, typer.Argument(metavar="COPY", help="The folder to make.")],
    as_json: AsJson = False,
) -> None:
    """Check and copy a state folder, also while its cell runs. To restore, run on the copy."""
    from cell_bringup.backup import back_up

    back_up(state, copy)
    if as_json:
        files = sorted(file.name for file in copy.iterdir())
        output.print_json({"folder": str(copy), "files": files})
    else:
        say(f"{state} is checked, and copied to {copy}.")


def replay(
    state: _State,
    since: Annotated[str | None, typer.Option(help=f"{_WHEN} By default the start.")] = None,
    until: Annotated[str | None, typer.Option(help=f"{_WHEN} By default the present.")] = None,
    report: ReportPath = None,
    as_json: AsJson = False,
) -> None:
    """Report on a past shift, from the journals of a state folder or of a backup."""
    from cell_bringup.clock_file import ClockMark
    from cell_bringup.state_folder import plant_in
    from cell_twin.replay import recorded
    from cell_twin.report import document, summary
    from cell_twin.report.page import page

    first = 0.0 if since is None else cell_moment(since, "since")
    last = None if until is None else cell_moment(until, "until")
    plant = plant_in(state)
    output.check_writable("--report", report, state.iterdir())
    mark = ClockMark.read(state)
    outcome = recorded(plant, state, first, last, mark.reached if mark else 0.0)
    if report:
        output.write_file("--report", report, page(outcome))
    if as_json:
        output.print_json(document.record(outcome))
    else:
        say(*summary.headlines(outcome), "")
        output.print_table(*summary.use_table(outcome))
    output.print_report_path(report, as_json=as_json)
