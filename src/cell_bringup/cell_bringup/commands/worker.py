"""`cell worker`: what a worker's page does, and erasing what is stored about a person."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.output import AsJson
from cell_bringup.commands.remote import as_text, running_cell, show_answer, tell
from cell_model.commands.base import Command
from cell_model.commands.workers import ForgetWorker, WorkerBreak, WorkerDone, WorkerHelp
from cell_model.state.replies import RefusedError, Reply

app = typer.Typer(help="Act for a worker, or erase what is stored about one.", no_args_is_help=True)

_Worker = Annotated[str, typer.Argument(help="A worker of the plant.")]
_ERASING = 120.0
"""Wall seconds to wait for the whole journal to be written anew."""


@app.command()
def done(
    worker: _Worker,
    order: Annotated[str, typer.Argument(help="The order on their bench.")],
    as_json: AsJson = False,
) -> None:
    """Press Done."""
    _tell(WorkerDone, worker, as_json, order=as_text(order, "ORDER"))


@app.command("break")
def take_break(worker: _Worker, as_json: AsJson = False) -> None:
    """Begin a break."""
    _tell(WorkerBreak, worker, as_json, away=True)


@app.command()
def back(worker: _Worker, as_json: AsJson = False) -> None:
    """End a break."""
    _tell(WorkerBreak, worker, as_json, away=False)


@app.command()
def call(worker: _Worker, as_json: AsJson = False) -> None:
    """Call for help."""
    _tell(WorkerHelp, worker, as_json, needed=True)


@app.command()
def answer(worker: _Worker, as_json: AsJson = False) -> None:
    """Answer a call for help, which ends its alert."""
    _tell(WorkerHelp, worker, as_json, needed=False)


@app.command()
def forget(
    worker: Annotated[str, typer.Argument(help="A worker, or one who used to be.")],
    state: Annotated[
        Path | None, typer.Option(help="The folder of a cell that is not running, or a backup.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Erase a worker's paces and breaks, and their name from every ended order, for good."""
    name = as_text(worker, "WORKER")
    if state:
        reply = _forget_in(state, name)
    else:
        with running_cell() as cell:
            reply = cell.call(ForgetWorker, _ERASING, worker=name)
    show_answer(reply, as_json=as_json)


def _tell(service: type[Command], worker: str, as_json: bool, **fields: object) -> None:
    tell(service, as_json, worker=as_text(worker, "WORKER"), **fields)


def _forget_in(state: Path, worker: str) -> Reply:
    from cell_bringup import state_folder
    from cell_scheduler.book.book_store import BookStore

    staff = state_folder.plant_in(state).worker
    running = "Leave --state out to tell the running cell."
    with state_folder.locked(state, running), closing(BookStore(state)) as store:
        try:
            return Reply(store.forget(worker, staff))
        except RefusedError as refusal:
            return Reply(str(refusal), refusal.reason)
