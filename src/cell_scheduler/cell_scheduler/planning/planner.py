"""Plans and forecasts for a policy. Each call reads one situation, so it can run on any thread."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cell_model.state.forecast import Demand, Forecast, PlannedTask
from cell_model.state.orders import Order, lateness
from cell_model.times import roughly
from cell_scheduler.options.availability import Availability
from cell_scheduler.planning import sequences
from cell_scheduler.planning.build_problem import ProblemContext, build_problem
from cell_scheduler.planning.demand import demand, planned_tasks
from cell_scheduler.planning.forecasts import NO_SHIFT, forecasts
from cell_scheduler.planning.intervals import intervals, time_uncertainty
from cell_scheduler.planning.ranking import is_brittle, is_coarse
from cell_scheduler.planning.reasons import Reasons
from cell_scheduler.planning.working_time import WorkingTime
from cell_scheduler.policies import AnyPolicy
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policies.lookahead import Lookahead
from cell_scheduler.policy import Situation
from cell_scheduler.search.costs import cost, is_cheaper
from cell_scheduler.search.improve import improve, load_kernel
from cell_scheduler.search.problem import LIVE, NEVER, OFFLINE, Plan, Problem, Schedule
from cell_scheduler.search.ranking import improve_ranking
from cell_scheduler.search.timing import dispatch, schedule

MANY_TASKS = 200
"""From so many open tasks on, a rule's forecasts are worth the loading of the compiled kernel."""

_STEPS, _MOST_STEPS, _STEPS_PER_PAIR = 400_000, 20_000_000, 250
"""A search's usual steps. It has more for each pair of an open task and a new one."""

_SAFETY_TIME = 0.3
"""The share of the time to a due time that a plan keeps in hand, over the times' uncertainty."""


@dataclass(frozen=True)
class Acceptance:
    """What to tell whoever has placed an order."""

    late: bool
    warning: str


@dataclass(frozen=True)
class _Expected:
    """What the policy should do. `run` tells that for a problem with other times."""

    context: ProblemContext
    schedule: Schedule
    run: Callable[[Problem], Schedule]


