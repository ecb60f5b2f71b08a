"""Booking parts: what orders and lines draw, and what people restock and count."""

from collections import defaultdict

from cell_model.errors import quote, suggest
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.orders import Order, OrderState
from cell_model.state.replies import Reason, RefusedError
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger

MOST_PARTS = 10**9


class Inventory:
    """Each command is idempotent. If it raises RefusedError, it has changed nothing."""

    def __init__(self, plant: Plant, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._plant, self._floor, self._ledger, self._record = plant, floor, ledger, record
        self._boxes = {(box.station, box.part): box.id for box in floor.boxes}
        for box in floor.boxes:
            if box.id not in ledger.boxes:
                quantity = box.capacity if box.quantity is None else box.quantity
                record(events.BoxInstalled(box.id, box.part, quantity))
        for market in floor.markets:
            for part, quantity in market.stock.items():
                if (market.id, part) not in ledger.markets:
                    record(events.MarketCounted(market.id, part, quantity))

    def draw(self, order: Order) -> None:
        """Draw the parts for the units that an order has reached."""
        taken, spare = self._parts_taken(order)
        booked = self._ledger.drawn.get(order.id, {})
        for box, parts in taken.items():
            if parts > booked.get(box, 0):
                self._record(events.PartsDrawn(order.id, box, parts))
        if order.state.ended and order.id in self._ledger.drawn:
            self._record(events.OrderEnded(order.id, order.state is OrderState.DONE, dict(spare)))

    def _parts_taken(self, order: Order) -> tuple[dict[str, int], dict[str, int]]:
        """Return, by box, the parts of an order's draws, and those beyond its good units."""
        taken: dict[str, int] = defaultdict(int)
        spare: dict[str, int] = defaultdict(int)
        units: dict[str, int] = defaultdict(int)
        product = self._plant.product.get(order.product)
        for draw in order.draws:
            operation = product.operation.get(draw.operation) if product else None
            station = self._floor.station_of.get(draw.resource)
            units[draw.operation] += draw.units
            beyond = min(draw.units, units[draw.operation] - order.good)
            if operation is None or station is None:
                continue
            for part, need in operation.parts.items():
                if box := self._boxes.get((station.id, part)):
                    taken[box] += draw.units * need
                    if beyond > 0:
                        spare[box] += beyond * need
        return taken, spare

    def restock(self, delivery: str, market: str, part: str, quantity: int) -> int:
        """Add parts to a market, once for each named delivery. Return how many it holds."""
        self._check_rack(market, part, 0)
        event = events.Restocked(delivery, market, part, quantity)
        known = self._ledger.restockings.get(delivery) if delivery else None
        if known is None:
            self._check_rack(market, part, self._ledger.markets[market, part] + quantity)
            self._record(event)
        elif known != event:
            raise RefusedError(
                Reason.CONFLICT,
                f"id: {quote(delivery)} brought {known.quantity} of {known.part} to "
                f"{known.market}. If this is a further delivery, give it a new id.",
            )
        return self._ledger.markets[market, part]

    def count_market(self, market: str, part: str, quantity: int) -> None:
        """Set a market's stock of a part."""
        self._check_rack(market, part, quantity)
        self._record(events.MarketCounted(market, part, quantity))

    def count_box(self, box: str, quantity: int) -> None:
        """Set a box's content."""
        capacities = {one.id: one.capacity for one in self._floor.boxes}
        if box not in capacities:
            message = f"There is no box {quote(box)}. {suggest(box, capacities)}"
            raise RefusedError(Reason.UNKNOWN, message)
        if quantity > capacities[box]:
            limit = f"{quote(box)} holds {capacities[box]} at most."
            raise RefusedError(Reason.INVALID, f"{limit} Count again, or raise its capacity.")
        self._record(events.BoxCounted(box, quantity))

    def _check_rack(self, market: str, part: str, quantity: int) -> None:
        stocks = {entry.id: entry.stock for entry in self._floor.markets}
        if market not in stocks:
            message = f"There is no market {quote(market)}. {suggest(market, stocks)}"
            raise RefusedError(Reason.UNKNOWN, message)
        if part not in stocks[market]:
            message = f"{quote(market)} stocks no {quote(part)}. {suggest(part, stocks[market])}"
            raise RefusedError(Reason.UNKNOWN, message)
        if quantity > MOST_PARTS:
            message = f"A market holds {MOST_PARTS:,} of a part at most. Check the quantity."
            raise RefusedError(Reason.INVALID, message)
