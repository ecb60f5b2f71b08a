"""The embedded cell, or some nodes of one: start them, print their progress, and stop them."""

import shlex
import signal
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, suppress

from cell_bringup import network, state_folder
from cell_bringup.nodes import cell_nodes, joined_nodes
from cell_bringup.processes import Processes
from cell_bringup.progress import CellSnapshot, ProgressReporter
from cell_bringup.settings import Inputs, Settings
from cell_model import names
from cell_model.errors import InputError
from cell_model.state.diagnostics import devices

_POLL_PERIOD = 0.1
_MANY_NODES = 24
_DUPLICATE_TIMEOUT = 5.0
"""A launched cell may be found only by its next announcement, which comes every 3 s."""


def run_embedded(
    inputs: Inputs, settings: Settings, say: Callable[..., None], *, until_idle: bool
) -> CellSnapshot:
    """Run until a signal or, if `until_idle`, all work is done. The caller has the lock."""
    plant = inputs.plant_file.plant
    signals = _catch_signals()
    specs = cell_nodes(plant, settings)
    with ExitStack() as stack:
        claim = network.claimed_domain(network.chosen_domain(), settings.namespace)
        domain = stack.enter_context(claim)
        network.use_domain(domain, across_hosts=bool(settings.external))
        if settings.external:
            _refuse_duplicate_cell(settings.namespace, domain)
        for note in state_folder.prepare(inputs, settings, time.time()).notes:
            say(f"Note: {note}")
        if len(specs) + len(settings.external) > _MANY_NODES:
            network.write_profile(domain, settings.state.resolve())
        processes = stack.enter_context(closing(Processes(specs, settings.state)))
        say(f"Starting {plant.name}: {len(specs)} nodes with ROS_DOMAIN_ID={domain}.")
        say(*_join_hint(inputs, settings, domain), *settings.access_hint())

        # Imported only now, so that it overlaps the start of the nodes.
        from cell_bringup.ros.link import cell_link

        link = stack.enter_context(cell_link(settings.namespace))
        reporter = ProgressReporter(_welcome(settings))
        while True:
            snapshot = CellSnapshot(link.book, link.stock, link.status, link.outlook)
            say(*reporter.report(snapshot))
            book = snapshot.book
            if signals or (until_idle and book and not (book.open or book.transports)):
                return snapshot
            processes.restart_dead(say)
            time.sleep(_POLL_PERIOD)


def run_joined(
    inputs: Inputs, settings: Settings, nodes: Collection[str], say: Callable[..., None]
) -> None:
    """Run nodes of a cell on another machine until a signal. The caller locks the folder."""
    plant = inputs.plant_file.plant
    signals = _catch_signals()
    specs = joined_nodes(plant, settings, nodes)
    if (domain := network.chosen_domain()) is None:
        domain = network.OWN_DOMAINS[0]
    network.use_domain(domain, across_hosts=True)
    state_folder.write_node_files(inputs, settings, elsewhere=set(devices(plant)) - set(nodes))
    with closing(Processes(specs, settings.state)) as processes:
        say(f"Joining /{settings.namespace} with ROS_DOMAIN_ID={domain} as {', '.join(nodes)}.")
        if names.WEB in nodes:
            say(f"The pages are at {settings.url}/", *settings.access_hint())
        while not signals:
            processes.restart_dead(say)
            time.sleep(_POLL_PERIOD)


def _refuse_duplicate_cell(namespace: str, domain: int) -> None:
    from cell_bringup.ros.link import cell_link

    with cell_link(namespace) as link, suppress(TimeoutError):
        link.time(_DUPLICATE_TIMEOUT)
        raise InputError(
            f"Another cell on the network is running as /{namespace} in ROS domain {domain}. "
            "Stop it, choose another --namespace, or set ROS_DOMAIN_ID to another."
        )


def _catch_signals() -> list[int]:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, lambda received, _: signals.append(received))
    return signals


def _join_hint(inputs: Inputs, settings: Settings, domain: int) -> Iterator[str]:
    if settings.external:
        words = ["cell", "join", inputs.plant_file.source.path.name, *settings.external]
        if settings.namespace != names.NAMESPACE:
            words += ["--namespace", settings.namespace]
        if settings.speed != 1:
            words += ["--speed", f"{settings.speed:g}"]
        if names.BENCHES in settings.external:
            words += ["--workers", settings.workers]
        yield f"DDS is open to the network. Elsewhere: ROS_DOMAIN_ID={domain} {shlex.join(words)}"


def _welcome(settings: Settings) -> str:
    pages = "." if names.WEB in settings.external else f": {settings.url}/"
    pace = {None: f"speed {settings.speed:g}", True: "following /clock", False: "on wall time"}
    return (
        f"Ready{pages}  (policy {settings.policy}, "
        f"{settings.workers} workers, {pace[settings.use_sim_time]}; Ctrl-C stops)"
    )
