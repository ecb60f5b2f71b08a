"""The fleet's commands: what each does, and the words of its answer."""

from cell_model.commands.supply import ApproveSupply, CloseLane, CountBox, CountMarket, Restock
from cell_model.state.supply import Lane
from mau_fleet.fleet import Fleet


class FleetCommands:
    """One method for each command. The caller stores the fleet's events before it answers."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def restock(self, command: Restock) -> str:
        """Add a delivery to a market."""
        inventory = self._fleet.inventory
        held = inventory.restock(command.id, command.market, command.part, command.quantity)
        return f"{command.market} holds {held} of {command.part}."

    def count_market(self, command: CountMarket) -> str:
        """Set a market's stock of a part."""
        self._fleet.inventory.count_market(command.market, command.part, command.quantity)
        return f"{command.market} holds {command.quantity} of {command.part}."

    def count_box(self, command: CountBox) -> str:
        """Set a box's content."""
        self._fleet.inventory.count_box(command.box, command.quantity)
        return f"Box {command.box} holds {command.quantity}."

    def close_lane(self, command: CloseLane) -> str:
        """Close or open a lane."""
        holders = self._fleet.set_lane(Lane(command.start, command.end), closed=not command.reopen)
        lane = f"The lane from {command.start} to {command.end}"
        if command.reopen:
            return f"{lane} is open."
        return f"{lane} is closed." + "".join(f" {mau} may still pass through." for mau in holders)

    def approve_supply(self, command: ApproveSupply) -> str:
        """Start the plan that waits for review."""
        return f"The supply plan {self._fleet.dispatcher.review.approve(command.plan)} is approved."
