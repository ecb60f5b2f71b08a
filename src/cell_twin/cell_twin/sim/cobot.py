"""A cobot without an arm. It misses like the simulated arm, and retries like the supervisor."""

from cell_model.state.orders import Order
from cell_model.state.tasks import OrderProgress, Stage
from cell_model.state.utilisation import Activity
from cell_supervisor.attempts import Attempts
from cell_twin.sim.clock import Signal, Steps, first_tick, ticks
from cell_twin.sim.shop import Shop
from cell_twin.sim.timeline import IDLE, Kind, Track
from cobot_sim.grasps import EMPTY_GRIPPER, MISS_SHARE, Grasps


class SimulatedCobot:
    """Picks the orders that it is given. It stops while off shift, and goes on from there."""

    def __init__(self, shop: Shop, cobot: str) -> None:
        self._shop = shop
        self.track = Track(shop.clock, cobot, Kind.COBOT)
        floor = shop.scheduler.plant.floor
        self._station = floor.station_of[cobot].id if floor else ""
        self._grasps = Grasps(shop.truth, cobot)
        self._off_shift = False
        self._shift_changed = Signal(shop.clock)
        self._doing = IDLE
        self._streak: tuple[Order, int, int] | None = None
        """The picks up to the next miss: their order, the units before, and ticks for each."""
        self._ticks_worked = 0
        self._working_since: int | None = None

    def take(self, order: Order) -> None:
        """Begin to pick an order."""
        self._shop.clock.env.process(self._pick(order))

    def follow(self, *, off_shift: bool) -> None:
        """Stop at the end of a shift, or go on at the start of one."""
        if off_shift != self._off_shift:
            self._off_shift = off_shift
            self._record(*self._doing)
            self._shift_changed.notify()

    def catch_up(self) -> None:
        """Report the units set down so far, which a live cobot would have reported one by one."""
        if self._streak:
            order, before, unit = self._streak
            since = self._working_since
            running = 0 if since is None else self._shop.clock.tick - since
            picked = before + (self._ticks_worked + running) // unit
            self._shop.report(OrderProgress(order.id, Stage.PICK, min(picked, order.quantity - 1)))

    def _pick(self, order: Order) -> Steps:
        shop = self._shop
        plant = shop.scheduler.plant
        product = plant.product[order.product]
        supply = shop.supply if product.kit_parts else None
        unit = ticks(product.cobot_time)
        attempts = Attempts(plant.supervision)
        picked = 0
        while picked < order.quantity and not attempts.spent:
            while supply and not (cover := supply.covers(self._station, product.kit_parts))[0]:
                self._record(Activity.WAITING_FOR_PARTS, order.id, cover[1])
                shop.report(OrderProgress(order.id, Stage.PICK, picked, cover[1]))
                yield supply.delivered.wait()
            shop.report(OrderProgress(order.id, Stage.PICK, picked))
            most = 1 if supply else order.quantity - picked
            if units := int(min(self._grasps.hits_ahead(order.id, picked), most)):
                self._streak = (order, picked, unit)
                yield from self._work(Activity.PICKING, order, units * unit)
                self._streak = None
                picked += units
                attempts.succeed()
                shop.report(OrderProgress(order.id, Stage.PICK, picked))
                continue
            wasted = ticks(MISS_SHARE * product.cobot_time)
            yield from self._work(Activity.FAILED_PICK, order, wasted)
            self._grasps.note_miss()
            attempts.fail(shop.clock.now, EMPTY_GRIPPER)
            if attempts.spent:
                shop.report(OrderProgress(order.id, Stage.PICK, picked, failure=attempts.summary()))
            else:
                delay = first_tick(attempts.retry_at) - shop.clock.tick
                yield from self._work(Activity.FAILED_PICK, order, delay)
        self._record(*IDLE)

    def _record(self, activity: Activity, order: str | None, part: str | None = None) -> None:
        self._doing = (activity, order, part)
        if self._off_shift:
            self.track.enter(Activity.OFF_SHIFT, order)
        else:
            self.track.enter(activity, order, part)

    def _work(self, activity: Activity, order: Order, duration: int) -> Steps:
        """Spend so many ticks of the cobot's shifts on an order."""
        clock = self._shop.clock
        self._ticks_worked = 0
        while self._ticks_worked < duration:
            self._record(activity, order.id)
            while self._off_shift:
                yield self._shift_changed.wait()
            self._working_since = began = clock.tick
            yield clock.env.timeout(duration - self._ticks_worked) | self._shift_changed.wait()
            self._ticks_worked += clock.tick - began
            self._working_since = None
