"""One decision by a plan that the shop may have moved away from."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import islice

from cell_model.plant.resources import Crew
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Phase, Task
from cell_scheduler.options.options import TIE, Options, arrival
from cell_scheduler.options.under_way import work_left
from cell_scheduler.policies.plan import TaskPlan
from cell_scheduler.policy import Candidate

_REACH = 12
"""How far down its queue a resource looks for a task that fills a gap."""


class Following:
    """Finds the planned task that starts next.

    A resource waits for the first task in its queue, and meanwhile takes a later one only if that
    ends in time. It does not wait for a task that is overdue while nothing is on its way to it.
    `passed` keeps, from one decision to the next, how many tasks of each queue are behind it.
    """

    def __init__(
        self, plan: TaskPlan, passed: dict[int, int], unplanned: Container[str], options: Options
    ) -> None:
        self._plan = plan
        self._passed = passed
        self._unplanned = unplanned
        self._options = options
        self._situation = options.situation
        self._shop = options.situation.shop
        self._tasks = [task for task in self._situation.tasks if task.phase is Phase.WORK]
        self._expected: dict[int, float] = {}
        self._upcoming: dict[str, list[int]] = {}
        self.wake = math.inf
        """When a resource that is kept idle for a task would give up waiting."""
        self.is_stalled = not (any(map(self._goes_on, self._tasks)) or self._waits_for_the_clock())
        """Whether nothing is sure to happen unless a task starts."""

    def next_in_plan(self) -> Candidate | None:
        """Return the first task that its planned crew can start without delaying an earlier one."""
        free = self._options.free
        for place in sorted({place for name in free for place in self.upcoming(name)}):
            crew = self._plan.crew[place]
            is_next = free.issuperset(crew.by) and all(place in self.upcoming(r) for r in crew.by)
            if is_next and (candidate := self._candidate(place, [crew], place)):
                return candidate
        return None

    def left_by_the_absent(self) -> Candidate | None:
        """Return a task that a free crew can take from a resource that is away unforeseen."""
        plan, situation = self._plan, self._situation
        away = (name for name in plan.queues if name not in self._shop.present)
        places = {
            place
            for name in away
            for place in self.upcoming(name)
            if name in situation.breaks or plan.start[place] <= situation.now
        }
        for place in sorted(places):
            crews = self._options.free_crews(self.order(place), plan.step[place])
            if candidate := self._candidate(place, crews, math.inf):
                return candidate
        return None

    def fits(self, candidate: Candidate, before: float = math.inf) -> bool:
        """Return whether a task delays none that its crew has ahead of a place in the plan."""
        plan, now = self._plan, self._situation.now
        for name in candidate.by:
            for place in self.upcoming(name):
                if place >= before or (start := self._expected_start(place)) == math.inf:
                    continue
                if now + candidate.duration + self._extra_changeover(name, place) > start + TIE:
                    if plan.start[place] > now + TIE:
                        self.wake = min(self.wake, plan.start[place])
                    return False
        return True

    def upcoming(self, resource: str) -> list[int]:
        """Return the places of the next few tasks in a resource's queue."""
        if resource not in self._upcoming:
            places = self._open(self._plan.queues.get(resource, ()))
            self._upcoming[resource] = list(islice(places, 1 if self._plan.fixed else _REACH))
        return self._upcoming[resource]

    def order(self, place: int) -> Order:
        """Return the order of a planned task."""
        return self._shop.by_id[self._plan.order[place]]

    def _open(self, queue: Sequence[int]) -> Iterator[int]:
        """Yield the places in a queue whose tasks are still to start."""
        at = self._passed.get(id(queue), 0)
        while at < len(queue) and not self._is_open(queue[at]):
            at += 1
        self._passed[id(queue)] = at
        return filter(self._is_open, (queue[index] for index in range(at, len(queue))))

    def _is_open(self, place: int) -> bool:
        plan = self._plan
        name, batch = plan.order[place], plan.batch[place]
        batches = self._shop.batches.get(name)
        if batches is None or name in self._unplanned or batch > len(batches.sizes):
            return False
        if batches.has_started(plan.step[place], batch):
            return False
        return self._shop.by_id[name].state is not OrderState.CANCELLING

    def _candidate(self, place: int, crews: Sequence[Crew], before: float) -> Candidate | None:
        options = self._options
        task = (self.order(place), self._plan.step[place], self._plan.batch[place])
        if not (crews and options.may_start(*task) and self._leaves_room(place)):
            return None
        candidates = (
            options.candidate(crew, *task)
            for crew in crews
            if crew in options.free_crews(*task[:2]) and options.suits(crew, *task)
        )
        fitting = (one for one in candidates if self.fits(one, before))
        return min(fitting, key=lambda one: one.duration, default=None)

    def _leaves_room(self, place: int) -> bool:
        """Return whether a task leaves their places in its buffers to those planned ahead of it."""
        plan = self._plan
        routing = self._shop.batches[plan.order[place]].routing
        for follower in routing.followers[plan.step[place]]:
            name = routing.steps[follower].id
            if name in plan.takers:
                room = self._situation.plant.buffers[name] - self._options.buffers.taken[name, None]
                for earlier in islice(self._open(plan.takers[name]), _REACH):
                    if earlier >= place:
                        break
                    room -= plan.fixed or self._expected_start(earlier) < math.inf
                if room <= 0:
                    return False
        return True

    def _extra_changeover(self, resource: str, place: int) -> float:
        """Return the longest changeover that another task in between could add to a planned one."""
        order = self.order(place)
        operation = self._options.operation(order, self._plan.step[place])
        longest = max((operation.changeover_time, *operation.changeover_from.values()))
        return longest - self._options.changeover((resource,), order.product, operation)

    def _expected_start(self, place: int) -> float:
        """Return when a planned task should start, or infinity if it is not worth waiting for."""
        if place not in self._expected:
            planned, now = self._plan.start[place], self._situation.now
            start = self._possible_start(place)
            if planned > now + TIE and not self.is_stalled:
                start = planned if start == math.inf else max(start, now)
            self._expected[place] = start
        return self._expected[place]

    def _possible_start(self, place: int) -> float:
        """Return when the work under way lets a task start, or infinity if that is not enough."""
        plan, now = self._plan, self._situation.now
        order, batch, by = self.order(place), plan.batch[place], plan.crew[place].by
        batches = self._shop.batches[order.id]
        step = batches.routing.steps[plan.step[place]]
        if not all(batches.has_started(earlier, batch) for earlier in step.after):
            return math.inf
        operation = self._options.operation(order, plan.step[place])
        start = max(order.release, arrival(self._situation, order, operation, batch))
        move_time = self._situation.plant.move_time(order.product, operation)
        for task in self._tasks:
            feeds = (task.order, task.batch) == (order.id, batch)
            feeds = feeds and batches.routing.index[task.operation] in step.after
            if feeds or not set(by).isdisjoint(task.by):
                if not (self._goes_on(task) and self._shop.present.issuperset(task.by)):
                    return math.inf
                end = now + work_left(task, self._situation) + 2 * TIE
                start = max(start, end + move_time if feeds else end)
        if start <= now + TIE or not self._shop.present.issuperset(by):
            return math.inf
        return start

    def _goes_on(self, task: Task) -> bool:
        """Return whether a task will end without anyone's help."""
        if self._plan.fixed:
            return True
        return not (task.broken or task.waiting_for or any(map(self._is_missing, task.by)))

    def _is_missing(self, resource: str) -> bool:
        """Return whether a resource is away, and no shift will bring it back."""
        shop = self._shop
        return any(resource in r for r in (self._situation.breaks, shop.out_of_order, shop.retired))

    def _waits_for_the_clock(self) -> bool:
        """Return whether the plan's first task waits for a release, a move or a shift."""
        plan, now = self._plan, self._situation.now
        firsts = (place for name in plan.queues for place in self.upcoming(name)[:1])
        if (place := min(firsts, default=None)) is None:
            return False
        order, crew = self.order(place), plan.crew[place]
        operation = self._options.operation(order, plan.step[place])
        arrives = arrival(self._situation, order, operation, plan.batch[place])
        if order.release > now or arrives > now + TIE:
            return True
        awaited = crew.by + crew.tenders * self._shop.present.isdisjoint(crew.tenders)
        return any(r not in self._shop.present and not self._is_missing(r) for r in awaited)
