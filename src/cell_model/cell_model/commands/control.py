"""The commands about the cell as a whole."""

from typing import Annotated, ClassVar

from pydantic import Field

from cell_model import names
from cell_model.commands.base import Command, Route, Subcommand
from cell_model.commands.values import Name, Text
from cell_model.state.orders import MOST_UNITS
from cell_model.state.status import DeviceChecks

_NO_RESOURCE = "Nothing in the plant has this id."

_Resource = Annotated[
    Name, Field(description="A cobot, machine, MAU or worker.", examples=["cobot1"])
]


class Stop(Command):
    """Give out no new work. What is under way goes on."""

    routes = (Route("POST", "/api/stop"),)
    subcommands = (Subcommand("pause"),)


class Halt(Command):
    """Bring every arm and MAU to rest until a resume. It is no emergency stop."""

    routes = (Route("POST", "/api/halt"),)
    subcommands = (Subcommand("halt"),)


class Start(Command):
    """End a pause or a halt, clear alerts of failed picks, and retry failed trips."""

    routes = (Route("POST", "/api/start"),)
    subcommands = (Subcommand("resume"),)


class DisableResource(Command):
    """Take a cobot, machine or MAU out of service, or send a worker home."""

    routes = (Route("POST", "/api/resources/{id}/disable"),)
    subcommands = (Subcommand("resource disable"),)
    unknown = _NO_RESOURCE

    id: _Resource
    done: int | None = Field(
        default=None,
        ge=0,
        le=MOST_UNITS,
        description="The units that a cobot or machine has finished of its task, if it cannot say.",
    )


class EnableResource(Command):
    """Bring a resource back into service, or give work again to one that kept failing."""

    routes = (Route("POST", "/api/resources/{id}/enable"),)
    subcommands = (Subcommand("resource enable"),)
    unknown = _NO_RESOURCE

    id: _Resource


class SyncClock(Command):
    """Set the cell's date and time to the system's. Open orders keep their dates."""

    routes = (Route("POST", "/api/clock/sync"),)
    subcommands = (Subcommand("clock sync"),)
    conflict = "The cell does not run at speed 1."


class CheckDevices(Command):
    """Say for each cobot, machine and MAU what has been heard of it, and what is missing."""

    owner = names.SUPERVISOR
    routes = (Route("GET", "/api/devices/checks"),)
    reply_types: ClassVar = {"devices": tuple[DeviceChecks, ...]}


class TeachPose(Command):
    """Store where an arm stands as its pose above, or down in, a bin or a tray."""

    owner = names.SUPERVISOR
    routes = (Route("POST", "/api/cobots/teach"),)
    subcommands = (Subcommand("teach"),)
    conflict = "The arm is moving or is not heard, or its file cannot be written."
    unknown = "No such cobot can be taught, or it has no such spot."

    cobot: Name = Field(description="A cobot with 'poses' in the plant.", examples=["cobot1"])
    spot: Text = Field(description="As 'cell commission' names it.", examples=["bin/impeller"])
    height: Text = Field(description="above or down.", examples=["above"])


class CountWork(Command):
    """Say how far a device that has lost its count has got."""

    owner = names.SUPERVISOR
    routes = (Route("POST", "/api/devices/count"),)
    subcommands = (Subcommand("count work"),)
    conflict = "The cell has not asked for this device's count."

    device: Name = Field(description="The cobot or MAU that the alert names.", examples=["cobot1"])
    count: int = Field(ge=0, le=MOST_UNITS, description="Units or steps, in all.")
