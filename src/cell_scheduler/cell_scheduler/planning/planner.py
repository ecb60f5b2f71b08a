"""The planning that is done for a policy. It reads one situation, so it can run on any thread."""

from dataclasses import dataclass

from cell_model.state.forecast import Demand, Forecast
from cell_model.state.orders import Order, OrderState, lateness
from cell_model.times import roughly
from cell_scheduler.availability import Availability
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import build_problem
from cell_scheduler.planning.demand import demand
from cell_scheduler.planning.forecasts import forecasts
from cell_scheduler.planning.problem import NEVER
from cell_scheduler.planning.reasons import Reasons
from cell_scheduler.planning.search import improve
from cell_scheduler.policies import Known
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policies.lookahead import Lookahead
from cell_scheduler.policies.plan_repair import Plan
from cell_scheduler.policy import Situation


@dataclass(frozen=True)
class Acceptance:
    """What to tell whoever has placed an order."""

    late: bool
    warning: str


class Planner:
    """Improves the plan of `lookahead`, and foresees what any policy will do."""

    def __init__(self, policy: Known) -> None:
        self._policy = policy
        self.searches = isinstance(policy, Lookahead)
        self._promises: dict[str, float] = {}

    def replan(self, situation: Situation, *, compiled: bool = True) -> None:
        """Give the policy a better plan, if it keeps one."""
        if not isinstance(self._policy, Lookahead) or not situation.orders:
            return
        posed = build_problem(situation, self._promises)
        if not posed.jobs:
            return
        start = posed.indices(self._policy.expect(situation))
        plan = improve(posed.problem, *start, seed=situation.picks, compiled=compiled)
        ends = plain.played(posed.problem, *plan)[1].end
        if compiled:
            self._promises = {
                order.id: self._promises.get(order.id, situation.now + end)
                for order, end in zip(posed.jobs, ends, strict=True)
                if end < NEVER
            }
        self._policy.plan = posed.plan(*plan)

    def forecasts(self, situation: Situation) -> tuple[Forecast, ...]:
        """Return a forecast for every open order."""
        if not situation.orders:
            return ()
        posed = build_problem(situation, {})
        fixed = not (self.searches or isinstance(self._policy, Johnson))
        plan, basis = posed.indices(self._expect(situation)), self._policy.basis
        return tuple(forecasts(posed, *plan, basis=basis, planned=self.searches, fixed=fixed))

    def demand(self, situation: Situation) -> tuple[Demand, ...]:
        """Return when the next orders will need their parts."""
        if situation.plant.floor is None or not situation.orders:
            return ()
        posed = build_problem(situation, {})
        plan = posed.indices(self._expect(situation))
        return tuple(demand(posed, *plan, planned=self.searches))

    def reason_on_bench(self, situation: Situation, order: Order) -> str:
        """Return the reason of an order that a worker has begun, without any forecast."""
        return Reasons(situation, self._policy.basis, planned=self.searches).on_bench(order)

    def acceptance(self, situation: Situation, order: Order) -> Acceptance:
        """Return whether an order looks late or stuck, from the plan at hand and at once."""
        obstacle, dated = Availability(situation).obstacle(order), order.due is not None
        if obstacle or not dated:
            return Acceptance(dated, obstacle or "")
        posed = build_problem(situation, {})
        if order not in posed.jobs:
            return Acceptance(late=False, warning="")
        plan = posed.indices(self._expect(situation))
        times = plain.played(posed.problem, *plan, eager=not self.searches)[1]
        end = times.end[posed.jobs.index(order)]
        if end >= NEVER:
            return Acceptance(late=True, warning="The shifts that are left end before it would.")
        finish = situation.now + end
        if order.due is None or not lateness(order.due, finish):
            return Acceptance(late=False, warning="")
        return Acceptance(
            late=True,
            warning=f"It will be late: it is forecast for {situation.clock.text(finish)}, "
            f"{roughly(finish - order.due)} after its due time.",
        )

    def _expect(self, situation: Situation) -> Plan:
        policy = self._policy
        if isinstance(policy, Lookahead):
            return policy.expect(situation)
        orders = sorted(
            situation.orders,
            key=lambda order: (
                order.state is OrderState.QUEUED,
                max(order.release, situation.now),
                -order.priority,
                policy.turn(situation, order),
            ),
        )
        return {order.id: order.worker for order in orders}
