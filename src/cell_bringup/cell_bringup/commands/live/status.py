"""`cell status` and `cell tree`."""

from dataclasses import asdict

from cell_bringup.commands.live.remote import running_cell
from cell_bringup.commands.output import AsJson, print_json, say
from cell_model import names


def status(as_json: AsJson = False) -> None:
    """Show a running cell's mode, workers, devices, lines, boxes, MAUs and alerts."""
    from cell_bringup.commands.live.status_tables import print_status
    from worker_hmi.views.devices import shown_devices

    with running_cell() as cell:
        health = cell.wait_for(lambda: cell.status)
        book, now = cell.wait_for(lambda: cell.book), cell.time()
        figures = cell.wait_for(lambda: cell.figures)
        if names.FLEET in health.nodes and names.FLEET not in health.unavailable:
            cell.wait_for(lambda: cell.stock and cell.traffic)
        stock, traffic = cell.stock, cell.traffic
    if as_json:
        document: dict[str, object] = {"time": now, "figures": asdict(figures)}
        for part in (health, book, stock, traffic):
            document |= asdict(part) if part else {}
        document["off_shift"] = [*book.off_shift, *(stock.off_shift if stock else ())]
        document["devices"] = shown_devices(book, health.unavailable, now)
        print_json(document)
        return
    print_status(now, health, book, figures, stock, traffic)


def tree(as_json: AsJson = False) -> None:
    """Show the supervisor's tree as its last tick left it."""
    with running_cell() as cell:
        shown = cell.wait_for_tree()
    if as_json:
        print_json(asdict(shown))
        return
    for node in shown.behaviours:
        state = "" if node.status == "invalid" else f"  [{node.status}]"
        say(f"{'  ' * node.depth}{node.name}{state}")
