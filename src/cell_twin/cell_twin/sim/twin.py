"""One run: the real scheduler gives out work, and simulated people and devices do it."""

import math
from collections.abc import Callable
from functools import partial

from cell_model.state.forecast import Forecast
from cell_model.state.orders import FAILURES_BEFORE_HOLD
from cell_runtime.host import Turn
from cell_scheduler.book import events
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.clock import Alarm, Clock
from cell_twin.sim.cobot import SimulatedCobot
from cell_twin.sim.outcome import Ending, OrderOutcome, Outcome
from cell_twin.sim.pace_log import PaceLog
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.shop import Shop
from cell_twin.sim.standstill import Watchdog, explain_standstill
from cell_twin.sim.supply import Supply
from cell_twin.sim.worker import SimulatedWorker

Progress = Callable[[float, int], None]
"""Is called often, with the cell time and how many orders have ended."""

MOST_SHIFT_CHANGES = 20_000
"""For each resource, with no order moving on in between. Beyond that, a time is mistyped."""

_ENDLESS = (
    f"It has not moved on in {MOST_SHIFT_CHANGES:,} changes of shift. "
    "Check its quantity and release, and the shifts' lengths."
)


def simulate(scenario: Scenario, policy: str, progress: Progress | None = None) -> Outcome:
    """Run a scenario under a policy until no order is open, its time is up, or it is stuck.

    Paced lines go on until the time is up, if there is a duration.
    """
    return _Twin(scenario, policy).run(progress)


class _Twin:
    def __init__(self, scenario: Scenario, policy: str) -> None:
        self._scenario = scenario
        self._policy = policy
        plant = scenario.plant
        self._clock = clock = Clock()
        self._scheduler = scheduler = Scheduler(plant, policy, dated=scenario.clock.dated)
        scheduler.open(0.0, scenario.clock.epoch)
        self._decide_soon = partial(clock.defer, Turn.SCHEDULE, self._decide)
        self._alarm = Alarm(clock, self._decide_soon)
        floor, truth = plant.floor, scenario.truth
        self._supply = Supply(clock, scheduler, floor, truth, self._on_supply) if floor else None
        shop = Shop(clock, scenario.truth, scheduler, self._supply, self._decide_soon)
        self._cobots = {cobot.id: SimulatedCobot(shop, cobot.id) for cobot in plant.cobots}
        self._workers = {one.id: SimulatedWorker(shop, one) for one in scheduler.views.workers()}
        self._tracks = [cobot.track for cobot in self._cobots.values()]
        self._tracks += [worker.track for worker in self._workers.values()]
        # MAUs that serve lines never rest, so their work is no sign that orders move.
        maus = self._supply.maus if self._supply and not plant.lines else []
        self._watchdog = Watchdog(scenario, [*self._tracks, *(mau.track for mau in maus)])
        self._paces = PaceLog(scenario)
        self._promises: dict[str, Forecast] | None = None
        self._reasons: dict[str, str] = {}
        self._resumes = self._shift_changes = 0

    def run(self, progress: Progress | None) -> Outcome:
        clock, scheduler, book = self._clock, self._scheduler, self._scheduler.book
        limit = self._scenario.duration or math.inf
        for worker in scheduler.views.workers():
            self._paces.note(0.0, worker)
        for request in self._scenario.orders:
            scheduler.submit(0.0, request)
        self._decide_soon()
        while True:
            clock.step()
            if progress:
                progress(clock.now, len(book.orders) - len(book.open))
            if not book.open:
                if self._scenario.plant.lines and limit < math.inf:
                    return self._run_lines(limit, progress)
                return self._outcome(Ending.FINISHED, clock.now, {})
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

    def _run_lines(self, limit: float, progress: Progress | None) -> Outcome:
        steps = 0
        while self._clock.next_event <= limit:
            self._clock.step()
            steps += 1
            if progress and not steps % 1000:
                progress(self._clock.now, len(self._scheduler.book.orders))
        return self._outcome(Ending.FINISHED, limit, {})

    def _on_supply(self) -> None:
        for worker in self._workers.values():
            worker.advance()
        self._decide_soon()

    def _decide(self) -> None:
        now, scheduler = self._clock.now, self._scheduler
        for cobot in self._cobots.values():
            cobot.catch_up()
        if max(scheduler.book.failures_since_start.values(), default=0) >= FAILURES_BEFORE_HOLD:
            scheduler.start(now)
            self._resumes += 1
        if self._supply:
            scheduler.stock = self._supply.fleet.stock(now)
        if scheduler.decide(now) and self._supply:
            self._supply.share_plan()
        if self._promises is None:
            self._promises = {entry.order: entry for entry in scheduler.outlook(now).forecasts}
        self._carry_out(now)
        self._alarm.set(scheduler.wake)

    def _carry_out(self, now: float) -> None:
        scheduler, orders = self._scheduler, self._scheduler.book.orders
        states = {state.id: state for state in scheduler.views.workers()}
        for name, cobot in self._cobots.items():
            cobot.follow(off_shift=name in scheduler.book.off_shift)
        begun = []
        for event in scheduler.take_events():
            match event:
                case events.PickStarted():
                    self._cobots[event.cobot].take(orders[event.order])
                case events.AssemblyStarted():
                    begun.append(event.order)
                case events.CobotShiftChanged():
                    self._shift_changes += 1
                    continue
                case events.OrderDone():
                    done = orders[event.order]
                    self._paces.note(now, states[done.worker or ""], done)
                case _:
                    continue
            self._shift_changes = 0
        if begun:
            self._reasons |= scheduler.reasons(now, begun)
        for state in states.values():
            self._shift_changes += self._workers[state.id].follow(state)

    def _standstill(self) -> dict[str, str]:
        return explain_standstill(self._scheduler, self._policy, self._clock.now)

    def _outcome(self, ending: Ending, end: float, obstacles: dict[str, str]) -> Outcome:
        book, promises = self._scheduler.book, self._promises or {}
        waiting = [order for order in book.open if order not in self._reasons]
        reasons = self._scheduler.reasons(self._clock.now, waiting) | self._reasons | obstacles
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
        staff = [track.until(end) for track in self._tracks]
        resources = (*staff, *(self._supply.finish(end) if self._supply else ()))
        supply = self._supply.figures(end, staff) if self._supply else None
        results = (orders, resources, self._paces.histories(), supply, self._resumes)
        return Outcome(self._scenario, self._policy, ending, end, *results)
