"""Telling that a cell has stopped for good, why its orders cannot end, and what would fix that."""

from collections.abc import Mapping, Sequence

from cell_model.errors import quote
from cell_model.plant.calendars import Calendar
from cell_model.state.orders import Order, OrderState
from cell_model.times import DAY
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.scenario import Scenario, worked_shifts
from cell_twin.sim.timeline import Track


class Watchdog:
    """While nothing works, only the calendar can change anything.

    Once every release, break, day off and single shift is past, the calendar repeats. A cell that
    has stood still through two rounds of it will not move again.
    """

    def __init__(self, scenario: Scenario, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        plant = scenario.plant
        shifts = worked_shifts(plant)
        self._last_single_event = max(
            (
                *(order.release for order in scenario.orders),
                *(end for worker in plant.workers for _, end in scenario.truth.breaks(worker.id)),
                *(off.span(scenario.clock)[1] for one in plant.calendars for off in one.time_off),
                *(shift.end for shift in shifts if isinstance(shift.end, float)),
            ),
            default=0.0,
        )
        rounds = [7 * DAY if shift.daily else shift.every or 0.0 for shift in shifts]
        # A minute is left in any case, for MAUs that linger at a dock before they clear it.
        # With lines, a box may wait its turn for much longer.
        self._timeout = 2 * max(rounds, default=0.0) + (DAY if plant.lines else 60)

    @property
    def worked_until(self) -> float:
        """When anything last worked."""
        return max(track.worked_until for track in self._tracks)

    def gives_up(self, next_event: float) -> bool:
        """Return whether it is pointless to wait for the next event."""
        if any(track.working for track in self._tracks):
            return False
        return next_event > max(self.worked_until, self._last_single_event) + self._timeout


def explain_standstill(scheduler: Scheduler, policy: str, now: float) -> dict[str, str]:
    """Return a cause and its fix for every open order.

    The scheduler knows which orders are impossible. The rest wait behind those, or for the policy.
    """
    plant = scheduler.plant
    orders = scheduler.book.open.values()
    obstacles = scheduler.obstacles(now)
    clock = scheduler.views.clock()

    def with_shifts_left(calendars: Mapping[str, Calendar]) -> list[str]:
        return [name for name, one in calendars.items() if any(one.spans(now, clock))]

    staff = [plant.worker[name] for name in with_shifts_left(plant.worker_calendars)]
    cobots = with_shifts_left(plant.cobot_calendars)
    benches = {order.worker: order for order in orders if order.state is OrderState.ASSEMBLING}
    at_cobots = [order for order in orders if order.state.at_cobot]
    kits = [order for order in orders if order.state is OrderState.BUFFERED]

    def cause(order: Order) -> str:
        if order.state.at_cobot and order.cobot not in cobots:
            return f"No shift is left for {quote(order.cobot)}. Add a shift, or lengthen one."
        if order.state is OrderState.QUEUED and not cobots:
            return "No shift is left for any cobot. Add a shift, or lengthen one."
        if order.waiting_for:
            return (
                f"It waits for {quote(order.waiting_for)}, and no MAU brings enough. "
                "Raise the market's stock, and see that the floor has a MAU with a shift left."
            )
        skilled = (worker for worker in staff if worker.can_assemble(order.product))
        able = [worker for worker in skilled if order.worker in (worker.id, None)]
        if not able:
            who = quote(order.worker) if order.worker else "anyone with the skill"
            return f"No shift is left for {who}. Add a shift, or lengthen one."
        if all(worker.id in benches for worker in able):
            return _behind(benches[able[0].id], "keeps the bench")
        if order.state is OrderState.QUEUED:
            if len(at_cobots) == len(plant.cobots):
                return _behind(at_cobots[0], "keeps the cobot")
            places = [*kits, *at_cobots]
            if plant.buffer is not None and len(places) >= plant.buffer:
                return _behind(places[0], "keeps its place in the buffer")
        return (
            f"The policy {quote(policy)} never starts it, although it could. "
            "Fix the policy, or choose another."
        )

    return {order.id: obstacles.get(order.id) or cause(order) for order in orders}


def _behind(order: Order, what: str) -> str:
    return f"It is held up by {quote(order.id)}, which cannot end and {what}. Fix that order."
