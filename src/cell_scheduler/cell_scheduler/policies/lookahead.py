"""The policy that follows a plan for all open tasks, and commits only what starts now."""

from collections.abc import Collection

from cell_model.state.orders import Order
from cell_scheduler.options.options import Options
from cell_scheduler.policies.following import Following
from cell_scheduler.policies.plan import TaskPlan, due_time, rank
from cell_scheduler.policies.rules import ByArrival
from cell_scheduler.policy import Candidate, Shop, Situation


class Lookahead(ByArrival):
    """Decides at once from the current plan, while `planning` makes the next one.

    Orders that are new or changed since the plan go by priority and due time. So does all work
    when the plan would leave the whole shop waiting for ever.
    """

    basis = "the plan"

    def __init__(self) -> None:
        self.plan = TaskPlan()
        """Another thread may replace it at any time."""
        self._followed = self.plan
        self._passed: dict[int, int] = {}
        self._changed: set[str] = set()
        self._changes = -1

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return a key by which the lowest goes first where no task is planned."""
        return -rank(order, situation), self.plan.place(order), due_time(order)

    def choose(self, options: Options) -> Candidate | None:
        """Return what starts next."""
        if self.plan.ranking:
            return self._by_rule(options)
        unplanned = self._unplanned(options.situation.shop)
        following = Following(self._followed, self._passed, unplanned, options)
        choice = self._follow(options, following, unplanned)
        self.wake = following.wake
        if choice is None and following.is_stalled:
            return self._by_rule(options)
        return choice

    def _by_rule(self, options: Options) -> Candidate | None:
        return min(next(self.offers(options), ()), key=lambda one: one.duration, default=None)

    def _follow(
        self, options: Options, following: Following, unplanned: Collection[str]
    ) -> Candidate | None:
        filler = None
        for offer in self.offers(options, unplanned) if unplanned else ():
            for candidate in sorted(offer, key=lambda one: one.duration):
                places = (place for name in candidate.by for place in following.upcoming(name))
                urgency = _urgency(candidate.order)
                if all(urgency > _urgency(following.order(place)) for place in places):
                    return candidate
                if filler is None and following.fits(candidate):
                    filler = candidate
        if self._followed.fixed:
            return following.next_in_plan() or filler
        return following.next_in_plan() or following.left_by_the_absent() or filler

    def _unplanned(self, shop: Shop) -> set[str]:
        """Take up the newest plan, and return the open orders that it was not made for."""
        plan = self.plan
        if plan is not self._followed:
            self._followed = plan
            self._passed = {}
            self._changed = set()
            self._changes = -1
        if shop.changes != self._changes:
            self._changes = shop.changes
            self._changed.update(name for name, order in shop.by_id.items() if not plan.has(order))
        return (shop.by_id.keys() - plan.orders.keys()) | self._changed


def _urgency(order: Order) -> tuple[int, float]:
    return order.priority, -due_time(order)
