"""The `cell` command."""

import io
import os
import sys
from pathlib import Path

import typer

from cell_bringup.commands import check, forget_worker, init, journals, run, token, world
from cell_bringup.commands.live import ask, commission, declared, history, order, record, status
from cell_bringup.commands.offline import plan, simulate, study
from cell_model.errors import CellStoppedError, InputError

app = typer.Typer(
    help="Run and plan a human-robot manufacturing cell.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_GROUP_HELP = {
    "clock": "The date and time of a running cell.",
    "worker": "Act for a worker, or erase what is stored about one.",
    "count": "Enter what was found in a market, in a box or at a device.",
    "lane": "Close a lane to MAUs, or open it again.",
    "order": "Add, change and list the orders of a running cell.",
}
_groups = {name: typer.Typer(help=text, no_args_is_help=True) for name, text in _GROUP_HELP.items()}

app.command()(run.demo)
app.command()(init.init)
app.command()(run.run)
app.command()(run.join)
app.command()(check.check)
app.command()(simulate.simulate)
app.command()(study.study)
app.command()(world.world)
app.command()(status.status)
app.command()(status.tree)
app.command()(commission.commission)
app.command()(history.history)
app.command()(journals.replay)
app.command()(journals.backup)
declared.add_subcommands(app, _groups)
app.command()(token.token)
app.command()(init.schema)
_groups["worker"].command()(forget_worker.forget)
_groups["order"].command()(ask.ask)
_groups["order"].command("import")(order.import_orders)
_groups["order"].command("list")(order.list_orders)
_groups["order"].command()(record.record)
for _name, _group in _groups.items():
    app.add_typer(_group, name=_name)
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
    uses_wheels = "ros_wheels_bootstrapper" in sys.modules
    if uses_wheels and not found and os.environ.pop(_BOOTSTRAP_MARK, ""):
        os.execv(sys.executable, sys.orig_argv)
