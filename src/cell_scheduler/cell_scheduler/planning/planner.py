"""Plans and forecasts for a policy. Each call reads one situation, so it can run on any thread."""

from dataclasses import dataclass

from cell_model.state.forecast import Demand, Forecast
from cell_model.state.orders import Order, OrderState, lateness
from cell_model.times import roughly
from cell_scheduler.options.availability import Availability
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import ProblemContext, build_problem
from cell_scheduler.planning.demand import demand
from cell_scheduler.planning.forecasts import forecasts
from cell_scheduler.planning.problem import NEVER, Ints
from cell_scheduler.planning.reasons import Reasons
from cell_scheduler.planning.search import improve
from cell_scheduler.policies import AnyPolicy
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policies.lookahead import Lookahead
from cell_scheduler.policy import Situation


@dataclass(frozen=True)
class Acceptance:
    """What to tell whoever has placed an order."""

    late: bool
    warning: str


class Planner:
    """Improves the plan of `lookahead`, and forecasts what any policy will do."""

    def __init__(self, policy: AnyPolicy) -> None:
        self._policy = policy
        self.searches = isinstance(policy, Lookahead)
        self._promises: dict[str, float] = {}

    def replan(self, situation: Situation, *, compiled: bool = True) -> None:
        """Give the policy a better plan, if it keeps one."""
        if not isinstance(self._policy, Lookahead) or not situation.orders:
            return
        context = build_problem(situation, self._promises)
        if not context.jobs:
            return
        start = self._expected_plan(context)
        plan = improve(context.problem, *start, seed=situation.picks, compiled=compiled)
        ends = plain.schedule(context.problem, *plan)[1].end
        if compiled:
            self._promises = {
                order.id: self._promises.get(order.id, situation.now + end)
                for order, end in zip(context.jobs, ends, strict=True)
                if end < NEVER
            }
        self._policy.plan = context.decode(*plan)

    def forecasts(self, situation: Situation) -> tuple[Forecast, ...]:
        """Return a forecast for every open order."""
        if not situation.orders:
            return ()
        context = build_problem(situation, {})
        fixed = not (self.searches or isinstance(self._policy, Johnson))
        reasons = Reasons(situation, self._policy.basis, planned=self.searches)
        return tuple(forecasts(context, *self._expected_plan(context), reasons, fixed=fixed))

    def demand(self, situation: Situation) -> tuple[Demand, ...]:
        """Return when the next orders will need their parts."""
        if situation.plant.floor is None or not situation.orders:
            return ()
        context = build_problem(situation, {})
        return tuple(demand(context, *self._expected_plan(context), planned=self.searches))

    def reason_on_bench(self, situation: Situation, order: Order) -> str:
        """Return the reason of an order that a worker has begun, without any forecast."""
        return Reasons(situation, self._policy.basis, planned=self.searches).on_bench(order)

    def acceptance(self, situation: Situation, order: Order) -> Acceptance:
        """Return whether a new order is late or infeasible in the current plan, with no search."""
        obstacle = Availability(situation).obstacle(order)
        if obstacle or order.due is None:
            return Acceptance(late=order.due is not None, warning=obstacle or "")
        context = build_problem(situation, {})
        if order not in context.jobs:
            return Acceptance(late=False, warning="")
        plan = self._expected_plan(context)
        times = plain.schedule(context.problem, *plan, eager=not self.searches)[1]
        end = times.end[context.jobs.index(order)]
        if end >= NEVER:
            return Acceptance(late=True, warning="It cannot be finished in the remaining shifts.")
        finish = situation.now + end
        if not lateness(order.due, finish):
            return Acceptance(late=False, warning="")
        when, delay = situation.clock.text(finish), roughly(finish - order.due)
        warning = f"It will be late: it is forecast for {when}, {delay} after its due time."
        return Acceptance(late=True, warning=warning)

    def _expected_plan(self, context: ProblemContext) -> tuple[Ints, Ints]:
        policy, situation = self._policy, context.situation
        if isinstance(policy, Lookahead):
            return context.encode(policy.current_plan(situation))
        orders = sorted(
            situation.orders,
            key=lambda order: (
                order.state is OrderState.QUEUED,
                max(order.release, situation.now),
                -order.priority,
                policy.sort_key(situation, order),
            ),
        )
        return context.encode({order.id: order.worker for order in orders})
