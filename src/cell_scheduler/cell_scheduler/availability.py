"""Whether an order is feasible: it needs someone on shift with the skill, and the parts."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from cell_model.state.orders import Order, OrderState
from cell_scheduler.policy import Situation


@dataclass(frozen=True)
class Cover:
    """How many units of a product one station has the parts for."""

    on_hand: float = math.inf
    at_most: float = math.inf
    """With all that the markets hold and the MAUs carry."""
    shortage: str = ""
    """A sentence on the part that sets `at_most`, and what to do about it."""


_UNLIMITED = Cover()


class Availability:
    """The workers and parts available in one situation, less what work under way still needs."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        plant, now, clock = situation.plant, situation.now, situation.clock
        calendars = plant.worker_calendars
        self._staff = [one for one in plant.workers if any(calendars[one.id].spans(now, clock))]
        self._covers: dict[tuple[str, str, bool], Cover] = {}
        self._limits: dict[str, tuple[float, float]] = {}
        self._reserved: Counter[tuple[str, str]] = Counter()
        """Parts by station and part."""
        if plant.floor and situation.stock:
            for order in situation.orders:
                product = plant.product[order.product]
                if order.state is OrderState.PICKING and order.cobot:
                    station = plant.floor.station_of[order.cobot].id
                    self._reserve(station, product.kit_parts, order.quantity - order.picked)
                elif order.state is OrderState.ASSEMBLING and order.worker:
                    station = plant.floor.station_of[order.worker].id
                    self._reserve(station, product.bench_parts, order.quantity - order.begun)

    def at_cobot(self, cobot: str, product: str) -> Cover:
        """Return what a cobot's bins cover."""
        return self._cover(cobot, product, bench=False)

    def at_bench(self, worker: str, product: str) -> Cover:
        """Return what a bench's boxes cover."""
        return self._cover(worker, product, bench=True)

    def can_pick(self, cobot: str, order: Order) -> bool:
        """Return whether a cobot can get the parts, and someone can then assemble the kit."""
        cover = self.at_cobot(cobot, order.product)
        return cover.at_most >= order.quantity and self.is_feasible(order)

    def can_assemble(self, worker: str, order: Order) -> bool:
        """Return whether a worker has the skill, a shift left, and can get the parts."""
        return self.most_units(worker, order.product) >= order.quantity

    def most_units(self, worker: str, product: str) -> float:
        """Return the size of the largest order that a worker could assemble."""
        able = any(one.id == worker and one.can_assemble(product) for one in self._staff)
        return self.at_bench(worker, product).at_most if able else 0

    def is_feasible(self, order: Order) -> bool:
        """Return whether an order that is not yet on a bench can be completed."""
        if order.worker:
            return self.can_assemble(order.worker, order)
        if order.product not in self._limits:
            plant = self._situation.plant
            self._limits[order.product] = (
                max(self.at_cobot(cobot.id, order.product).at_most for cobot in plant.cobots),
                max(self.most_units(worker.id, order.product) for worker in plant.workers),
            )
        picked, assembled = self._limits[order.product]
        queued = order.state is OrderState.QUEUED
        return order.quantity <= (min(picked, assembled) if queued else assembled)

    def obstacle(self, order: Order) -> str | None:
        """Return why an open order cannot be completed as things stand, and the fix."""
        plant, product = self._situation.plant, order.product
        on_bench = order.state is OrderState.ASSEMBLING
        if order.state is OrderState.CANCELLING:
            return None
        if not (on_bench or order.waiting_for) and self.is_feasible(order):
            return None
        if not any(worker.can_assemble(product) for worker in plant.workers):
            return f"Nobody has the skill to assemble {product}: add it to a worker's skills."
        able = [
            worker.id
            for worker in self._staff
            if order.worker in (None, worker.id) and (on_bench or worker.can_assemble(product))
        ]
        if not able:
            who = order.worker or f"anyone who can assemble {product}"
            return f"No shift is left for {who}: add one to the plant."
        if order.waiting_for:
            holder = order.worker if on_bench else order.cobot
            cover = self._cover(holder or "", product, bench=on_bench)
            # What the order itself still needs has been taken off already.
            return cover.shortage if cover.at_most < 0 else None
        if on_bench:
            return None
        covers = [self.at_bench(worker, product) for worker in able]
        if any(cover.at_most >= order.quantity for cover in covers):
            covers = [self.at_cobot(cobot.id, product) for cobot in plant.cobots]
        return max(covers, key=lambda cover: cover.at_most).shortage

    def _reserve(self, station: str, parts: Mapping[str, int], units: int) -> None:
        for part, need in parts.items():
            self._reserved[station, part] += need * units

    def _cover(self, who: str, product: str, *, bench: bool) -> Cover:
        plant, stock = self._situation.plant, self._situation.stock
        if plant.floor is None or stock is None:
            return _UNLIMITED
        if cover := self._covers.get((who, product, bench)):
            return cover
        station = (plant.floor.station_of[who] if bench else plant.floor.station_of[who]).id
        made = plant.product[product]
        racks = {(level.market, level.part): level.quantity for level in stock.markets}
        carried = {tally.part: tally.carried for tally in stock.parts}
        needs = made.bench_parts if bench else made.kit_parts
        on_hand = at_most = math.inf
        shortage = ""
        for level in stock.boxes:
            if level.station == station and (need := needs.get(level.part)):
                market = plant.floor.box_of(station, level.part).market
                left = level.quantity - self._reserved[station, level.part]
                more = 0 if level.blocked else racks[market, level.part] + carried[level.part]
                on_hand = min(on_hand, left // need)
                if (left + more) // need < at_most:
                    at_most = (left + more) // need
                    fix = f"clear the way to {station}" if level.blocked else f"restock {market}"
                    shortage = f"There is too little {level.part} for it: {fix}."
        cover = self._covers[who, product, bench] = Cover(on_hand, at_most, shortage)
        return cover
