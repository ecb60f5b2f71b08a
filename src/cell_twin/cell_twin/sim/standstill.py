"""Telling that a cell has stopped for good, why its orders cannot end, and what would fix that."""

from collections.abc import Sequence

from cell_model.errors import quote
from cell_model.state.orders import Order
from cell_model.state.tasks import Task
from cell_model.times import DAY
from cell_scheduler.batches import numbers
from cell_scheduler.options.availability import pinned
from cell_scheduler.options.options import Options
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.scenario import Scenario, worked_shifts
from cell_twin.sim.timeline import Track

_MOST_SHIFTS = 1000
"""How many shifts ahead a time is sought at which a whole crew is there."""


class Watchdog:
    """While nothing works, only the calendar can change anything.

    Once every release, break, day off and single shift is past, the calendar repeats. A cell that
    has stood still through two rounds of it will not move again.
    """

    def __init__(self, scenario: Scenario, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self.last_task_end = 0.0
        """A task that takes no time shows in no track."""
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
        moves = (step.move_time for product in plant.products for step in product.operations)
        self._timeout += max(moves, default=0.0)

    @property
    def worked_until(self) -> float:
        """When anything last worked."""
        return max((self.last_task_end, *(track.worked_until for track in self._tracks)))

    def gives_up(self, next_event: float) -> bool:
        """Return whether it is pointless to wait for the next event."""
        if any(track.working for track in self._tracks):
            return False
        return next_event > max(self.worked_until, self._last_single_event) + self._timeout


def explain_standstill(scheduler: Scheduler, policy: str, now: float) -> dict[str, str]:
    """Return a cause and its fix for every open order.

    The scheduler knows which orders are impossible. The rest wait behind those, or for the policy.
    """
    obstacles = scheduler.obstacles(now)
    causes = _Causes(Options(scheduler.situation(now)), policy)
    return {o.id: obstacles.get(o.id) or causes.of(o) for o in scheduler.book.open.values()}


class _Causes:
    """Finds what holds up an order that is not impossible by itself."""

    def __init__(self, options: Options, policy: str) -> None:
        self._options = options
        self._policy = policy
        self._situation = situation = options.situation
        self._plant = situation.plant
        self._shop = situation.shop
        self._holder = {name: task for task in situation.tasks for name in task.by}
        self._disabled = disabled = situation.shop.disabled
        maus = {mau.id for mau in self._plant.maus}
        self._disabled_maus = sorted(disabled & maus)

    def of(self, order: Order) -> str:
        for task in self._situation.tasks:
            if task.order == order.id and (cause := self._under_way(task)):
                return cause
        ready = self._shop.batches[order.id].ready
        causes = (self._waiting(order, step, next(iter(numbers(mask)))) for step, mask in ready)
        return next(filter(None, causes), None) or (
            f"The policy {quote(self._policy)} never starts it, although it could. "
            "Fix the policy, or choose another."
        )

    def _under_way(self, task: Task) -> str | None:
        retired = self._shop.retired
        if gone := sorted(retired.intersection(task.by)):
            return _no_shift(quote(gone[0]))
        if task.waiting_for and self._disabled_maus:
            return f"It waits for {quote(task.waiting_for)}. {_out_of_service(self._disabled_maus)}"
        if task.waiting_for:
            return (
                f"It waits for {quote(task.waiting_for)}, and no MAU brings enough. "
                "Raise the market's stock, and see that the floor has a MAU with a shift left."
            )
        if task.away:
            crew = " and ".join(map(quote, task.by))
            return f"{crew} are never there together. Let their shifts overlap."
        if machine := self._plant.machine.get(task.lead):
            crews = self._plant.crews(task.product, task.operation)
            tenders = {one for crew in crews if crew.by == task.by for one in crew.tenders}
            for tender in sorted((tenders - retired) & self._holder.keys()):
                if self._holder[tender].order != task.order:
                    return _behind(self._holder[tender].order, f"keeps {quote(tender)}")
            job = "confirm" if machine.confirmed_by and task.units < task.allowed else "tend"
            return _no_shift(f"anyone to {job} {quote(machine.id)} while it is on")
        return None

    def _waiting(self, order: Order, step: int, batch: int) -> str | None:
        operation = self._options.operation(order, step).id
        crews = pinned(self._options.availability.crews(order.product, operation), order.pinned)
        tray = self._shop.batches[order.id].trays.get(batch)
        crews = tuple(crew for crew in crews if tray in (None, crew.lead))
        if not crews:
            return _no_shift(quote(tray) if tray else f"anyone who can do {quote(operation)}")
        if not (in_service := [crew for crew in crews if crew.can_do_without(self._disabled)]):
            needed = self._disabled.intersection((*crews[0].by, *crews[0].tenders))
            unpin = " Or unpin the order." if order.pinned in needed else ""
            return _out_of_service(sorted(needed)) + unpin
        free = [crew for crew in in_service if self._holder.keys().isdisjoint(crew.by)]
        if not free:
            name = next(name for name in in_service[0].by if name in self._holder)
            return _behind(self._holder[name].order, f"keeps {quote(name)}")
        if not self._options.buffers.allows(order.id, step, batch, None):
            others = (o for o in self._shop.by_id if o != order.id and self._shop.batches[o].begun)
            if other := next(others, None):
                return _behind(other, "keeps its place in the buffer")
        if not any(self._ever_meet(crew.by, crew.tenders) for crew in free):
            crew = " and ".join(map(quote, (*free[0].by, *free[0].tenders[:1])))
            return f"{crew} are never there together. Let their shifts overlap."
        return _out_of_service(self._disabled_maus) if self._disabled_maus else None

    def _ever_meet(self, crew: Sequence[str], tenders: Sequence[str]) -> bool:
        """Return whether a crew and one of its tenders are all on shift at some time to come."""
        if tenders:
            return any(self._ever_meet((*crew, tender), ()) for tender in tenders)
        time, clock = self._situation.now, self._situation.clock
        for _ in range(_MOST_SHIFTS):
            spans = [next(self._plant.calendar[one].spans(time, clock), None) for one in crew]
            if None in spans:
                return False
            time = max(span[0] for span in spans if span)
            if all(time < span[1] for span in spans if span):
                return True
        return False


def _no_shift(who: str) -> str:
    return f"No shift is left for {who}. Add a shift, or lengthen one."


def _out_of_service(names: Sequence[str]) -> str:
    return f"It needs {quote(names[0])}, which is out of service. Bring that back."


def _behind(order: str, what: str) -> str:
    return f"It is held up by {quote(order)}, which cannot end and {what}. Fix that order."
