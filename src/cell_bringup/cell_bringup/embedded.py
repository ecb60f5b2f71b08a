"""The embedded cell: start the nodes, tell what happens, and stop them."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing

from cell_bringup import network, state_folder
from cell_bringup.nodes import cell_nodes
from cell_bringup.processes import Processes
from cell_bringup.progress import Narrator, Seen
from cell_bringup.settings import Inputs, Settings

_LOOK_PERIOD = 0.1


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
        for line in settings.access_hint():
            say(line)

        # Imported only now, so that it overlaps the start of the nodes.
        from cell_bringup.ros.link import cell_link

        link = stack.enter_context(cell_link())
        narrator = Narrator(_welcome(settings))
        while True:
            seen = Seen(link.book, link.stock, link.status, link.outlook)
            for line in narrator.news(seen):
                say(line)
            if signals or (until_idle and seen.book and not seen.book.open):
                return seen
            for line in processes.restart_dead():
                say(line)
            time.sleep(_LOOK_PERIOD)


def _welcome(settings: Settings) -> str:
    return (
        f"Ready: {settings.url}/  (policy {settings.policy}, "
        f"{settings.workers} workers, speed {settings.speed:g}; Ctrl-C stops)"
    )
