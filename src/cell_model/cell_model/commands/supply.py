"""The commands about stock, lanes, MAUs and supply plans."""

import secrets
from typing import Annotated

from pydantic import Field

from cell_model import names
from cell_model.commands.base import FleetCommand, Route, Subcommand
from cell_model.commands.values import Name

_OPEN_LANE = "Let MAUs use a closed lane again."
_OPEN = {"reopen": True, "dry_run": False}
_NO_MAU = "The plant has no such MAU."

_Mau = Annotated[Name, Field(description="A MAU of the plant.", examples=["mau1"])]
_Market = Annotated[Name, Field(description="A market of the plant.", examples=["castings"])]
_Part = Annotated[Name, Field(description="A part that it stocks.", examples=["impeller"])]
_Parts = Annotated[int, Field(ge=0, le=10**9, description="How many parts.")]
_LaneEnd = Annotated[Name, Field(description="The place at one end of a straight lane.")]


class Restock(FleetCommand):
    """Add parts that have come in to a market."""

    routes = (Route("POST", "/api/markets/restock"),)
    subcommands = (Subcommand("restock"),)
    conflict = "The id belongs to another delivery."

    id: Name = Field(default="", description="With an id, a repeat adds nothing.")
    market: _Market
    part: _Part
    quantity: _Parts

    def idempotent(self) -> "Restock":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or secrets.token_hex(8)})


class CountMarket(FleetCommand):
    """Say how many of a part a market holds now."""

    routes = (Route("POST", "/api/markets/count"),)
    subcommands = (Subcommand("count market"),)

    market: _Market
    part: _Part
    quantity: _Parts


class CountBox(FleetCommand):
    """Say how many parts a box holds now."""

    routes = (Route("POST", "/api/boxes/count"),)
    subcommands = (Subcommand("count box"),)

    box: Name = Field(description="A box of the plant.", examples=["bolts1"])
    quantity: _Parts


class FetchBox(FleetCommand):
    """Book parts that were carried by hand from the market to a box."""

    routes = (Route("POST", "/api/boxes/fetch"),)
    subcommands = (Subcommand("fetch"),)
    conflict = "The id belongs to another move."

    id: Name = Field(default="", description="With an id, a repeat moves nothing.")
    box: Name = Field(description="A box of the plant.", examples=["bolts1"])
    quantity: int = Field(ge=1, le=10**9, description="How many parts were put into it.")

    def idempotent(self) -> "FetchBox":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or secrets.token_hex(8)})


class ClearMau(FleetCommand):
    """Say that a MAU which is out of service is off the lanes, and its boxes in their markets."""

    routes = (Route("POST", "/api/maus/{id}/clear"),)
    subcommands = (Subcommand("resource clear"),)
    conflict = "It is in service."
    unknown = _NO_MAU

    id: _Mau
    steps: int | None = Field(
        default=None,
        ge=0,
        le=10**6,
        description="The steps of its trip that it had finished. By default those it has reported.",
    )


class RetryTrips(FleetCommand):
    """Send a MAU again to the places that it has given up."""

    routes = (Route("POST", "/api/maus/{mau}/retry"),)
    subcommands = (Subcommand("resource retry"),)
    id_field = "mau"
    unknown = _NO_MAU

    mau: _Mau


class CloseLane(FleetCommand):
    """Send no more MAUs along a lane."""

    shown_on = names.TRAFFIC
    routes = (
        Route("POST", "/api/lanes/close", fixed={"reopen": False}),
        Route("POST", "/api/lanes/open", _OPEN_LANE, _OPEN, name="open_lane"),
    )
    subcommands = (
        Subcommand("lane close", fixed={"reopen": False}),
        Subcommand("lane open", _OPEN_LANE, _OPEN),
    )

    start: _LaneEnd = Field(examples=["north"])
    end: _LaneEnd = Field(examples=["middle"])
    reopen: bool = False
    dry_run: bool = Field(default=False, description="Only say what closing it would do.")


class ApproveSupply(FleetCommand):
    """Let the supply plan that waits for review start."""

    routes = (Route("POST", "/api/supply/approve"),)
    subcommands = (Subcommand("approve"),)
    conflict = "That plan no longer waits."

    plan: Name = Field(description="The plan's id, as 'cell status' shows it.")
