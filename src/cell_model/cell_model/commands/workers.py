"""The commands about workers."""

import secrets
from typing import Annotated

from pydantic import Field

from cell_model.commands.base import Command, Route, Subcommand
from cell_model.commands.values import Name, OptionalCellTime, Text
from cell_model.state.orders import MOST_UNITS

_NO_WORKER = "The plant has no such worker."
_ANSWER = "Answer a call for help, which ends its alert."

_Worker = Annotated[Name, Field(description="A worker of the plant.", examples=["w1"])]
_Task = Annotated[Text, Field(max_length=300)]


class WorkerDone(Command):
    """Finish the task on a worker's bench."""

    routes = (Route("POST", "/api/workers/{worker}/done", open_to_worker=True),)
    id_field = "order"
    subcommands = (Subcommand("worker done", "Press Done.", {"delayed": False}),)
    conflict = "That order is not on their bench, or they have yet to acknowledge a notice."
    unknown = _NO_WORKER

    worker: _Worker
    order: Name = Field(description="The order on their bench.")
    delayed: bool = Field(default=False, description="The press is late, so no pace is learned.")
    task: _Task = Field(
        default="", description="The worker's `task`, so that a repeat ends nothing."
    )
    scrap: int = Field(default=0, ge=0, le=MOST_UNITS, description="The task's scrap, in all.")
    pressed_at: OptionalCellTime = Field(default=None, description="When a late press was made.")


class UndoDone(Command):
    """Take back a worker's last Done, while nothing has been built on it."""

    routes = (Route("POST", "/api/workers/{worker}/undo", open_to_worker=True),)
    subcommands = (Subcommand("worker undo"),)
    conflict = "It is too late."
    unknown = _NO_WORKER

    worker: _Worker
    task: _Task = Field(default="", description="The task that it ended. By default their last.")


class BookUnits(Command):
    """Say how many good units of the task on a worker's bench are finished so far."""

    routes = (Route("POST", "/api/workers/{worker}/units", open_to_worker=True),)
    subcommands = (Subcommand("worker units"),)
    conflict = "That task is not on their bench, or they have yet to acknowledge a notice."
    unknown = _NO_WORKER

    worker: _Worker
    task: _Task = Field(description="The worker's `task`.")
    good: int = Field(ge=0, le=MOST_UNITS, description="In all. A lower number corrects it.")


class BookScrap(Command):
    """Take units out of a task's batch: as scrap, which is made again, or for rework."""

    routes = (
        Route("POST", "/api/scrap", fixed={"worker": ""}),
        Route("POST", "/api/workers/{worker}/scrap", name="worker_scrap", open_to_worker=True),
    )
    subcommands = (Subcommand("scrap", fixed={"worker": ""}),)
    conflict = "There is no such task, or its batch has moved on."
    unknown = _NO_WORKER

    id: Name = Field(default="", description="With an id, a repeat takes out nothing.")
    worker: Text = Field(default="", description="Who books it.", examples=["w1"])
    task: _Task = Field(description="A task under way, or one whose batch has not moved on.")
    units: int = Field(default=1, ge=1, le=MOST_UNITS, description="How many.")
    reason: Text = Field(default="", max_length=100, description="Why.")
    back_to: Text = Field(
        default="", max_length=100, description="For rework: this operation or an earlier one."
    )

    def idempotent(self) -> "BookScrap":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or secrets.token_hex(8)})


class AcknowledgeNotice(Command):
    """Confirm that a worker has read what was done to their task."""

    routes = (Route("POST", "/api/workers/{worker}/acknowledge", open_to_worker=True),)
    subcommands = (Subcommand("worker acknowledge"),)
    unknown = _NO_WORKER

    worker: _Worker
    notice: int = Field(default=0, ge=0, le=10**14, description="Their `notice_id`, or 0 for any.")


class MachineDone(Command):
    """Confirm that a machine without a node has run the units that it was given."""

    routes = (Route("POST", "/api/workers/{worker}/machine", open_to_worker=True),)
    subcommands = (Subcommand("worker confirm", "Confirm that a machine has run."),)
    conflict = "The machine has no such task, or this worker does not confirm it."
    unknown = _NO_WORKER

    worker: _Worker
    task: _Task = Field(description="The machine's task.")
    units: int = Field(ge=1, le=MOST_UNITS, description="The task's units that it has run in all.")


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
