"""A simulated worker: the live cell's bench, joined straight to the scheduler."""

from dataclasses import replace
from math import inf

from cell_model.plant.plant import Plant
from cell_model.state.orders import OFF_SHIFT, WorkerState
from cell_model.state.tasks import Task
from cell_model.state.utilisation import ON_ORDERS, Activity
from cell_twin.sim.clock import Alarm
from cell_twin.sim.shop import Shop
from worker_hmi.benches.bench import Bench


class SimulatedWorker:
    """Passes their bench's reports on. The bench draws parts if the `plant` has a floor."""

    def __init__(self, shop: Shop, plant: Plant, name: str) -> None:
        self._shop = shop
        self._name = name
        self._book = shop.scheduler.book
        self._state = WorkerState(name, None, 0, ())
        self._bench = Bench(plant, name, shop.truth)
        self._calendar = plant.calendar[name]
        self._whole_shifts = self._calendar.without_breaks()
        self._seen: Task | None = None
        self._alarm = Alarm(shop.clock, self.advance)
        self._up_to_date = False

    def follow(self) -> bool:
        """Act on the scheduler's decision. Return whether they have left or come back."""
        away = max(self._book.absences.get(self._name, ()), default=None)
        changed = away != self._state.away
        if changed:
            self._state = replace(self._state, away=away)
            absence = Activity(away) if away else None
            if away == OFF_SHIFT and self._is_back_this_shift():
                absence = Activity.BREAK
            self._shop.recorder.absences[self._name] = absence
        if changed or not self._up_to_date or self._book.tasks.of(self._name) is not self._seen:
            self.advance()
        return changed

    def advance(self) -> None:
        """Work on up to the present."""
        shop, name, now = self._shop, self._name, self._shop.clock.now
        self.finish(now)
        while True:
            task = self._book.tasks.of(name)
            news = self._bench.advance(now, self._state, task, shop.supply)
            if news.progress:
                shop.report(news.progress)
            elif news.done and task:
                shop.log.note(now, task, task.quantity, working=False)
                shop.press_done(name, task)
            else:
                break
        if news.on_break is not None:
            shop.scheduler.set_break(now, name, news.on_break)
            self._bench.breaks.confirm(away=news.on_break)
            shop.decide_soon()
        self._seen = task
        activity = shop.recorder.show(now, name)
        if task and task.lead == name:
            units = self._bench.units_done(now, task)
            shop.log.note(now, task, units, working=activity in ON_ORDERS)
        self._alarm.set(self._bench.next_wake(now, task))
        self._up_to_date = True

    def let_go(self, task_id: str) -> None:
        """Log their work on a task that was taken from them, before a colleague goes on with it."""
        if self._seen and self._seen.id == task_id:
            self.finish(self._shop.clock.now)
            self._seen = None
            self._up_to_date = False

    def finish(self, end: float) -> None:
        """Log the work up to a time, on the task that they were last seen to lead."""
        if (task := self._seen) and task.lead == self._name and self._shop.log.is_open(task):
            self._shop.log.note(end, task, self._bench.units_done(end, task), working=False)

    def _is_back_this_shift(self) -> bool:
        """Tell a shift's break from its end, which to the scheduler are the same."""
        now, clock = self._shop.clock.now, self._shop.scheduler.views.clock()
        start, end = next(self._whole_shifts.spans(now, clock), (inf, inf))
        return start <= now and next(self._calendar.spans(now, clock), (inf, inf))[0] < end
