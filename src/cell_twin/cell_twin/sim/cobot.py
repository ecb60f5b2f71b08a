"""A cobot that picks kits, misses now and then, and is retried as the supervisor would."""

import math
import random
from collections.abc import Iterator

from cell_model.state.orders import Order, OrderProgress, Stage
from cell_model.state.utilisation import Activity
from cell_twin.sim.attendance import Attendance
from cell_twin.sim.clock import Steps, ticks
from cell_twin.sim.shop import Shop
from cell_twin.sim.timeline import Kind, Track

_MISS = 0.5
"""The share of a unit's time that an attempt has taken when the gripper comes up empty."""


def hits_between_misses(seed: int, order: str, rate: float) -> Iterator[float]:
    """Yield how many attempts succeed before each failure.

    The draws depend on the seed and the order alone, so they are the same under any policy.
    """
    draws = random.Random(f"{seed}/picks/{order}")
    while True:
        if 0 < rate < 1:
            yield math.log1p(-draws.random()) / math.log1p(-rate)
        else:
            yield 0 if rate else math.inf


class SimulatedCobot:
    """Picks the orders that it is given."""

    def __init__(self, shop: Shop, cobot: str) -> None:
        self._shop, self._id = shop, cobot
        self.track = Track(shop.clock, cobot, Kind.COBOT)
        floor = shop.scheduler.plant.floor
        self._station = floor.cobot_station(cobot).id if floor else ""
        self._attendance = Attendance(shop.clock, self.track)
        self._run: tuple[str, int, float] | None = None
        """The units being picked in one go: order, units before them, unit time."""

    def take(self, order: Order) -> None:
        """Begin to pick an order."""
        self._shop.clock.env.process(self._pick(order))

    def follow(self, *, off_shift: bool) -> None:
        """Stop at the end of a shift, or go on at the start of one."""
        self._attendance.set_away(Activity.OFF_SHIFT if off_shift else None)

    def catch_up(self) -> None:
        """Report the units set down so far, which a live cobot would have one by one."""
        if self._run:
            order, before, unit_time = self._run
            last = self._shop.scheduler.book.orders[order].quantity - 1
            picked = before + self._attendance.ticks_worked // ticks(unit_time)
            self._shop.report(OrderProgress(order, Stage.PICK, min(picked, last)))

    def _pick(self, order: Order) -> Steps:
        shop, arm = self._shop, self._attendance
        product = shop.scheduler.plant.product[order.product]
        rules = shop.scheduler.plant.supervision
        draws = hits_between_misses(shop.truth.seed, order.id, shop.truth.failure_rate(self._id))
        supply = shop.supply if product.kit_parts else None
        picked, failures, hits = 0, 0, next(draws)
        while picked < order.quantity and failures < rules.attempts:
            while supply and (part := supply.lacking(self._station, product.kit_parts)):
                arm.do(Activity.WAITING_FOR_PARTS, order.id, part)
                shop.report(OrderProgress(order.id, Stage.PICK, picked, part))
                yield supply.delivered.wait()
            shop.report(OrderProgress(order.id, Stage.PICK, picked))
            if units := int(min(hits, 1 if supply else order.quantity - picked)):
                self._run = (order.id, picked, product.cobot_time)
                yield from arm.work(Activity.PICKING, order.id, units * ticks(product.cobot_time))
                self._run, picked, failures, hits = None, picked + units, 0, hits - units
                shop.report(OrderProgress(order.id, Stage.PICK, picked))
            else:
                failures, hits = failures + 1, next(draws)
                delay = rules.retry_delay if failures < rules.attempts else 0.0
                lost = ticks(_MISS * product.cobot_time + delay)
                yield from arm.work(Activity.FAILED_PICK, order.id, lost)
        if failures:
            reason = f"The gripper came up empty ({failures} attempt{'s' * (failures > 1)})."
            shop.report(OrderProgress(order.id, Stage.PICK, picked, failure=reason))
        arm.do(Activity.IDLE)
