"""A worker who changes over, assembles at their true pace, and is sometimes away."""

from math import inf

from cell_model.orders import Order, OrderProgress, Stage
from cell_twin.clock import Bell, Steps, ticks
from cell_twin.shop import Shop
from cell_twin.timeline import Activity, Kind, Track


class SimulatedWorker:
    """Assembles the kits that they are given, whenever the scheduler has them at their bench."""

    def __init__(self, shop: Shop, worker: str) -> None:
        self._shop, self._id = shop, worker
        self.track = Track(shop.clock, worker, Kind.WORKER)
        plant = shop.scheduler.plant
        self._station = plant.floor.bench(worker).id if plant.floor else ""
        self._whole_shifts = [
            shift.model_copy(update={"breaks": ()})
            for shift in plant.shifts
            if shift.breaks and shift.id in (plant.worker[worker].shifts or ())
        ]
        self._away: Activity | None = None
        self._moved = Bell(shop.clock)
        self._on_break = self._told_break = False
        self._doing: tuple[Activity, str | None, str | None] = (Activity.IDLE, None, None)
        shop.clock.env.process(self._take_breaks())

    def take(self, order: Order) -> None:
        """Begin to assemble a kit."""
        self._shop.clock.env.process(self._assemble(order))

    def catch_up(self) -> None:
        """Tell of a break. That comes after a Done of the same instant, which it must not hold."""
        if self._on_break != self._told_break:
            self._told_break = self._on_break
            self._shop.scheduler.set_break(self._shop.clock.now, self._id, self._on_break)

    def follow(self, away: str | None) -> bool:
        """Leave the bench or come back to it. Return whether that is a change."""
        activity = Activity(away) if away else None
        if activity is Activity.OFF_SHIFT and self._is_back_this_shift():
            activity = Activity.BREAK
        if activity is self._away:
            return False
        self._away = activity
        self._do(*self._doing)
        self._moved.ring()
        return True

    def _is_back_this_shift(self) -> bool:
        """Tell a shift's break from its end, which to the scheduler are the same."""
        now, epoch = self._shop.clock.now, self._shop.scheduler.book.epoch or 0.0
        back, _ = next(self._shop.scheduler.plant.working_spans(self._id, now, epoch), (inf, inf))
        whole = (next(shift.spans(now, epoch), (inf, inf)) for shift in self._whole_shifts)
        return any(start <= now and back < end for start, end in whole)

    def _do(self, activity: Activity, order: str | None = None, part: str | None = None) -> None:
        self._doing = (activity, order, part)
        if self._away:
            self.track.enter(self._away, order)
        else:
            self.track.enter(*self._doing)

    def _take_breaks(self) -> Steps:
        for start, end in self._shop.truth.breaks(self._id):
            for time, on_break in ((start, True), (end, False)):
                yield self._shop.clock.at(time)
                self._on_break = on_break
                self._shop.ask()

    def _assemble(self, order: Order) -> Steps:
        shop = self._shop
        product = shop.scheduler.plant.product[order.product]
        unit = ticks(shop.truth.unit_time(self._id, product, order.id))
        supply = shop.supply if product.bench_parts else None
        yield from self._work(Activity.CHANGEOVER, order, ticks(order.changeover))
        if supply is None:
            yield from self._work(Activity.ASSEMBLING, order, unit * order.quantity)
        else:
            for begun in range(order.quantity):
                while (part := supply.lacking(self._station, product.bench_parts)) or self._away:
                    if part:
                        self._do(Activity.WAITING_FOR_PARTS, order.id, part)
                        shop.report(OrderProgress(order.id, Stage.ASSEMBLY, begun, part))
                    yield supply.delivered.wait() if part else self._moved.wait()
                shop.report(OrderProgress(order.id, Stage.ASSEMBLY, begun + 1))
                yield from self._work(Activity.ASSEMBLING, order, unit)
        self._do(Activity.IDLE)
        shop.press_done(self._id, order.id)

    def _work(self, activity: Activity, order: Order, ticks_left: int) -> Steps:
        clock = self._shop.clock
        while ticks_left:
            self._do(activity, order.id)
            while self._away:
                yield self._moved.wait()
            began = clock.tick
            yield clock.env.timeout(ticks_left) | self._moved.wait()
            ticks_left -= clock.tick - began
