"""The commands about workers."""

from typing import Annotated

from pydantic import Field

from cell_model.commands.base import Command, Route, Subcommand
from cell_model.commands.values import Name

_NO_WORKER = "The plant has no such worker."
_ANSWER = "Answer a call for help, which ends its alert."

_Worker = Annotated[Name, Field(description="A worker of the plant.", examples=["w1"])]


class WorkerDone(Command):
    """Finish the task on a worker's bench."""

    routes = (Route("POST", "/api/workers/{worker}/done", open_to_worker=True),)
    id_field = "order"
    subcommands = (Subcommand("worker done", "Press Done.", {"delayed": False}),)
    conflict = "That order is not on their bench."
    unknown = _NO_WORKER

    worker: _Worker
    order: Name = Field(description="The order on their bench.")
    delayed: bool = Field(default=False, description="The press is late, so no pace is learned.")
    task: str = Field(
        default="",
        max_length=300,
        description="The worker's `task`, so that a repeat ends nothing.",
    )


class MachineDone(Command):
    """Confirm that a machine without a node has run the units that it was given."""

    routes = (Route("POST", "/api/workers/{worker}/machine", open_to_worker=True),)
    subcommands = (Subcommand("worker confirm", "Confirm that a machine has run."),)
    conflict = "The machine has no such task, or this worker does not confirm it."
    unknown = _NO_WORKER

    worker: _Worker
    task: str = Field(max_length=300, description="The machine's task.")
    units: int = Field(ge=1, le=1_000_000, description="The task's units that it has run in all.")


class WorkerBreak(Command):
    """Begin or end a break."""

    routes = (Route("POST", "/api/workers/{worker}/break", open_to_worker=True),)
    subcommands = (
        Subcommand("worker break", "Begin a break.", {"away": True}),
        Subcommand("worker back", "End a break.", {"away": False}),
    )
    unknown = _NO_WORKER

    worker: _Worker
    away: bool = Field(description="False when back.")


class WorkerHelp(Command):
    """Call for help, or end the call."""

    routes = (Route("POST", "/api/workers/{worker}/help", open_to_worker=True),)
    subcommands = (
        Subcommand("worker call", "Call for help.", {"needed": True}),
        Subcommand("worker answer", _ANSWER, {"needed": False}),
    )
    unknown = _NO_WORKER

    worker: _Worker
    needed: bool = Field(description="False to end it.")


class ForgetWorker(Command):
    """Erase a worker's paces and breaks, and their name from every ended order, for good."""

    worker: Name
