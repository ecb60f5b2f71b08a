"""What the subcommands that talk to a running cell share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cell_bringup.commands.output import print_json, say
from cell_model.errors import InputError
from cell_model.state.replies import Reply

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink


@contextmanager
def running_cell() -> Iterator["CellLink"]:
    """Join the running cell, or raise InputError if none answers."""
    from cell_bringup import network

    network.check_middleware()
    from cell_bringup.ros.link import cell_link

    namespace = network.join_running_cell()
    try:
        with cell_link(namespace) as link:
            yield link
    except TimeoutError:
        raise InputError(
            f"No cell answers as /{namespace} in ROS domain {os.environ['ROS_DOMAIN_ID']}. Start "
            "one with 'cell run PLANT', or set ROS_DOMAIN_ID to the one that it printed."
        ) from None


def show_answer(reply: Reply, *, as_json: bool, **more: object) -> None:
    """Print a service's reply, and raise InputError if it is a refusal."""
    if as_json:
        print_json({"accepted": not reply.refusal, **more, "message": reply.message})
    if reply.refusal:
        raise InputError(reply.message)
    if not as_json:
        say(reply.message)
