"""The commands about loads that MAUs carry from dock to dock."""

import secrets
from typing import Annotated

from pydantic import Field

from cell_model.commands.base import FleetCommand, Route, Subcommand
from cell_model.commands.values import Name

_NO_TRANSPORT = "There is no such transport."
_Transport = Annotated[Name, Field(description="A transport's id.", examples=["tools-1"])]


class RequestTransport(FleetCommand):
    """Have a MAU carry one load from one dock to another."""

    routes = (Route("POST", "/api/transports"),)
    subcommands = (Subcommand("transport request"),)
    conflict = "The id belongs to another transport."
    unknown = "There is no such dock, or no MAU can reach it."

    id: Name = Field(default="", description="With an id, a repeat asks for nothing more.")
    start: Name = Field(description="A market, or a station with a dock.", examples=["castings"])
    end: Name = Field(description="Another.", examples=["bench1"])
    load: Name = Field(default="", description="What it is, for people to read.")

    def idempotent(self) -> "RequestTransport":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or secrets.token_hex(8)})


class CancelTransport(FleetCommand):
    """Withdraw a transport that no MAU has loaded."""

    routes = (Route("POST", "/api/transports/{id}/cancel"),)
    subcommands = (Subcommand("transport cancel"),)
    conflict = "It is loaded or delivered, or it is a batch."
    unknown = _NO_TRANSPORT

    id: _Transport


class ConfirmTransport(FleetCommand):
    """Book a load that was carried to its end by hand."""

    routes = (Route("POST", "/api/transports/{id}/confirm"),)
    subcommands = (Subcommand("transport confirm"),)
    conflict = "It was cancelled, or a MAU is under way with it."
    unknown = _NO_TRANSPORT

    id: _Transport
