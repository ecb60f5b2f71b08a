"""Finding the handler of a command, and running it."""

import inspect
from collections.abc import Callable
from typing import Any, get_type_hints

from cell_model.commands.base import Command
from cell_model.state.replies import RefusedError, Reply

Handler = Callable[[Any], Reply | str]
"""Carries a command out and returns a reply or only its message, or raises RefusedError."""


def handlers(owner: object) -> dict[type[Command], Handler]:
    """Return an object's public methods by the command that each is annotated to take."""
    found = {}
    for name, function in inspect.getmembers(type(owner), inspect.isfunction):
        if not name.startswith("_"):
            kind = next(iter(get_type_hints(function).values()), None)
            if inspect.isclass(kind) and issubclass(kind, Command):
                found[kind] = getattr(owner, name)
    return found


def carry_out(handler: Handler, command: Command) -> Reply:
    """Return the reply to a command, also if it is refused."""
    try:
        reply = handler(command)
    except RefusedError as refusal:
        return Reply(str(refusal), refusal.reason, more=refusal.more)
    return Reply(reply) if isinstance(reply, str) else reply