class Planner:
    """Improves the plan of `lookahead`, and forecasts what any policy will do."""

    def __init__(self, policy: AnyPolicy) -> None:
        self._policy = policy
        self._plans = isinstance(policy, Lookahead)
        self.searches = self._plans
        """Whether `replan` makes new plans."""
        self.may_compile = True
        """Whether a call may wait for the compiled kernel. If not, plain Python stands in."""
        self._compiled = self._plans
        self._incumbent = sequences.NO_PLAN
        self._planned: _Expected | None = None
        self._promises: dict[str, float] = {}
        self._working_time = WorkingTime()

    def replan(self, situation: Situation) -> None:
        """Give the policy a better plan, if it keeps one."""
        if not self.searches:
            return
        self._planned = None
        compiled = self.may_compile
        expected = self._timed(self._context(situation, _surely_down(situation), self._promises))
        if expected is None:
            return
        context = expected.context
        problem, seed = _with_safety_time(expected), situation.picks
        if not is_coarse(problem):
            steps = self._steps(context, _STEPS) if compiled else None
            start = self._start(expected)
            found = improve(problem, start, steps=steps, seed=seed, compiled=compiled)
            self._follow(sequences.incumbent(context, found, fixed=False))
        elif compiled:
            ranking = sequences.ranking_by_rule(context, self._policy)
            steps = self._steps(context, _STEPS // 2)
            ranking, found = improve_ranking(problem, ranking, LIVE, steps=steps, seed=seed)
            self._follow(sequences.ranked(context, ranking))
        else:
            return
        if compiled:
            self._promises = {
                order.id: self._promises.get(order.id, situation.now + end)
                for order, end in zip(context.backlog.orders, found.finish.tolist(), strict=True)
                if end > 0
            }
        self._planned = _Expected(
            context, found, partial(schedule, plan=found.plan, compiled=compiled)
        )

    def fix_plan(self, situation: Situation, *, time_limit: float, seed: int) -> None:
        """Search for `time_limit` seconds, and have `lookahead` follow that plan to the end.

        Without due times and priorities, only the makespan counts.
        """
        self.searches = False
        load_kernel()
        if (expected := self._timed(self._context(situation, frozenset()))) is None:
            return
        context = expected.context
        problem = context.problem
        problem = problem._replace(exploration_bonus=np.zeros_like(problem.exploration_bonus))
        if is_coarse(problem):
            ranking = sequences.ranking_by_rule(context, self._policy)
            ranking, _ = improve_ranking(
                problem, ranking, OFFLINE, time_limit=time_limit, seed=seed
            )
            self._follow(sequences.ranked(context, ranking))
        else:
            start = expected.schedule.plan
            found = improve(problem, start, weights=OFFLINE, time_limit=time_limit, seed=seed)
            self._follow(sequences.incumbent(context, found, fixed=True))

    def outlook(self, situation: Situation) -> tuple[tuple[Forecast, ...], tuple[PlannedTask, ...]]:
        """Return a forecast for every open order, and the tasks that are under way or next."""
        down = situation.shop.out_of_order
        context = self._context(situation, down)
        if (expected := self._timed(context)) is None:
            return tuple(Forecast(*entry) for entry in context.backlog.held_up.items()), ()
        context, times = expected.context, expected.schedule
        fixed = not (self.searches or isinstance(self._policy, Johnson))
        ends = intervals(context, times, expected.run, fixed=fixed)
        found = forecasts(context, times, ends, self._reasons(situation))
        return tuple(found), tuple(planned_tasks(context, times))

    def demand(self, situation: Situation) -> tuple[Demand, ...]:
        """Return when the next tasks will need their parts."""
        if situation.plant.floor is None:
            return ()
        expected = self._planned
        if expected is None or expected.context.situation.now != situation.now:
            expected = self._timed(self._context(situation, _surely_down(situation)))
        if expected is None:
            return ()
        problem, times = expected.context.problem, expected.schedule
        if not is_brittle(problem):
            stock = np.full_like(problem.stock, np.inf)
            ends = np.zeros_like(problem.earliest_end)
            times = expected.run(problem._replace(earliest_end=ends, stock=stock))
        return tuple(demand(expected.context, times))

    def reasons(self, situation: Situation, order_ids: Iterable[str]) -> dict[str, str]:
        """Return why each of these open orders runs where and when it does."""
        reasons, orders = self._reasons(situation), situation.shop.by_id
        found = {name: reasons.under_way(orders[name]) for name in order_ids if name in orders}
        others: dict[str, str] = {}
        if not all(found.values()):
            context = self._context(situation, situation.shop.out_of_order)
            if expected := self._timed(context):
                for at, reason in reasons.of_plan(expected.context, expected.schedule):
                    can_end = expected.schedule.finish[at] < NEVER
                    others[context.backlog.orders[at].id] = reason if can_end else NO_SHIFT
            others |= context.backlog.held_up
        return {name: reason or others[name] for name, reason in found.items()}

    def acceptance(self, situation: Situation, order: Order) -> Acceptance:
        """Return whether a new order is late or infeasible in the current plan, with no search."""
        obstacle = Availability(situation).obstacle(order)
        if obstacle or order.due is None:
            return Acceptance(late=order.due is not None, warning=obstacle or "")
        context = self._context(situation, _surely_down(situation))
        if order.id in context.backlog.held_up or not (expected := self._timed(context)):
            return Acceptance(late=False, warning=context.backlog.held_up.get(order.id, ""))
        end = float(expected.schedule.finish[context.backlog.index[order.id]])
        if end >= NEVER:
            return Acceptance(late=True, warning="It cannot be finished in the remaining shifts.")
        finish = situation.now + end
        if not lateness(order.due, finish):
            return Acceptance(late=False, warning="")
        when, delay = situation.clock.text(finish), roughly(finish - order.due)
        warning = f"It will be late: it is forecast for {when}, {delay} after its due time."
        return Acceptance(late=True, warning=warning)

    def _reasons(self, situation: Situation) -> Reasons:
        return Reasons(situation, self._policy.basis, planned=self._plans)

    def _steps(self, context: ProblemContext, usual: int) -> int:
        """Return the effort for a search: more, the more of the tasks are new to the plan."""
        last, tasks = self._incumbent.plan, len(context.problem.order)
        is_new = [not (self._promises and last.has(order)) for order in context.backlog.orders]
        new = int(np.array(is_new)[context.problem.order].sum())
        usual = min(_STEPS_PER_PAIR * tasks * tasks, usual)
        return min(max(_STEPS_PER_PAIR * tasks * new, usual), _MOST_STEPS)

    def _start(self, expected: _Expected) -> Plan:
        """Return the plan to search from. It may be better to leave a changed order where it is."""
        context, last = expected.context, self._incumbent
        if any(o.id in last.index and not last.plan.has(o) for o in context.backlog.orders):
            plan = sequences.continued(context, last, keep_changed=True)
            kept = schedule(context.problem, plan, compiled=self.may_compile)
            return _cheaper(context.problem, expected.schedule, kept).plan
        return expected.schedule.plan

    def _follow(self, incumbent: sequences.Incumbent) -> None:
        self._incumbent = incumbent
        if isinstance(self._policy, Lookahead):
            self._policy.plan = self._incumbent.plan

    def _context(
        self,
        situation: Situation,
        down: frozenset[str],
        promises: Mapping[str, float] | None = None,
    ) -> ProblemContext:
        trays = len(situation.workers) if isinstance(self._policy, Johnson) else 1
        return build_problem(situation, promises or {}, down, trays)

    def _timed(self, context: ProblemContext) -> _Expected | None:
        """Return what the policy should do without a search, or None if it can do nothing."""
        if not len(context.problem.order):
            return None
        self._compiled |= len(context.problem.order) >= MANY_TASKS
        compiled = self._compiled and self.may_compile
        while True:
            shifts = replace(context, problem=self._working_time.within_shifts(context))
            if self._plans and not (self._incumbent.plan.ranking or is_coarse(shifts.problem)):
                expected = self._by_plan(shifts, compiled=compiled)
            else:
                expected = self._by_rule(shifts, compiled=compiled)
            if not self._working_time.extend_for(context.situation, expected.schedule.finish):
                return expected

    def _by_plan(self, context: ProblemContext, *, compiled: bool) -> _Expected:
        problem = context.problem
        plan = sequences.continued(context, self._incumbent, keep_changed=False)
        times = schedule(problem, plan, compiled=compiled)
        if not is_brittle(problem):
            return _Expected(context, times, partial(schedule, plan=times.plan, compiled=compiled))
        run = partial(dispatch, sequence=times.plan.sequence, compiled=compiled)
        return _Expected(context, _cheaper(problem, times, run(problem)), run)

    def _by_rule(self, context: ProblemContext, *, compiled: bool) -> _Expected:
        places = np.argsort(sequences.ranking_by_rule(context, self._policy))
        sequence = np.argsort(places[context.problem.order], kind="stable")
        preference = np.array(context.rows.standard)
        if self._plans:
            preference = context.problem.unit_time + context.problem.tending
        cobots = {(cobot.id,) for cobot in context.situation.plant.cobots}
        defers = np.array([crew.by in cobots for crew in context.rows.crew], np.int64)
        run = partial(
            dispatch, sequence=sequence, preference=preference, defers=defers, compiled=compiled
        )
        return _Expected(context, run(context.problem), run)


def _with_safety_time(expected: _Expected) -> Problem:
    """Return the problem with earlier due times, unless some order is late as it is."""
    problem = expected.context.problem
    if (expected.schedule.finish > problem.due).any():
        return problem
    share = min(_SAFETY_TIME * time_uncertainty(expected.context), 0.5)
    return problem._replace(due=(1 - share) * problem.due)


def _cheaper(problem: Problem, one: Schedule, other: Schedule) -> Schedule:
    is_better = is_cheaper(cost(problem, LIVE, other), cost(problem, LIVE, one))
    return other if is_better and other.feasible else one


def _surely_down(situation: Situation) -> frozenset[str]:
    """Return the resources to plan without. That all devices are silent means just a start."""
    plant, shop = situation.plant, situation.shop
    all_silent = shop.out_of_order >= plant.kind.keys() - plant.worker.keys()
    return shop.disabled.intersection(plant.kind) if all_silent else shop.out_of_order
