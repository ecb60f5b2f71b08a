"""The fleet's commands: what each does, and the words of its answer."""

from cell_model.commands.supply import (
    ApproveSupply,
    ClearMau,
    CloseLane,
    CountBox,
    CountMarket,
    FetchBox,
    Restock,
    RetryTrips,
)
from cell_model.commands.transports import CancelTransport, ConfirmTransport, RequestTransport
from cell_model.state.replies import Reply
from cell_model.state.supply import Lane
from cell_model.state.transports import Transport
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

    def fetch_box(self, command: FetchBox) -> str:
        """Book a move by hand."""
        held = self._fleet.inventory.fetch(command.id, command.box, command.quantity)
        return f"Box {command.box} holds {held}."

    def clear_mau(self, command: ClearMau) -> str:
        """Free a MAU's lanes, and say which parts go back."""
        sentences = [f"{command.id} is off the lanes."]
        boxes, load = self._fleet.withdrawals.clear(command.id, command.steps)
        if load:
            sentences.append(f"Its load, {load.load or load.id}, belongs at {load.start}.")
        for box, cargo in boxes.items():
            part = self._fleet.ledger.part_in[box]
            sentences.append(f"Its box with {cargo.parts} of {part} belongs in {cargo.market}.")
        return " ".join([*sentences, "Put it at its home before it goes back into service."])

    def retry_trips(self, command: RetryTrips) -> str:
        """Forget a MAU's failures."""
        self._fleet.withdrawals.retry(command.mau)
        return f"{command.mau} may be sent to every place again."

    def close_lane(self, command: CloseLane) -> Reply:
        """Close or open a lane, and warn of the MAUs that may drive over a closed one."""
        lane = Lane(command.start, command.end)
        holding, trapped = self._fleet.traffic.passers(lane)
        if not command.dry_run:
            self._fleet.set_lane(lane, closed=not command.reopen)
        words = (
            f"The lane from {lane.start} to {lane.end} {'would be' if command.dry_run else 'is'}"
        )
        if command.reopen:
            return Reply(f"{words} open.", more={"warning": False})
        warnings = [f"{mau} may still pass through." for mau in holding if mau not in trapped]
        warnings += [f"{mau} has no other way home, and will drive over it." for mau in trapped]
        return Reply(" ".join([f"{words} closed.", *warnings]), more={"warning": bool(warnings)})

    def request_transport(self, command: RequestTransport) -> Reply:
        """Ask for a transport, and say how far it is."""
        name = command.idempotent().id
        asked = Transport(name, command.start, command.end, command.load)
        found = self._fleet.transports.request(asked)
        return Reply(f"Transport {name} is {found.state.value}.", more={"id": name})

    def cancel_transport(self, command: CancelTransport) -> str:
        """Withdraw a transport."""
        self._fleet.transports.cancel(command.id)
        return f"Transport {command.id} is cancelled."

    def confirm_transport(self, command: ConfirmTransport) -> str:
        """Book a load as carried by hand."""
        return f"Transport {command.id} is at {self._fleet.transports.confirm(command.id).end}."

    def approve_supply(self, command: ApproveSupply) -> str:
        """Start the plan that waits for review."""
        return f"The supply plan {self._fleet.dispatcher.review.approve(command.plan)} is approved."
