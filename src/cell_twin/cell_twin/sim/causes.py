"""Why the orders of a cell that stands still cannot end, and what would fix that."""

from collections.abc import Mapping

from cell_model.errors import quote
from cell_model.plant.calendars import Calendar
from cell_model.state.orders import Order, OrderState
from cell_scheduler.scheduler import Scheduler


def explain_standstill(scheduler: Scheduler, policy: str, now: float) -> dict[str, str]:
    """Return a cause and its fix for every open order."""
    standstill = _Standstill(scheduler, policy, now)
    return {order.id: standstill.cause(order) for order in scheduler.book.open.values()}


class _Standstill:
    """The scheduler knows what is impossible. The rest is held up by that, or by the policy."""

    def __init__(self, scheduler: Scheduler, policy: str, now: float) -> None:
        self._plant = plant = scheduler.plant
        self._obstacles = scheduler.obstacles(now)
        self._idling = (
            f"The policy {quote(policy)} never starts it, although it could. "
            "Fix the policy, or choose another."
        )
        clock, orders = scheduler.views.clock(), scheduler.book.open.values()

        def with_shifts_left(calendars: Mapping[str, Calendar]) -> list[str]:
            return [name for name, one in calendars.items() if any(one.spans(now, clock))]

        self._staff = [plant.worker[name] for name in with_shifts_left(plant.worker_calendars)]
        self._cobots = with_shifts_left(plant.cobot_calendars)
        self._benches = {o.worker: o for o in orders if o.state is OrderState.ASSEMBLING}
        self._at_cobots = [order for order in orders if order.state.at_cobot]
        self._kits = [order for order in orders if order.state is OrderState.BUFFERED]

    def cause(self, order: Order) -> str:
        if order.id in self._obstacles:
            return self._obstacles[order.id]
        if order.state.at_cobot and order.cobot not in self._cobots:
            return f"No shift is left for {quote(order.cobot)}. Add a shift, or lengthen one."
        if order.state is OrderState.QUEUED and not self._cobots:
            return "No shift is left for any cobot. Add a shift, or lengthen one."
        if order.waiting_for:
            return (
                f"It waits for {quote(order.waiting_for)}, and no MAU brings enough. "
                "Raise the market's stock, and see that the floor has a MAU with a shift left."
            )
        able = [
            worker
            for worker in self._staff
            if order.worker in (worker.id, None) and worker.can_assemble(order.product)
        ]
        if not able:
            who = quote(order.worker) if order.worker else "anyone with the skill"
            return f"No shift is left for {who}. Add a shift, or lengthen one."
        if all(worker.id in self._benches for worker in able):
            return _behind(self._benches[able[0].id], "keeps the bench")
        if order.state is OrderState.QUEUED:
            if len(self._at_cobots) == len(self._plant.cobots):
                return _behind(self._at_cobots[0], "keeps the cobot")
            places = [*self._kits, *self._at_cobots]
            if self._plant.buffer is not None and len(places) >= self._plant.buffer:
                return _behind(places[0], "keeps its place in the buffer")
        return self._idling


def _behind(order: Order, what: str) -> str:
    return f"It is held up by {quote(order.id)}, which cannot end and {what}. Fix that order."
