"""`cell run`, `cell demo` and `cell join`."""

import shlex
import shutil
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.bundled import bundled
from cell_bringup.clock_source import ClockSource
from cell_bringup.commands.options import ListReading, OrdersPath, PlantPath, reads_order_lists
from cell_bringup.commands.output import AsJson, print_json, print_notes, say
from cell_model import names
from cell_model.errors import InputError
from worker_hmi.api.access import LOOPBACK, Address

if TYPE_CHECKING:
    from cell_bringup.settings import Inputs, Settings

_SLOWEST = 0.01
_FASTEST = 1000.0


class Workers(str, Enum):
    """Who presses Done."""

    SIMULATED = "simulated"
    MANUAL = "manual"


class TrueOrFalse(str, Enum):
    """A choice that is written as in a launch, and may be left open."""

    TRUE = "true"
    FALSE = "false"


Port = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="For the pages. By default 8080, or any if that is taken."),
]
Speed = Annotated[float, typer.Option(help="Seconds of cell time in one second.")]
PolicyName = Annotated[
    str | None,
    typer.Option(help="lookahead (the default), johnson, fcfs, edd, or one that is plugged in."),
]
_Workers = Annotated[Workers, typer.Option(help="Who presses Done.")]
_Host = Annotated[
    str, typer.Option(help="The address to serve the pages on. Any but loopback needs tokens.")
]
_AllowHost = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A name under which they are reached. Needs tokens."),
]
_Namespace = Annotated[
    str, typer.Option(envvar="CELL_NAMESPACE", help="The cell's ROS namespace, to share a network.")
]


@reads_order_lists
def run(
    plant: PlantPath,
    orders: OrdersPath = None,
    state: Annotated[
        Path | None,
        typer.Option(help="The folder to keep orders and stock in. By default a new one."),
    ] = None,
    port: Port = None,
    speed: Speed = 1.0,
    policy: PolicyName = None,
    workers: _Workers = Workers.SIMULATED,
    host: _Host = LOOPBACK,
    allow_host: _AllowHost = None,
    namespace: _Namespace = names.NAMESPACE,
    external: Annotated[
        str,
        typer.Option(
            metavar="NODES",
            help="Cobots, MAUs, web or benches, with commas between, that 'cell join' runs on "
            "other machines. Opens DDS to the network.",
        ),
    ] = "",
    use_sim_time: Annotated[
        TrueOrFalse | None,
        typer.Option(
            help="true: follow a /clock that someone else publishes. false: run on wall time. "
            "By default the cell publishes /clock."
        ),
    ] = None,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Run a plant on the embedded cell, until stopped."""
    from cell_bringup.settings import read_inputs

    address = Address(host, tuple(allow_host or ()))
    inputs = read_inputs(plant, orders, reading.spelling, reading.options)
    elsewhere = tuple(external.replace(",", " ").split())
    follows = None if use_sim_time is None else use_sim_time is TrueOrFalse.TRUE
    options = _Options(port, speed, policy, workers, address, namespace, elsewhere, follows)
    _run(inputs, state, options, as_json=as_json, until_idle=False)


def join(
    plant: PlantPath,
    nodes: Annotated[
        list[str], typer.Argument(metavar="NODE...", help="Cobots, MAUs, web, benches or lines.")
    ],
    state: Annotated[
        Path | None,
        typer.Option(help="The folder for their counts, tokens and logs. By default a fixed one."),
    ] = None,
    port: Port = None,
    speed: Speed = 1.0,
    workers: _Workers = Workers.SIMULATED,
    host: _Host = LOOPBACK,
    allow_host: _AllowHost = None,
    namespace: _Namespace = names.NAMESPACE,
) -> None:
    """Run nodes that a cell on another machine has left external, until stopped."""
    from cell_bringup import network, state_folder
    from cell_bringup.embedded import run_joined
    from cell_bringup.nodes import check_movable
    from cell_bringup.settings import read_inputs

    nodes = " ".join(nodes).replace(",", " ").split()
    inputs = read_inputs(plant, None, needs_map=names.WEB in nodes)
    check_movable(inputs.plant_file.plant, nodes or [""], "NODE")
    address = Address(host, tuple(allow_host or ()))
    options = _Options(port, speed, None, workers, address, namespace)
    name = f"{network.checked_namespace(namespace)}-{min(nodes)}"
    state = state or state_folder.state_home() / name
    network.check_middleware()
    with state_folder.locked(state):
        say(f"Counts, tokens and logs are kept in {state}.")
        run_joined(inputs, options.settings(state), nodes, say)


def demo(
    port: Port = None, speed: Speed = 10.0, policy: PolicyName = None, as_json: AsJson = False
) -> None:
    """Run the bundled pump shop until its orders are done."""
    from cell_bringup import state_folder
    from cell_bringup.settings import read_inputs

    example = bundled("examples", "pump_cell")
    inputs = read_inputs(example / "plant.yaml", example / "orders.csv")
    state = state_folder.scratch_folder("cell-demo-")
    try:
        _run(inputs, state, _Options(port, speed, policy), as_json=as_json, until_idle=True)
    except (InputError, typer.Exit):
        shutil.rmtree(state)
        raise
    # Any other error names a log in the folder, which therefore stays.
    shutil.rmtree(state)


@dataclass(frozen=True)
class _Options:
    """The options of `run`, `join` and `demo`, as they were given."""

    port: int | None
    speed: float
    policy: str | None
    workers: Workers = Workers.SIMULATED
    address: Address = field(default_factory=Address)
    namespace: str = names.NAMESPACE
    external: tuple[str, ...] = ()
    use_sim_time: bool | None = None

    def settings(self, state: Path) -> "Settings":
        """Return the settings, with the defaults filled in, or raise InputError."""
        from cell_bringup import network
        from cell_bringup.settings import Settings
        from cell_scheduler.policies import DEFAULT_POLICY, policy_named

        network.check_middleware()
        policy = self.policy or DEFAULT_POLICY
        policy_named(policy)
        if not _SLOWEST <= self.speed <= _FASTEST:
            raise InputError(
                f"--speed {self.speed:g} is out of range. Use {_SLOWEST:g} to {_FASTEST:g}."
            )
        ClockSource.chosen(use_sim_time=self.use_sim_time, gazebo=False, speed=self.speed)
        return Settings(
            state,
            network.usable_port(self.address, self.port),
            policy,
            self.workers.value,
            self.speed,
            address=self.address,
            namespace=network.checked_namespace(self.namespace),
            external=self.external,
            use_sim_time=self.use_sim_time,
        )


def _run(
    inputs: "Inputs", state: Path | None, options: _Options, *, as_json: bool, until_idle: bool
) -> None:
    from cell_bringup import progress, state_folder
    from cell_bringup.embedded import run_embedded
    from cell_bringup.nodes import check_movable

    report = partial(say, stderr=as_json)
    check_movable(inputs.plant_file.plant, options.external, "--external")
    print_notes(inputs.notes)
    if state is None:
        # A mistake in the options must not leave a new folder behind.
        options.settings(Path())
        state = state_folder.new_state_folder()
    with state_folder.locked(state):
        settings = options.settings(state)
        if not until_idle:
            report(f"Orders and stock are kept in {state}.")
        seen = run_embedded(inputs, settings, report, until_idle=until_idle)
    if seen.book:
        report(*progress.summary_lines(seen.book, seen.stock))
    if as_json:
        print_json(progress.summary(seen.book, seen.stock) if seen.book else {})
    if not until_idle:
        report(f"To go on from here, run again with --state {shlex.quote(str(state))}")
    elif seen.book and seen.book.failed:
        raise typer.Exit(1)
