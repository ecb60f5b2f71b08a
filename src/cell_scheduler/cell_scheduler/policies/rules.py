"""Dispatching rules: the first task by some key starts as soon as a crew is free for it."""

import math
from collections.abc import Container, Iterator

from cell_model.plant.routing import Product
from cell_model.state.orders import Order
from cell_scheduler.options.options import Options
from cell_scheduler.policy import Candidate, Situation


class ByArrival:
    """Takes the order that came first, its earliest batch, and the quickest mode that is free."""

    basis = "order of arrival"
    wake = math.inf
    """When to be asked again after an answer of None, even without news."""

    def refusal(self, product: Product) -> str | None:
        """Return why the policy cannot schedule a product. A rule takes any."""
        return None

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return a key by which the lowest goes first. Ties go by arrival."""
        return ()

    def choose(self, options: Options) -> Candidate | None:
        """Return what starts next."""
        for candidates in self.offers(options):
            return min(candidates, key=lambda one: _standard_time(options.situation, one))
        return None

    def offers(
        self, options: Options, among: Container[str] | None = None
    ) -> Iterator[list[Candidate]]:
        """Yield each order's next batch for each operation with its free crews, the first first.

        Those who are wanted for a higher priority are left out. That includes those who wait for
        a partner, since a crew of several might else never be free at once.
        """
        situation = options.situation
        arrival: dict[str, int] = {}
        waiting = []
        for order, step, mask in options.waiting(among):
            if options.free_crews(order, step) or _is_joint(options, order, step):
                place = arrival.setdefault(order.id, len(arrival))
                key = (-order.priority, self.sort_key(situation, order), place, mask & -mask, step)
                waiting.append((key, order, step, mask))
        wanted: dict[str, int] = {}
        deferring: set[tuple[str, ...]] = set()
        for _, order, step, mask in sorted(waiting, key=lambda entry: entry[0]):
            for batch in options.startable(order, step, mask):
                candidates = [
                    options.candidate(crew, order, step, batch)
                    for crew in options.free_crews(order, step)
                    if all(wanted.get(name, order.priority) == order.priority for name in crew.by)
                    if crew.by not in deferring and options.suits(crew, order, step, batch)
                ]
                for name in _wanted(options, order, step, batch, candidates):
                    wanted.setdefault(name, order.priority)
                # A cobot that leaves a task to another does not let a later one overtake it.
                deferring |= {one.by for one in candidates if options.another_cobot_is_sooner(one)}
                if offer := [one for one in candidates if one.by not in deferring]:
                    yield offer
                    break


class ByDueDate(ByArrival):
    """Takes the earliest due date, and undated orders last."""

    basis = "due time"

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return the due time."""
        return (math.inf if order.due is None else order.due,)


def _standard_time(situation: Situation, candidate: Candidate) -> float:
    operation = situation.plant.product[candidate.order.product].operation[candidate.operation]
    mode = operation.modes[candidate.mode]
    return mode.load + mode.time + mode.unload


def _is_joint(options: Options, order: Order, step: int) -> bool:
    return all(len(mode.by) > 1 for mode in options.operation(order, step).modes)


def _wanted(
    options: Options, order: Order, step: int, batch: int, free: list[Candidate]
) -> set[str]:
    """Return the resources that could start a task, or else the crew that is nearest to that."""
    if free or not _is_joint(options, order, step):
        return {name for candidate in free for name in candidate.by}
    present = options.situation.shop.present
    crews = options.availability.crews_of(order, options.operation(order, step).id)
    able = (crew for crew in crews if options.suits(crew, order, step, batch))
    teams = (set(crew.by) for crew in able if present.issuperset(crew.by))
    return min(teams, key=lambda team: len(team - options.free), default=set())
