"""A cobot or a machine. It misses and breaks down like their nodes, and retries as supervised."""

import math
from collections import deque
from dataclasses import dataclass, field

from cell_model.plant.routing import WORKER
from cell_model.state.tasks import Phase, Task
from cell_model.state.utilisation import Activity
from cell_supervisor.attempts import Attempts
from cell_twin.sim.clock import TICKS, Alarm, ticks
from cell_twin.sim.shop import Shop
from cobot_sim.grasps import EMPTY_GRIPPER, MISS_SHARE, Grasps


@dataclass
class _Period:
    """So many `units` of `each` ticks or, without units, that long once. `spent` have passed.

    `trouble` is what keeps the device from its work meanwhile.
    """

    each: int
    units: int = 0
    trouble: Activity | None = None
    misses: bool = False
    spent: int = 0


@dataclass
class _Job:
    """How far a device has got with a task, and what lies just ahead.

    `head_start` has the ticks that it had spent on its next units before the run began.
    """

    task: Task
    attempts: Attempts
    done: int = 0
    head_start: int = 0
    periods: deque[_Period] = field(default_factory=deque)


class SimulatedDevice:
    """Works up to what its task allows. It stands still while any of the crew is away."""

    def __init__(self, shop: Shop, name: str) -> None:
        self._shop = shop
        self._name = name
        self._plant = plant = shop.scheduler.plant
        self._tasks = shop.scheduler.book.tasks
        machine = plant.machine.get(name)
        self._grasps = None if machine else Grasps(shop.truth, name)
        self._breaks_down = any(one.id == name for one in shop.truth.machines)
        named = machine.confirmed_by or () if machine else ()
        self._confirmers = tuple(plant.worker) if WORKER in named else named
        floor = plant.floor if shop.supply and not self._confirmers else None
        self._station = floor.station_of.get(name) if floor else None
        self._jobs: dict[bool, _Job] = {}
        """Its latest operation, under True, and its latest visit to a machine."""
        self._running: _Job | None = None
        self._since = 0
        self._seen: Task | None = None
        self._off_shift = False
        self._disabled = name in shop.scheduler.book.out_of_service
        self._alarm = Alarm(shop.clock, self.advance)
        if self._disabled:
            shop.recorder.absences[name] = Activity.OUT_OF_SERVICE
            shop.recorder.show(shop.clock.now, name)
        for task in self._tasks.under_way.values():
            if task.lead == name:
                self._go_on_with(task)

    def follow(self) -> bool:
        """Act on the scheduler's decision. Return whether its shift has begun or ended."""
        changed = self._off_shift != (self._name in self._shop.scheduler.book.off_shift)
        if changed:
            self._off_shift = not self._off_shift
            absence = Activity.OFF_SHIFT if self._off_shift else None
            if not self._disabled:
                self._shop.recorder.absences[self._name] = absence
        if changed or self._confirmers or self._tasks.of(self._name) is not self._seen:
            self.advance()
        return changed

    def catch_up(self) -> None:
        """Report the units done so far, which a live device would have reported one by one."""
        if self._running and self._running.periods[0].units > 1:
            self.advance()

    def advance(self) -> None:
        """Work on up to the present."""
        shop = self._shop
        self._stop(shop.clock.tick)
        while (task := self._tasks.of(self._name)) and task.lead == self._name:
            if not self._step(self._job_for(task)):
                break
        self._seen = task
        wake = math.inf
        if job := self._running:
            period = job.periods[0]
            wake = (self._since + period.each * max(period.units, 1) - period.spent) / TICKS
            shop.log.note(shop.clock.now, job.task, job.done, working=not period.trouble)
        self._alarm.set(wake)
        shop.recorder.troubles[self._name] = self._trouble(task)
        shop.recorder.show(shop.clock.now, self._name)

    def finish(self, end: float) -> None:
        """Log the work up to the end of the run."""
        self._stop(max(round(end * TICKS), self._since))

    def _go_on_with(self, task: Task) -> None:
        """Credit the work on units that a task under way at the start has not reported."""
        each = self._unit_time(task)
        reported = task.changeover + (task.units - task.inherited) * each
        unreported = (task.allowed - task.units) * each if self._confirmers else each
        spent = min(task.worked(self._shop.clock.now) - reported, unreported)
        if spent > 0 and task.units < task.allowed and not task.waiting_for:
            self._job_for(task).head_start = ticks(spent)

    def _unit_time(self, task: Task) -> float:
        standard = task.standard_time(self._plant)
        if task.phase is not Phase.WORK:
            return standard
        operation = self._plant.product[task.product].operation[task.operation]
        return self._shop.truth.mean_time(self._name, task.product, operation, standard)

    def _job_for(self, task: Task) -> _Job:
        job = self._jobs.get(task.phase is Phase.WORK)
        if job is None or (job.task.id, job.task.start) != (task.id, task.start):
            job = self._jobs[task.phase is Phase.WORK] = _Job(
                task, Attempts(self._plant.supervision), task.units
            )
        job.task = task
        return job

    def _step(self, job: _Job) -> bool:
        """Make one report, or set to work. Return whether there may be more to do at once."""
        shop, task = self._shop, job.task
        if task.stopping or job.attempts.spent:
            failure = job.attempts.summary() if job.attempts.spent else None
            shop.report(task.progress(job.done, stopped=task.stopping, failure=failure))
            return True
        if job.done > task.units and self._can_tell(job):
            if job.done >= task.quantity:
                shop.inspect(task)
            shop.report(task.progress(job.done))
            return True
        lacking = None
        if not job.periods and job.done < task.allowed:
            lacking = self._take_up_units(job)
            _use_head_start(job)
        period = job.periods[0] if job.periods else None
        broken = bool(period and period.trouble is Activity.BROKEN_DOWN and not self._confirmers)
        if (lacking, broken) != (task.waiting_for, task.broken):
            shop.report(task.progress(task.units, lacking, broken=broken))
            return True
        if period is None or task.away:
            return False
        self._running = job
        self._since = shop.clock.tick
        if not period.each:
            self._stop(self._since)
        return not period.each

    def _can_tell(self, job: _Job) -> bool:
        """A machine without a node is confirmed after its run, by anyone named who is there."""
        if not self._confirmers:
            return True
        away = self._shop.scheduler.book.absences
        return job.done >= job.task.allowed and any(one not in away for one in self._confirmers)

    def _take_up_units(self, job: _Job) -> str | None:
        """Lay out the next units, or the next miss. Return the part that is lacking for them."""
        shop, task = self._shop, job.task
        seconds = self._unit_time(task)
        units = task.allowed - job.done
        if shop.supply and self._station and (parts := task.parts(self._plant)):
            covered, scarcest = shop.supply.covers(self._station.id, parts)
            if covered <= 0:
                return scarcest
            units = 1
        if self._breaks_down:
            ran = 0
            for at, repair in shop.truth.breakdowns(self._name, task.id, job.done + 1, seconds):
                job.periods.append(_Period(ticks(at) - ran))
                job.periods.append(_Period(ticks(repair), trouble=Activity.BROKEN_DOWN))
                ran = ticks(at)
            job.periods.append(_Period(max(ticks(seconds) - ran, 0), 1))
            return None
        if self._grasps:
            units = int(min(self._grasps.hits_ahead(task.job, job.done), units))
        if units:
            job.periods.append(_Period(ticks(seconds), units))
        else:
            wasted = ticks(MISS_SHARE * seconds)
            job.periods.append(_Period(wasted, trouble=Activity.FAILED_PICK, misses=True))
        return None

    def _stop(self, tick: int) -> None:
        """Count the work since it last set to it."""
        job, self._running = self._running, None
        if job is None:
            return
        period = job.periods[0]
        period.spent += tick - self._since
        if period.units:
            units = min(period.spent // period.each, period.units) if period.each else period.units
            period.units -= units
            period.spent -= units * period.each
            job.done += units
            if not period.units:
                job.periods.popleft()
                job.attempts.succeed()
        elif period.spent >= period.each:
            job.periods.popleft()
            if period.misses and self._grasps:
                self._grasps.note_miss()
                job.attempts.fail(tick / TICKS, EMPTY_GRIPPER)
                delay = ticks(self._plant.supervision.retry_delay)
                job.periods.append(_Period(delay, trouble=Activity.FAILED_PICK))
        self._shop.log.note(tick / TICKS, job.task, job.done, working=False)

    def _trouble(self, task: Task | None) -> Activity | None:
        """Return what the device knows of its task, and the book does not."""
        if self._running:
            return self._running.periods[0].trouble
        if (
            task
            and task.lead == self._name
            and self._job_for(task).done >= task.allowed > task.units
        ):
            return Activity.WAITING_FOR_TENDER
        return None


def _use_head_start(job: _Job) -> None:
    for period in job.periods if job.head_start else ():
        if not period.trouble:
            period.spent = min(job.head_start, period.each * max(period.units, 1))
            job.head_start -= period.spent
