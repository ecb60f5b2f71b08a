"""The policy that follows a plan for all unstarted orders, and commits only what starts now."""

from collections.abc import Sequence

from cell_model.state.orders import Order, OrderState, WorkerState
from cell_scheduler.options.availability import Availability
from cell_scheduler.policies.plan_repair import Plan, repair_plan
from cell_scheduler.policy import Pick, Situation


class Lookahead:
    """Decides at once from the current plan, while `planning` makes the next one.

    Every kit goes to the shared buffer, so that it can still go to another worker.
    """

    basis = "the plan"

    def __init__(self) -> None:
        self.plan: Plan = {}

    def current_plan(self, situation: Situation) -> Plan:
        """Return the last plan, with the orders that have arrived since."""
        return repair_plan(self.plan, situation)

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Pick the plan's next order, or wait for its release."""
        if not situation.has_room(None):
            return None
        orders = {order.id: order for order in situation.orders}
        offered = {order.id for order in candidates}
        for name, worker in self.current_plan(situation).items():
            if name in offered:
                return Pick(orders[name])
            if worker and orders[name].release > situation.now:
                break
        return None

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Take this worker's next kit in the plan, or wait for it if it is on its way."""
        orders = {order.id: order for order in situation.orders}
        offered = {order.id for order in candidates}
        can_pick = bool(situation.cobots) and situation.has_room(None)
        for name, planned in self.current_plan(situation).items():
            order = orders[name]
            if name in offered and (planned in (None, worker.id) or planned in situation.breaks):
                return order
            if planned != worker.id or not Availability(situation).is_feasible(order):
                continue
            if order.state is OrderState.BUFFERED:
                # Only a kit of a higher priority keeps it from being offered.
                return candidates[0] if candidates[0].priority > order.priority else None
            if order.state is OrderState.PICKING or can_pick:
                return None
        return None
