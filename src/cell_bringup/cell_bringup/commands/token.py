"""`cell token`."""

from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.output import AsJson, print_json, say
from cell_model.errors import InputError, quote, suggest


def token(
    state: Annotated[Path, typer.Option(help="The cell's state folder.")],
    worker: Annotated[str | None, typer.Option(help="For this worker's page alone.")] = None,
    monitor: Annotated[
        bool, typer.Option("--monitor", help="For /metrics and /diagnostics alone.")
    ] = False,
    renew: Annotated[
        bool, typer.Option("--renew", help="First end every token that has been given out.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Print a link with a token. By default it is the shift lead's, which opens everything."""
    from cell_bringup import state_folder
    from worker_hmi.api import access

    staff = state_folder.plant_in(state).worker
    tokens = access.Tokens(state)
    if worker is not None and monitor:
        raise InputError("--worker and --monitor are two tokens. Ask for one at a time.")
    if worker is not None and worker not in staff:
        raise InputError(f"--worker: there is no {quote(worker)}. {suggest(worker, staff)}")
    role, path = (access.MONITOR, "/metrics") if monitor else (access.LEAD, "/")
    if worker is not None:
        role, path = access.worker_role(worker), access.worker_page(worker)
    if renew:
        tokens.renew()
    address = state / state_folder.ADDRESS
    link = f"{address.read_text() if address.is_file() else ''}{path}?token={tokens.of(role)}"
    if as_json:
        print_json({"token": tokens.of(role), "link": link})
    else:
        say(link)
