"""The embedded cell: start the nodes, tell what happens, and stop them."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass

from cell_bringup import network, progress, state_folder
from cell_bringup.nodes import cell_nodes
from cell_bringup.processes import Processes
from cell_bringup.settings import Inputs, Settings
from cell_model.orders import BookState
from cell_model.status import CellStatus, Mode
from cell_model.supply import Stock

_LOOK_PERIOD = 0.1


@dataclass
class Seen:
    """The cell as it was last seen."""

    book: BookState | None = None
    stock: Stock | None = None
    status: CellStatus | None = None


def run_embedded(
    inputs: Inputs, settings: Settings, say: Callable[[str], None], *, until_idle: bool
) -> Seen:
    """Run until a signal or, if `until_idle`, until no order is open. Hold the folder's lock."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, lambda received, _: signals.append(received))
    with ExitStack() as stack:
        domain = stack.enter_context(network.claimed_domain(network.chosen_domain()))
        network.use_domain(domain)
        state_folder.prepare(inputs, settings)
        plant = inputs.plant_file.plant
        specs = cell_nodes(plant, settings)
        processes = stack.enter_context(closing(Processes(specs, settings.state / "logs")))
        say(f"Starting {plant.name}: {len(specs)} nodes with ROS_DOMAIN_ID={domain}.")

        # Imported only now, so that it overlaps the start of the nodes.
        from cell_bringup.ros.link import cell_link

        link = stack.enter_context(cell_link())
        seen, ready = Seen(), False
        while not signals and not (until_idle and seen.book and not seen.book.open):
            time.sleep(_LOOK_PERIOD)
            for line in processes.restart_dead():
                say(line)
            if not ready and link.status and link.status.mode is not Mode.STARTING:
                ready = True
                say(_welcome(settings))
            if ready:
                _tell_news(seen, Seen(link.book, link.stock, link.status), say)
        return Seen(link.book, link.stock, link.status)


def _welcome(settings: Settings) -> str:
    return (
        f"Ready: http://127.0.0.1:{settings.port}/  (policy {settings.policy}, "
        f"{settings.workers} workers, speed {settings.speed:g}; Ctrl-C stops)"
    )


def _tell_news(seen: Seen, now: Seen, say: Callable[[str], None]) -> None:
    lines: list[str] = []
    if now.book and now.book is not seen.book:
        lines += progress.order_news(seen.book, now.book)
    if now.stock and now.stock is not seen.stock:
        lines += progress.supply_news(seen.stock, now.stock)
    if now.status and now.status is not seen.status:
        lines += progress.status_news(seen.status, now.status)
    seen.book, seen.stock, seen.status = now.book, now.stock, now.status
    for line in lines:
        say(f"  {line}")
