"""The commands about orders."""

from typing import Annotated, Any, ClassVar

from pydantic import Field, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from cell_model.commands.base import Command, Route, Subcommand
from cell_model.commands.values import CellTime, Name, OptionalCellTime, Text
from cell_model.errors import quote, suggest
from cell_model.state.order_changes import Difference, ListRow
from cell_model.state.orders import (
    HIGHEST_PRIORITY,
    MOST_UNITS,
    RECENT_ORDERS,
    Detail,
    Order,
    OrderRequest,
    new_order_id,
)

_NO_ORDER = "There is no such order."
_ENDING = "It has ended, or is being cancelled."
_HOLD = "Put an order on hold. Workers stop at once, and devices finish the batch in hand."
_RELEASE = "Let an order that is on hold go on."
_UNPIN = "Let any resource work on an order again."

_Id = Annotated[Name, Field(description="The order's id.", examples=["CP-8"])]
_Units = Annotated[int, Field(ge=1, le=MOST_UNITS)]
_Priority = Annotated[
    int, Field(ge=-HIGHEST_PRIORITY, le=HIGHEST_PRIORITY, description="A higher one goes first.")
]
_Release = Annotated[CellTime, Field(description="When picking may start.")]
_Due = Annotated[
    OptionalCellTime, Field(description="When it should be done. A date alone is its end.")
]


class SubmitOrder(Command):
    """Add an order, and say so if it is forecast to be late."""

    routes = (Route("POST", "/api/orders"),)
    subcommands = (Subcommand("order submit"),)
    conflict = "The id belongs to an order with other content."

    id: Text = Field(default="", description="With an id, a repeat adds nothing.")
    product: Text = Field(description="A product of the plant.", examples=["pump-1"])
    quantity: _Units = Field(description="How many units.")
    priority: _Priority = 0
    release: _Release = 0.0
    due: _Due = None
    details: SkipJsonSchema[tuple[Detail, ...]] = ()

    @property
    def request(self) -> OrderRequest:
        """The order that is asked for."""
        return OrderRequest(**vars(self))

    def idempotent(self) -> "SubmitOrder":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or new_order_id()})


class ChangeOrder(Command):
    """Change an open order, as far as the work done allows."""

    partial = True
    routes = (Route("PATCH", "/api/orders/{id}", f"{__doc__} Null takes a time away."),)
    subcommands = (Subcommand("order change"),)
    conflict = "It is too late, so nothing changed."
    unknown = _NO_ORDER

    id: _Id
    fields: SkipJsonSchema[tuple[str, ...]] = ()
    """Which of the values below count. By default, those that are given."""
    quantity: _Units = Field(default=0, description="Until its kit is complete.")
    due: _Due = None
    release: _Release = 0.0
    priority: _Priority = 0

    @model_validator(mode="before")
    @classmethod
    def _keep_named_values(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Drop the values that `fields` does not name. None sets a value to its default."""
        named = given.get("fields", tuple(name for name in given if name != "id"))
        kept = {k: v for k, v in given.items() if k in (*named, "id") and v is not None}
        return kept | {"fields": named}

    @field_validator("fields")
    @classmethod
    def _check_names(cls, named: tuple[str, ...]) -> tuple[str, ...]:
        for name in named:
            if name not in CHANGEABLE:
                raise ValueError(f"{quote(name)} is unknown. {suggest(name, CHANGEABLE)}")
        return named


CHANGEABLE = tuple(name for name in ChangeOrder.user_fields() if name != "id")


class RushOrder(Command):
    """Put an order ahead of every other one."""

    routes = (Route("POST", "/api/orders/{id}/rush"),)
    subcommands = (Subcommand("order rush"),)
    conflict = "It is on a bench, or has ended."
    unknown = _NO_ORDER

    id: _Id


class CancelOrder(Command):
    """Cancel an order."""

    routes = (Route("POST", "/api/orders/{id}/cancel"),)
    subcommands = (Subcommand("order cancel"),)
    conflict = "It is done, or has failed."
    unknown = _NO_ORDER

    id: _Id


class HoldOrder(Command):
    """Put an order on hold, or release it."""

    routes = (
        Route("POST", "/api/orders/{id}/hold", _HOLD, {"held": True}),
        Route("POST", "/api/orders/{id}/release", _RELEASE, {"held": False}, "release_order"),
    )
    subcommands = (
        Subcommand("order hold", _HOLD, {"held": True}),
        Subcommand("order release", _RELEASE, {"held": False}),
    )
    conflict = _ENDING
    unknown = _NO_ORDER

    id: _Id
    held: bool


class PinOrder(Command):
    """Give one worker, cobot or machine all the operations of an order that it can do."""

    routes = (
        Route("POST", "/api/orders/{id}/pin"),
        Route("POST", "/api/orders/{id}/unpin", _UNPIN, {"resource": ""}, "unpin_order"),
    )
    subcommands = (Subcommand("order pin"), Subcommand("order unpin", _UNPIN, {"resource": ""}))
    conflict = _ENDING
    unknown = "There is no such order or resource."

    id: _Id
    resource: Text = Field(description="A worker, cobot or machine.", examples=["w1"])


class CloseOrder(Command):
    """Close an order short: finish its begun batches, and make no other unit."""

    routes = (Route("POST", "/api/orders/{id}/close"),)
    subcommands = (Subcommand("order close"),)
    conflict = "It has ended, or has not begun."
    unknown = _NO_ORDER

    id: _Id


class RetryOrder(Command):
    """Order again what a failed order has not made, and clear its alert."""

    routes = (Route("POST", "/api/orders/{id}/retry"),)
    subcommands = (Subcommand("order retry"),)
    conflict = "It has not failed."
    unknown = _NO_ORDER

    id: _Id


class ImportOrders(Command):
    """Add a list's new orders, and compare or update the others. The .srv defines each field."""

    reply_types: ClassVar = {"differences": tuple[Difference, ...]}

    orders: tuple[OrderRequest, ...]
    rows: tuple[ListRow, ...] = ()
    fields: tuple[str, ...] = ()
    headers: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    update: bool = False
    dry_run: bool = False


class OrderHistory(Command):
    """Read a page of the ended orders, from the last to end backwards."""

    reply_types: ClassVar = {"orders": tuple[Order, ...]}

    before: int = Field(default=0, ge=0, le=10**14, description="The `next` of the page before.")
    limit: int = Field(default=100, ge=1, le=RECENT_ORDERS, description="Orders. By default 100.")


class ListProducts(Command):
    """Name the plant's products, for whoever reads an order list for the cell."""
