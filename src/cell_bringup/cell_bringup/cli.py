"""The `cell` command."""

import io
import os
import sys
from pathlib import Path

import typer

from cell_bringup.commands import (
    check,
    history,
    operate,
    order,
    plan,
    run,
    simulate,
    start_out,
    stored,
    study,
    supply,
    token,
    worker,
    world,
)
from cell_model.errors import CellStoppedError, InputError

app = typer.Typer(
    help="Run and plan a human-robot manufacturing cell.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(run.demo)
app.command()(start_out.init)
app.command()(run.run)
app.command()(run.join)
app.command()(check.check)
app.command()(simulate.simulate)
app.command()(study.study)
app.command()(world.world)
app.command()(operate.status)
app.command()(operate.tree)
app.command()(history.history)
app.command()(stored.replay)
app.command()(stored.backup)
app.command()(operate.pause)
app.command()(operate.resume)
app.command()(supply.restock)
app.command()(supply.approve)
app.command()(token.token)
app.command()(start_out.schema)
app.add_typer(operate.clock, name="clock")
app.add_typer(worker.app, name="worker")
app.add_typer(supply.count, name="count")
app.add_typer(supply.lane, name="lane")
app.add_typer(order.app, name="order")
app.add_typer(plan.app, name="plan")

_BOOTSTRAP_MARK = "_ROS_WHEELS_BOOTSTRAP_COMPLETE"


def main() -> None:
    """Run the command. Bad input ends with status 2, and a cell that cannot go on with 1."""
    _find_ros_libraries()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal may lack the letters of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="cell")
    except (InputError, CellStoppedError) as error:
        typer.echo(error, err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _find_ros_libraries() -> None:
    # The ROS wheels restart Python once to set the library path, and leave a mark. A mark
    # inherited from another environment would keep them from doing so for this one.
    libraries = str(Path(sys.prefix, "lib"))
    found = libraries in os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    if (
        "ros_wheels_bootstrapper" in sys.modules
        and not found
        and os.environ.pop(_BOOTSTRAP_MARK, "")
    ):
        os.execv(sys.executable, sys.orig_argv)
