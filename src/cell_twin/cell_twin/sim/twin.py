"""One run: the real scheduler gives out work, and simulated people and devices do it."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial

from cell_model.errors import InputError, quote
from cell_model.plant.simulation import Simulation
from cell_model.state.forecast import Forecast
from cell_model.state.orders import FAILURES_BEFORE_HOLD
from cell_model.state.replies import RefusedError
from cell_model.times import DAY
from cell_runtime.host import Turn
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.activities import Recorder
from cell_twin.sim.clock import Alarm, Clock
from cell_twin.sim.device import SimulatedDevice
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome
from cell_twin.sim.pace_log import PaceLog
from cell_twin.sim.scenario import Present, Scenario
from cell_twin.sim.shop import Shop
from cell_twin.sim.standstill import Watchdog, explain_standstill
from cell_twin.sim.supply import Supply, ample_stock
from cell_twin.sim.timeline import Kind, Track
from cell_twin.sim.work_log import WorkLog
from cell_twin.sim.worker import SimulatedWorker

Progress = Callable[[float, int], None]
"""Is called often, with the cell time and how many orders have ended."""

MOST_SHIFT_CHANGES = 20_000
"""For each resource, with no order moving on in between. Beyond that, a time is mistyped."""

_LONGEST_CLEARING = 7 * DAY

_ENDLESS = (
    f"It has not moved on in {MOST_SHIFT_CHANGES:,} changes of shift. "
    "Check its quantity and release, and the shifts' lengths."
)


def simulate(
    scenario: Scenario,
    policy: str,
    progress: Progress | None = None,
    present: Present | None = None,
) -> Outcome:
    """Run a scenario under a policy until no order is open, its time is up, or it is stuck.

    Paced lines go on until the time is up, if there is a duration. An order that the policy does
    not take raises InputError. With a `present`, the run begins at its time and goes on with its
    orders, and all times are that cell's.
    """
    twin = _Twin(scenario, policy, deepcopy(present), planned=False)
    return twin.run(progress)


def schedule(scenario: Scenario, time_limit: float, seed: int) -> Outcome:
    """Search for one plan for so many seconds, and play it with standard times and ample parts."""
    plain = replace(scenario, plant=scenario.plant.with_fixed_moves(), truth=Simulation(seed=seed))
    twin = _Twin(plain, "lookahead", None, planned=True)
    scheduler = twin.scheduler
    scheduler.planner.fix_plan(scheduler.situation(0.0), time_limit=time_limit, seed=seed)
    return twin.run(None)


class _Twin:
    def __init__(
        self, scenario: Scenario, policy: str, present: Present | None, *, planned: bool
    ) -> None:
        self._scenario = scenario
        self._policy = policy
        self._planned = planned
        plant, floor, truth = scenario.plant, scenario.plant.floor, scenario.truth
        present = present or Present(0.0, OrderBook(), None)
        self._clock = clock = Clock(present.time)
        book = present.book
        stored = set(book.open)
        self.scheduler = scheduler = Scheduler(plant, policy, book, dated=scenario.clock.dated)
        if book.epoch is None:
            scheduler.open(0.0, scenario.clock.epoch)
        self._decide_soon = partial(clock.defer, Turn.SCHEDULE, self._decide)
        self._alarm = Alarm(clock, self._decide_soon)
        self._supply = None
        if floor and planned:
            scheduler.stock = ample_stock(plant, floor)
        elif floor:
            self._supply = Supply(clock, scheduler, floor, truth, self._on_supply, present.ledger)
        names = [one.id for one in (*plant.cobots, *plant.machines, *plant.workers)]
        self._tracks = {name: Track(clock, name, Kind(plant.kind[name])) for name in names}
        self._recorder = recorder = Recorder(scheduler.book, plant, self._tracks)
        self._log = WorkLog((*book.tasks.under_way, *book.tasks.put_back))
        shop = Shop(clock, truth, scheduler, self._supply, recorder, self._log, self._decide_soon)
        self._devices = {n: SimulatedDevice(shop, n) for n in names if n not in plant.worker}
        benches = plant if self._supply else plant.changed(floor=None)
        self._workers = workers = {
            name: SimulatedWorker(shop, benches, name) for name in plant.worker
        }
        self._resources: dict[str, SimulatedDevice | SimulatedWorker] = {**self._devices, **workers}
        # MAUs that serve lines never rest, so their work is no sign that orders move.
        maus = self._supply.maus if self._supply and not plant.lines else []
        self._watchdog = Watchdog(scenario, [*self._tracks.values(), *(mau.track for mau in maus)])
        self._watchdog.last_task_end = clock.now
        self._paces = PaceLog(scenario)
        self._promises: dict[str, Forecast] | None = {} if planned else None
        self._reasons: dict[str, str] = {}
        self._resumes = 0
        self._shift_changes = 0
        for name in () if planned else (*workers, *self._devices):
            self._paces.note(clock.now, name, scheduler.views.resources.estimates(name))
        for request in [one for one in scenario.orders if one.id not in stored]:
            try:
                scheduler.submit(clock.now, request)
            except RefusedError as error:
                raise InputError(f"order {quote(request.id)}: {error}") from None

    def run(self, progress: Progress | None) -> Outcome:
        clock, scheduler, book = self._clock, self.scheduler, self.scheduler.book
        limit = self._scenario.duration or math.inf
        self._decide_soon()
        while True:
            clock.step()
            if progress:
                progress(clock.now, len(book.orders) - len(book.open))
            if not book.open:
                if self._supply and self._scenario.plant.lines and limit < math.inf:
                    return self._run_lines(limit, progress)
                return self._store_goods(limit)
            stuck = self._watchdog.gives_up(clock.next_event)
            if clock.next_event > limit:
                causes = self._standstill() if stuck else scheduler.obstacles(clock.now)
                return self._outcome(Ending.CUT_SHORT, limit, causes)
            endless = self._shift_changes > MOST_SHIFT_CHANGES * len(self._tracks)
            if stuck and (endless or limit == math.inf):
                return self._outcome(Ending.STUCK, self._watchdog.worked_until, self._standstill())
            if endless:
                causes = dict.fromkeys(book.open, _ENDLESS) | scheduler.obstacles(clock.now)
                return self._outcome(Ending.STUCK, self._watchdog.worked_until, causes)

    def _store_goods(self, limit: float) -> Outcome:
        """End with the last order. Only the counts of loads go on, until the last is delivered."""
        outcome = self._outcome(Ending.FINISHED, self._clock.now, {})
        clock, supply = self._clock, self._supply
        if not (supply and supply.carries and outcome.supply):
            return outcome
        limit = min(limit, clock.now + _LONGEST_CLEARING)
        while supply.carries and clock.next_event <= limit:
            clock.step()
        last = supply.figures(clock.now, [])
        counts = replace(outcome.supply, transports=last.transports, stored=last.stored)
        return replace(outcome, supply=counts)

    def _run_lines(self, limit: float, progress: Progress | None) -> Outcome:
        steps = 0
        while self._clock.next_event <= limit:
            self._clock.step()
            steps += 1
            if progress and not steps % 1000:
                progress(self._clock.now, len(self.scheduler.book.orders))
        return self._outcome(Ending.FINISHED, limit, {})

    def _on_supply(self) -> None:
        for task in list(self.scheduler.book.tasks.under_way.values()):
            if task.waiting_for:
                self._resources[task.lead].advance()
        self._decide_soon()

    def _decide(self) -> None:
        now, scheduler = self._clock.now, self.scheduler
        for device in self._devices.values():
            device.catch_up()
        if max(scheduler.book.failures_since_start.values(), default=0) >= FAILURES_BEFORE_HOLD:
            scheduler.start(now)
            self._resumes += 1
        if self._supply:
            scheduler.stock = self._supply.fleet.stock(now)
        if self._promises is None and scheduler.book.picks:
            # The cell has a plan by which it gives out its next tasks, but does not store that.
            scheduler.planner.replan(scheduler.situation(now))
        renewals = scheduler.renewals
        scheduler.decide(now)
        if self._supply and scheduler.renewals != renewals:
            self._supply.share_plan()
        if self._supply:
            self._supply.share_transports()
        if self._promises is None:
            self._promises = {entry.order: entry for entry in scheduler.outlook(now).forecasts}
        self._carry_out(now)
        self._alarm.set(scheduler.wake)

    def _carry_out(self, now: float) -> None:
        begun = []
        for event in self.scheduler.take_events():
            if isinstance(event, events.TaskStarted) and self._needs_reason(event):
                begun.append(event.order)
            elif isinstance(event, events.TaskDone):
                self._note_end(event)
            elif isinstance(event, events.TaskHandedOver | events.TaskStopped | events.TaskPutBack):
                for worker in self._workers.values():
                    worker.let_go(event.task)
            if isinstance(event, events.TaskStarted | events.TaskDone):
                self._shift_changes = 0
        if begun:
            self._reasons |= self.scheduler.reasons(now, dict.fromkeys(begun))
        for resource in self._resources.values():
            self._shift_changes += resource.follow()

    def _needs_reason(self, start: events.TaskStarted) -> bool:
        """An order's reason is kept from its first task, or from its assembly if it is whole."""
        batches = self.scheduler.book.batches.get(start.order)
        if self._planned or batches is None or start.order in self._reasons:
            return False
        return start.by_hand or not batches.whole

    def _note_end(self, done: events.TaskDone) -> None:
        self._watchdog.last_task_end = done.time
        order = self.scheduler.book.orders[done.order]
        if self._supply and order.id in self._supply.fleet.ledger.drawn and order.state.ended:
            self._supply.follow(order)
        if done.pace is not None and not self._planned:
            estimates = self.scheduler.views.resources.estimates(done.lead)
            work = (order.product, done.task.rsplit("/", 2)[1])
            self._paces.note(done.time, done.lead, estimates, work, done.pace)

    def _standstill(self) -> dict[str, str]:
        return explain_standstill(self.scheduler, self._policy, self._clock.now)

    def _outcome(self, ending: Ending, end: float, obstacles: dict[str, str]) -> Outcome:
        book, promises = self.scheduler.book, self._promises or {}
        waiting = [order for order in book.open if order not in self._reasons]
        reasons = self.scheduler.reasons(self._clock.now, waiting) | self._reasons | obstacles
        orders = tuple(
            OrderOutcome(
                order,
                promises.get(order.id),
                order.reason or reasons.get(order.id, ""),
                order.lateness(end),
                obstacles.get(order.id),
            )
            for order in book.orders.values()
        )
        for resource in self._resources.values():
            resource.finish(end)
        staff = [track.until(end) for track in self._tracks.values()]
        resources = (*staff, *(self._supply.finish(end) if self._supply else ()))
        supply = self._supply.figures(end, staff) if self._supply else None
        results = (orders, resources, self._paces.histories(), supply, self._resumes)
        work = (self._log.stretches(), self._planned, self._recorder.production())
        return Outcome(self._scenario, self._policy, ending, end, *results, *work)
