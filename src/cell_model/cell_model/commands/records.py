"""Reading what the journals hold about an order. A long journal is read in steps."""

from typing import ClassVar

from pydantic import Field

from cell_model.commands.base import Command, FleetCommand
from cell_model.commands.values import Name
from cell_model.state.orders import Order
from cell_model.state.records import BoxDelivery, RecordedReject, RecordedWork


class OrderRecord(Command):
    """Read who and what made each batch of an order. Ask until the answer is `ready`."""

    reply_types: ClassVar = {
        "orders": tuple[Order, ...],
        "work": tuple[RecordedWork, ...],
        "rejects": tuple[RecordedReject, ...],
    }

    id: Name = Field(description="The order.")


class BoxDeliveries(FleetCommand):
    """Read what came to a box in a period, and last before it. Ask until the answer is `ready`."""

    reply_types: ClassVar = {"deliveries": tuple[BoxDelivery, ...]}

    box: Name = Field(description="The box.")
    since: float = Field(description="Cell time.")
    until: float = Field(description="Cell time.")
