"""The commands about the cell as a whole."""

from pydantic import Field

from cell_model import names
from cell_model.commands.base import Command, Route, Subcommand
from cell_model.commands.values import Name
from cell_model.state.orders import MOST_UNITS


class Stop(Command):
    """Give out no new work. What is under way goes on."""

    routes = (Route("POST", "/api/stop"),)
    subcommands = (Subcommand("pause"),)


class Start(Command):
    """Give out work again, clear alerts of failed picks, and retry failed trips."""

    routes = (Route("POST", "/api/start"),)
    subcommands = (Subcommand("resume"),)


class SyncClock(Command):
    """Set the cell's date and time to the system's. Open orders keep their dates."""

    routes = (Route("POST", "/api/clock/sync"),)
    subcommands = (Subcommand("clock sync"),)
    conflict = "The cell does not run at speed 1."


class CountWork(Command):
    """Say how far a device that has lost its count has got."""

    owner = names.SUPERVISOR
    routes = (Route("POST", "/api/devices/count"),)
    subcommands = (Subcommand("count work"),)
    conflict = "The cell has not asked for this device's count."

    device: Name = Field(description="The cobot or MAU that the alert names.", examples=["cobot1"])
    count: int = Field(ge=0, le=MOST_UNITS, description="Units or steps, in all.")
