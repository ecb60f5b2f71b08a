"""`cell run` and `cell demo`."""

import shlex
import shutil
import tempfile
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.bundled import bundled
from cell_bringup.commands.options import DateOrder, Decimal, Encoding, OrdersPath, PlantPath
from cell_bringup.commands.output import AsJson, print_json, say
from cell_model.errors import InputError
from cell_model.spelling import Spelling
from worker_hmi.access import LOOPBACK, Address

if TYPE_CHECKING:
    from cell_bringup.settings import Inputs

_SLOWEST, _FASTEST = 0.01, 1000.0


class Workers(str, Enum):
    """Who presses Done."""

    SIMULATED = "simulated"
    MANUAL = "manual"


Port = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="For the pages. By default 8080, or any if that is taken."),
]
Speed = Annotated[float, typer.Option(help="Seconds of cell time in one second.")]
PolicyName = Annotated[
    str | None,
    typer.Option(help="lookahead (the default), johnson, fcfs, edd, or one that is plugged in."),
]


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
    workers: Annotated[Workers, typer.Option(help="Who presses Done.")] = Workers.SIMULATED,
    host: Annotated[
        str, typer.Option(help="The address to serve the pages on. Any but loopback needs tokens.")
    ] = LOOPBACK,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name under which they are reached. Needs tokens."),
    ] = None,
    encoding: Encoding = None,
    dates: DateOrder = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Run a plant on the embedded cell, until stopped."""
    from cell_bringup.settings import read_inputs

    address = Address(host, tuple(allow_host or ()))
    inputs = read_inputs(plant, orders, Spelling.named(encoding, dates, decimal))
    _run(inputs, state, (address, port), speed, policy, workers, as_json=as_json, until_idle=False)


def demo(
    port: Port = None, speed: Speed = 10.0, policy: PolicyName = None, as_json: AsJson = False
) -> None:
    """Run the bundled pump shop until its orders are done."""
    from cell_bringup.settings import read_inputs

    example = bundled("examples", "pump_cell")
    inputs = read_inputs(example / "plant.yaml", example / "orders.csv")
    state = Path(tempfile.mkdtemp(prefix="cell-demo-"))
    try:
        _run(
            inputs,
            state,
            (Address(), port),
            speed,
            policy,
            Workers.SIMULATED,
            as_json=as_json,
            until_idle=True,
        )
    except (InputError, typer.Exit):
        shutil.rmtree(state)
        raise
    # Any other error names a log in the folder, which therefore stays.
    shutil.rmtree(state)


def _run(
    inputs: "Inputs",
    state: Path | None,
    served_at: tuple[Address, int | None],
    speed: float,
    policy: str | None,
    workers: Workers,
    *,
    as_json: bool,
    until_idle: bool,
) -> None:
    from cell_bringup import network, progress, state_folder
    from cell_bringup.embedded import run_embedded
    from cell_bringup.settings import Settings
    from cell_scheduler.policies import DEFAULT_POLICY, policy_named

    tell = partial(say, aside=as_json)
    policy = policy or DEFAULT_POLICY
    policy_named(policy)
    if not _SLOWEST <= speed <= _FASTEST:
        raise InputError(f"--speed {speed:g} is out of range. Use {_SLOWEST:g} to {_FASTEST:g}.")
    for note in inputs.notes:
        say(f"Note: {note}", aside=True)
    address, port = served_at
    if state is None:
        port, state = network.usable_port(address, port), state_folder.new_state_folder()
    with state_folder.locked(state):
        port = network.usable_port(address, port)
        settings = Settings(state, port, policy, workers.value, speed, address=address)
        if not until_idle:
            tell(f"Orders and stock are kept in {state}.")
        seen = run_embedded(inputs, settings, tell, until_idle=until_idle)
    for line in progress.summary_lines(seen.book, seen.stock) if seen.book else ():
        tell(line)
    if as_json:
        print_json(progress.summary(seen.book, seen.stock) if seen.book else {})
    if not until_idle:
        tell(f"To go on from here, run again with --state {shlex.quote(str(state))}")
    elif seen.book and seen.book.failed:
        raise typer.Exit(1)
