"""What the subcommands that talk to a running cell share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from cell_bringup.commands.output import print_json, say
from cell_model.errors import InputError

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink


@contextmanager
def running_cell() -> Iterator["CellLink"]:
    """Join the running cell, or raise InputError if none answers."""
    from cell_bringup import network
    from cell_bringup.ros.link import cell_link

    network.join_running_cell()
    try:
        with cell_link() as link:
            yield link
    except TimeoutError:
        raise InputError(
            f"No cell answers in ROS domain {os.environ.get('ROS_DOMAIN_ID') or 0}. Start one "
            "with 'cell run PLANT', or set ROS_DOMAIN_ID to the one that it printed."
        ) from None


def show_answer(answer: Any, *, as_json: bool, **more: object) -> None:
    """Print a service's answer, and raise InputError if it is a refusal."""
    accepted = answer.success if hasattr(answer, "success") else answer.accepted
    if as_json:
        print_json({"accepted": accepted, **more, "message": answer.message})
    if not accepted:
        raise InputError(answer.message)
    if not as_json:
        say(answer.message)


def as_text(value: str, what: str) -> str:
    """Return an argument that a ROS string can carry, or raise InputError."""
    from cell_model.fields import check_id

    try:
        return check_id(value)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
