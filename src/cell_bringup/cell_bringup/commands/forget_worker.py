"""`cell worker forget`: erasing what is stored about a person."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.live.remote import running_cell, show_answer
from cell_bringup.commands.options import parsed
from cell_bringup.commands.output import AsJson
from cell_model.commands.workers import ForgetWorker
from cell_model.plant.fields import check_id
from cell_model.state.replies import RefusedError, Reply

_ERASE_TIMEOUT = 120.0
"""Wall seconds to wait for the whole journal to be written anew."""


def forget(
    worker: Annotated[str, typer.Argument(help="A worker, or one who used to be.")],
    state: Annotated[
        Path | None, typer.Option(help="The folder of a cell that is not running, or a backup.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Erase a worker's paces and breaks, and their name from every ended order, for good."""
    name = parsed("WORKER", check_id, worker)
    if state:
        reply = _forget_in(state, name)
    else:
        with running_cell() as cell:
            reply = cell.call(ForgetWorker(worker=name), _ERASE_TIMEOUT)
    show_answer(reply, as_json=as_json)


def _forget_in(state: Path, worker: str) -> Reply:
    from cell_bringup import state_folder
    from cell_scheduler.book.book_store import BookStore

    plant = state_folder.plant_in(state)
    running = "Leave --state out to tell the running cell."
    with state_folder.locked(state, running), closing(BookStore(state)) as store:
        try:
            return Reply(store.forget(worker, plant))
        except RefusedError as refusal:
            return Reply(str(refusal), refusal.reason)
