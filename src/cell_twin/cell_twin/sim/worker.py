"""A simulated worker: the live cell's bench, joined straight to the scheduler."""

from math import inf

from cell_model.state.orders import OFF_SHIFT, Order, WorkerState
from cell_model.state.utilisation import Activity
from cell_twin.sim.clock import Alarm
from cell_twin.sim.shop import Shop
from cell_twin.sim.timeline import Kind, Track
from worker_hmi.benches.assembly import in_changeover
from worker_hmi.benches.bench import Bench


class SimulatedWorker:
    """Passes their bench's reports on, and records what they do."""

    def __init__(self, shop: Shop, worker: WorkerState) -> None:
        self._shop = shop
        self._worker = worker
        self.track = Track(shop.clock, worker.id, Kind.WORKER)
        plant = shop.scheduler.plant
        self._bench = Bench(plant, worker.id, shop.truth)
        self._calendar = plant.calendar[worker.id]
        self._whole_shifts = self._calendar.without_breaks()
        self._absence: Activity | None = None
        self._alarm = Alarm(shop.clock, self.advance)

    def follow(self, worker: WorkerState) -> bool:
        """Take their state from the scheduler. Return whether they have left or come back."""
        self._worker = worker
        before = self._absence
        self._absence = Activity(worker.away) if worker.away else None
        if worker.away == OFF_SHIFT and self._is_back_this_shift():
            self._absence = Activity.BREAK
        self.advance()
        return self._absence is not before

    def advance(self) -> None:
        """Work on up to the present."""
        shop, name, now = self._shop, self._worker.id, self._shop.clock.now
        while True:
            order = shop.scheduler.book.open.get(shop.scheduler.book.benches.get(name, ""))
            news = self._bench.advance(now, self._worker, order, shop.supply)
            if news.progress:
                shop.report(news.progress)
            elif news.done and order:
                shop.press_done(name, order.id)
            else:
                break
        if news.on_break is not None:
            shop.scheduler.set_break(now, name, news.on_break)
            self._bench.breaks.confirm(away=news.on_break)
            shop.decide_soon()
        self._record(now, order)
        self._alarm.set(self._bench.next_wake(now, order))

    def _record(self, now: float, order: Order | None) -> None:
        if self._absence or order is None:
            self.track.enter(self._absence or Activity.IDLE, order.id if order else None)
        elif order.waiting_for:
            self.track.enter(Activity.WAITING_FOR_PARTS, order.id, order.waiting_for)
        elif in_changeover(now, order):
            self.track.enter(Activity.CHANGEOVER, order.id)
        else:
            self.track.enter(Activity.ASSEMBLING, order.id)

    def _is_back_this_shift(self) -> bool:
        """Tell a shift's break from its end, which to the scheduler are the same."""
        now, clock = self._shop.clock.now, self._shop.scheduler.views.clock()
        start, end = next(self._whole_shifts.spans(now, clock), (inf, inf))
        return start <= now and next(self._calendar.spans(now, clock), (inf, inf))[0] < end
