"""The commands that ask what would happen, and store nothing."""

import secrets
from typing import ClassVar

from pydantic import Field

from cell_model.commands.base import Command
from cell_model.commands.values import OptionalCellTime, Text
from cell_model.plant.fields import LONGEST_ID
from cell_model.state.orders import HIGHEST_PRIORITY, MOST_UNITS, OrderRequest
from cell_model.state.questions import DelayedOrder


class AskTwin(Command):
    """Ask the twin when an order would be done, and what it would make late."""

    reply_types: ClassVar = {"finish": float | None, "delayed": tuple[DelayedOrder, ...]}

    id: Text = Field(
        default="", max_length=LONGEST_ID, description="Ask again with it until `ready` is true."
    )
    product: Text = Field(description="A product of the plant.", examples=["pump-1"])
    quantity: int = Field(ge=1, le=MOST_UNITS, description="How many units.")
    priority: int = Field(
        default=0, ge=-HIGHEST_PRIORITY, le=HIGHEST_PRIORITY, description="A higher one goes first."
    )
    due: OptionalCellTime = Field(
        default=None, description="When it should be done. A date alone is its end."
    )

    @property
    def request(self) -> OrderRequest:
        """The order in question, without an id."""
        return OrderRequest("", self.product, self.quantity, self.priority, due=self.due)

    def idempotent(self) -> "AskTwin":
        """Return the command with an id, a new one if it has none."""
        return self.model_copy(update={"id": self.id or secrets.token_hex(8)})
