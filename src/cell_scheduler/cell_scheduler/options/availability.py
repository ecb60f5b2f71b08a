"""Whether work is feasible: it needs a crew with a shift left, and the parts."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from cell_model.plant.resources import Crew
from cell_model.plant.routing import ASSEMBLE, WORKER
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import task_id
from cell_scheduler.batches import numbers
from cell_scheduler.policy import Situation


@dataclass(frozen=True)
class Cover:
    """How many units of an operation one station has the parts for."""

    on_hand: float = math.inf
    at_most: float = math.inf
    """With all that the markets hold and the MAUs carry."""
    shortage: str = ""
    """A sentence on the part that sets `at_most`, and what to do about it."""


_UNLIMITED = Cover()


def pinned(crews: tuple[Crew, ...], resource: str | None) -> tuple[Crew, ...]:
    """Return the crews with the resource that an order is pinned to, or all if none has it."""
    return (resource and tuple(crew for crew in crews if resource in crew.by)) or crews


class Availability:
    """The crews and parts available in one situation, less what the tasks under way still need."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._plant = situation.plant
        self._shop = situation.shop
        self._covers: dict[tuple[str, str, str], Cover] = {}
        self._most: dict[tuple[str, str], float] = {}
        self._largest: dict[str, float] = {}

    def crews(self, product: str, operation: str) -> tuple[Crew, ...]:
        """Return an operation's crews that have a shift left, and someone to tend them."""
        crews, retired = self._plant.crews(product, operation), self._shop.retired
        if not retired:
            return crews
        return tuple(crew for crew in crews if crew.can_do_without(retired))

    def crews_of(self, order: Order, operation: str) -> tuple[Crew, ...]:
        """Return the plant's crews for an order's operation, as far as its pin allows."""
        return pinned(self._plant.crews(order.product, operation), order.pinned)

    def units_to_draw(self, order: Order, step: int, batch: int) -> int:
        """Return the units of a task that need parts, which are fewer if it was put back."""
        batches = self._shop.batches[order.id]
        if batches.put_back:
            name = task_id(order.id, batches.routing.steps[step].id, batch)
            if task := self._shop.put_back.get(name):
                return max(batches.size(batch) + task.rejected - task.units, 0)
        return batches.size(batch)

    def cover(self, lead: str, product: str, operation: str) -> Cover:
        """Return what the boxes at a resource's station cover."""
        floor = self._plant.floor
        if floor is None or self._situation.stock is None:
            return _UNLIMITED
        key = (floor.station_of[lead].id, product, operation)
        if key not in self._covers:
            self._covers[key] = self._cover(*key)
        return self._covers[key]

    def can_lead(self, resource: str, product: str, operation: str, units: int) -> bool:
        """Return whether a resource leads a crew for an operation, and can get the parts."""
        leads = any(crew.lead == resource for crew in self.crews(product, operation))
        return leads and self.cover(resource, product, operation).at_most >= units

    def most_units(self, product: str, operation: str) -> float:
        """Return the size of the largest batch that some crew could take through an operation."""
        if (key := (product, operation)) not in self._most:
            leads = {crew.lead for crew in self.crews(*key)}
            self._most[key] = max((self.cover(lead, *key).at_most for lead in leads), default=0)
        return self._most[key]

    def can_begin(self, order: Order, units: int) -> bool:
        """Return whether a new batch has its share of the stock, and can pass every operation."""
        short = self._shop.short.get(order.id)
        return units <= self.largest_batch(order.product) and not (short and short.units < units)

    def largest_batch(self, product: str) -> float:
        """Return the size of the largest batch that could pass all of a product's operations."""
        if product not in self._largest:
            operations = self._plant.product[product].operation
            self._largest[product] = min(self.most_units(product, name) for name in operations)
        return self._largest[product]

    def obstacle(self, order: Order) -> str | None:
        """Return why an open order cannot be completed as things stand, and the fix."""
        if order.state is OrderState.CANCELLING:
            return None
        if why := self.blocker(order):
            return why
        if short := self._shop.short.get(order.id):
            market = self._market_of(short.part)
            return (
                f"There is too little {short.part} for it: the open orders need {short.missing} "
                f"more than the cell has. Restock {market}."
            )
        return None

    def blocker(self, order: Order) -> str | None:
        """Return an order's obstacle, unless that is only its share of the stock."""
        if order.on_hold:
            return "It is on hold: release it."
        if order.pinned in self._shop.retired:
            return f"No shift is left for {order.pinned}: add one to the plant, or unpin it."
        if why := self._stuck_loads.get(order.id):
            return why
        batches = self._shop.batches[order.id]
        if batches.begun and (why := self._obstacle_under_way(order)):
            return why
        if batches.trays or max(batches.sizes) > self.largest_batch(order.product):
            for at, step in reversed(list(enumerate(batches.routing.steps))):
                for batch in numbers(batches.every & ~batches.started[at]):
                    size, worker = self.units_to_draw(order, at, batch), batches.trays.get(batch)
                    if why := self._obstacle_at(order.product, step.id, size, worker):
                        return why
        return None

    def _obstacle_under_way(self, order: Order) -> str | None:
        hands_over = self._plant.product[order.product].hands_over
        for task in (one for one in self._situation.tasks if one.order == order.id):
            relieved = hands_over and self.crews(task.product, task.operation)
            for name in self._shop.retired.intersection(task.by):
                if not (relieved and name in self._plant.worker):
                    return f"No shift is left for {name}: add one to the plant."
            # What the task itself still needs has been taken off already.
            cover = self.cover(task.lead, task.product, task.operation)
            if task.waiting_for and cover.at_most < 0:
                return cover.shortage
        return None

    def _obstacle_at(
        self, product: str, operation: str, units: int, worker: str | None
    ) -> str | None:
        work = f"assemble {product}" if operation == ASSEMBLE else f"do {operation} of {product}"
        crews = self._plant.crews(product, operation)
        if not crews:
            return f"Nobody has the skill to {work}: add it to a worker's skills."
        leads = {c.lead for c in self.crews(product, operation) if worker in (None, c.lead)}
        if not leads:
            kind = self._plant.kind[crews[0].lead]
            anyone = "anyone who" if kind == WORKER else f"any {kind} that"
            return f"No shift is left for {worker or f'{anyone} can {work}'}: add one to the plant."
        covers = (self.cover(lead, product, operation) for lead in sorted(leads))
        best = max(covers, key=lambda cover: cover.at_most)
        return best.shortage if best.at_most < units else None

    @cached_property
    def _stuck_loads(self) -> dict[str, str]:
        """By order, why a batch is not carried to its next task."""
        transports = self._situation.stock.transports if self._situation.stock else ()
        return {
            one.order: f"No MAU carries a batch to {one.end}: {one.blocked}. Carry it by hand."
            for one in transports
            if one.order and one.blocked and not one.goods
        }

    def _market_of(self, part: str) -> str:
        boxes = self._plant.floor.boxes if self._plant.floor else ()
        return next((box.market for box in boxes if box.part == part), "the market")

    @cached_property
    def _boxes(self) -> dict[tuple[str, str], tuple[int, int, str]]:
        """By station and part: what is left in the box, what could be brought, and the fix."""
        floor, stock = self._plant.floor, self._situation.stock
        if floor is None or stock is None:
            return {}
        reserved: Counter[tuple[str, str]] = Counter()
        for task in (one for one in self._situation.tasks if not one.stopping):
            for part, need in task.parts(self._plant).items():
                reserved[floor.station_of[task.lead].id, part] += need * (
                    task.quantity - task.units
                )
        racks = {(level.market, level.part): level.quantity for level in stock.markets}
        carried = {tally.part: tally.carried for tally in stock.parts}
        markets = {box.id: box.market for box in floor.boxes}
        found = {}
        for level in (one for one in stock.boxes if one.id in markets):
            key, market = (level.station, level.part), markets[level.id]
            more = 0 if level.blocked else racks[market, level.part] + carried[level.part]
            fix = f"clear the way to {level.station}" if level.blocked else f"restock {market}"
            found[key] = (level.quantity - reserved[key], more, fix)
        return found

    def _cover(self, station: str, product: str, operation: str) -> Cover:
        on_hand = at_most = math.inf
        shortage = ""
        for part, need in self._plant.product[product].operation[operation].parts.items():
            if (station, part) in self._boxes:
                left, more, fix = self._boxes[station, part]
                on_hand = min(on_hand, left // need)
                if (left + more) // need < at_most:
                    at_most = (left + more) // need
                    shortage = f"There is too little {part} for it: {fix}."
        return Cover(on_hand, at_most, shortage)
