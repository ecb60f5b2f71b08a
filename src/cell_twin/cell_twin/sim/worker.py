"""A worker who changes over, assembles at their true pace, and is sometimes away."""

from math import inf

from cell_model.state.orders import Order, OrderProgress, Stage
from cell_model.state.utilisation import Activity
from cell_twin.sim.attendance import Attendance
from cell_twin.sim.clock import Steps, ticks
from cell_twin.sim.shop import Shop
from cell_twin.sim.timeline import Kind, Track


class SimulatedWorker:
    """Assembles the kits that they are given, whenever the scheduler has them at their bench."""

    def __init__(self, shop: Shop, worker: str) -> None:
        self._shop, self._id = shop, worker
        self.track = Track(shop.clock, worker, Kind.WORKER)
        plant = shop.scheduler.plant
        self._station = plant.floor.bench(worker).id if plant.floor else ""
        self._calendar = plant.worker_calendars[worker]
        self._whole_shifts = self._calendar.without_breaks()
        self._attendance = Attendance(shop.clock, self.track)
        self._on_break = self._told_break = False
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
        return self._attendance.set_away(activity)

    def _is_back_this_shift(self) -> bool:
        """Tell a shift's break from its end, which to the scheduler are the same."""
        now, clock = self._shop.clock.now, self._shop.scheduler.views.clock()
        start, end = next(self._whole_shifts.spans(now, clock), (inf, inf))
        return start <= now and next(self._calendar.spans(now, clock), (inf, inf))[0] < end

    def _take_breaks(self) -> Steps:
        for start, end in self._shop.truth.breaks(self._id):
            for time, on_break in ((start, True), (end, False)):
                yield self._shop.clock.at(time)
                self._on_break = on_break
                self._shop.ask()

    def _assemble(self, order: Order) -> Steps:
        shop, bench = self._shop, self._attendance
        product = shop.scheduler.plant.product[order.product]
        unit = ticks(shop.truth.unit_time(self._id, product, order.id))
        supply = shop.supply if product.bench_parts else None
        yield from bench.work(Activity.CHANGEOVER, order.id, ticks(order.changeover))
        if supply is None:
            yield from bench.work(Activity.ASSEMBLING, order.id, unit * order.quantity)
        else:
            for begun in range(order.quantity):
                while (part := supply.lacking(self._station, product.bench_parts)) or bench.away:
                    if part:
                        bench.do(Activity.WAITING_FOR_PARTS, order.id, part)
                        shop.report(OrderProgress(order.id, Stage.ASSEMBLY, begun, part))
                    yield supply.delivered.wait() if part else bench.changed.wait()
                shop.report(OrderProgress(order.id, Stage.ASSEMBLY, begun + 1))
                yield from bench.work(Activity.ASSEMBLING, order.id, unit)
        bench.do(Activity.IDLE)
        shop.press_done(self._id, order.id)
