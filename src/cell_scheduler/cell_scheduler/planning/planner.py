"""Plans and forecasts for a policy. Each call reads one situation, so it can run on any thread."""

from collections.abc import Iterable
from dataclasses import dataclass

from cell_model.state.forecast import Demand, Forecast
from cell_model.state.orders import Order
from cell_scheduler.options.availability import Availability
from cell_scheduler.policies import AnyPolicy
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
        self.searches = False

    def replan(self, situation: Situation, *, compiled: bool = True) -> None:
        """Give the policy a better plan, if it keeps one."""

    def fix_plan(self, situation: Situation, *, time_limit: float, seed: int) -> None:
        """Search for `time_limit` seconds, and have the policy follow that plan to the end."""

    def forecasts(self, situation: Situation) -> tuple[Forecast, ...]:
        """Return a forecast for every open order."""
        reasons = self.reasons(situation, situation.shop.by_id)
        return tuple(Forecast(*entry) for entry in reasons.items())

    def demand(self, situation: Situation) -> tuple[Demand, ...]:
        """Return when the next tasks will need their parts."""
        return ()

    def reasons(self, situation: Situation, order_ids: Iterable[str]) -> dict[str, str]:
        """Return why each of these open orders runs where and when it does."""
        return dict.fromkeys(order_ids, f"It has its turn by {self._policy.basis}.")

    def acceptance(self, situation: Situation, order: Order) -> Acceptance:
        """Return whether a new order is late or infeasible in the current plan, with no search."""
        obstacle = Availability(situation).obstacle(order)
        return Acceptance(late=bool(obstacle) and order.due is not None, warning=obstacle or "")
