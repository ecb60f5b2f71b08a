"""`cell status`, `tree`, `pause`, `resume` and `clock sync`."""

from dataclasses import asdict

import typer

from cell_bringup.commands.output import AsJson, print_json, say
from cell_bringup.commands.remote import running_cell, tell
from cell_model import names
from cell_model.commands.control import Start, Stop, SyncClock

clock = typer.Typer(help="The date and time of a running cell.", no_args_is_help=True)


def status(as_json: AsJson = False) -> None:
    """Show a running cell's mode, workers, lines, boxes, MAUs and alerts."""
    from cell_bringup.commands.status_tables import print_status
    from worker_hmi.views.figures import figures

    with running_cell() as cell:
        health = cell.wait_for(lambda: cell.status)
        book, now = cell.wait_for(lambda: cell.book), cell.time()
        if names.FLEET in health.nodes and names.FLEET not in health.unavailable:
            cell.wait_for(lambda: cell.stock and cell.traffic)
        stock, traffic = cell.stock, cell.traffic
    if as_json:
        document: dict[str, object] = {"time": now, "figures": asdict(figures(book, now))}
        for part in (health, book, stock, traffic):
            document |= asdict(part) if part else {}
        document["off_shift"] = [*book.off_shift, *(stock.off_shift if stock else ())]
        print_json(document)
        return
    print_status(now, health, book, stock, traffic)


def tree(as_json: AsJson = False) -> None:
    """Show the supervisor's tree as its last tick left it."""
    with running_cell() as cell:
        shown = cell.wait_for_tree()
    if as_json:
        print_json(asdict(shown))
        return
    for node in shown.behaviours:
        say(f"{'  ' * node.depth}{node.name}{f'  [{node.status}]' * (node.status != 'invalid')}")


def pause(as_json: AsJson = False) -> None:
    """Give out no new work. What is under way goes on."""
    tell(Stop, as_json)


def resume(as_json: AsJson = False) -> None:
    """Give out work again, clear alerts of failed picks, and retry failed trips."""
    tell(Start, as_json)


@clock.command()
def sync(as_json: AsJson = False) -> None:
    """Set the cell's date and time to the system's. Open orders keep their dates."""
    tell(SyncClock, as_json)
