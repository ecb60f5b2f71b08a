"""Booking parts: what orders and lines draw, and what people restock, fetch and count."""

from collections import defaultdict

from cell_model.errors import quote, suggest
from cell_model.plant.floor import Box, Floor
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

    def reopen(self, order: Order) -> None:
        """Put an order's parts back in work if it has changed since its end, as after an undo."""
        if order.id in self._ledger.settled:
            self._record(events.OrderReopened(order.id))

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
        if quantity > (capacity := self._box(box).capacity):
            limit = f"{quote(box)} holds {capacity} at most."
            raise RefusedError(Reason.INVALID, f"{limit} Count again, or raise its capacity.")
        self._record(events.BoxCounted(box, quantity))

    def fetch(self, move: str, name: str, quantity: int) -> int:
        """Move parts from a box's market into it, once for each named move. Return its content."""
        box, ledger = self._box(name), self._ledger
        event = events.BoxFetched(move, name, box.market, quantity)
        known = ledger.fetches.get(move) if move else None
        if known is None:
            if quantity > (stocked := ledger.markets[box.market, box.part]):
                lack = f"quantity: {box.market} has only {stocked} of {box.part}."
                raise RefusedError(Reason.INVALID, f"{lack} Restock or count it first.")
            if quantity > (room := self.room_in(box)):
                lack = f"quantity: {quote(name)} has room for {room} more."
                raise RefusedError(Reason.INVALID, f"{lack} If more went in, count the box first.")
            self._record(event)
        elif known != event:
            raise RefusedError(
                Reason.CONFLICT,
                f"id: {quote(move)} brought {known.quantity} to {known.box}. If this is a further "
                "move, give it a new id.",
            )
        return ledger.boxes[name]

    def room_in(self, box: Box) -> int:
        """Return how many parts can be booked into a box. Those that it owes take no room."""
        return box.capacity - self._ledger.boxes[box.id] + self._ledger.owed.get(box.id, 0)

    def _box(self, name: str) -> Box:
        boxes = {box.id: box for box in self._floor.boxes}
        if name not in boxes:
            message = f"There is no box {quote(name)}. {suggest(name, boxes)}"
            raise RefusedError(Reason.UNKNOWN, message)
        return boxes[name]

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
