"""Running a policy that knows only picks and assemblies."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from cell_model.errors import quote
from cell_model.plant.resources import Crew
from cell_model.plant.routing import ASSEMBLE, PICK, Product
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import task_id
from cell_scheduler.batches import numbers
from cell_scheduler.options.options import Options
from cell_scheduler.policies.rules import ByArrival
from cell_scheduler.policy import Candidate, Policy, Situation

_PICK, _ASSEMBLE = 0, 1


class TwoStage(ByArrival):
    """Asks the policy for each free worker, and then for each free cobot.

    Forecasts assume that it goes by order of arrival.
    """

    def __init__(self, name: str, policy: Policy) -> None:
        self._name = name
        self._policy = policy
        self.basis = f"order of arrival, which {name} may change"

    def refusal(self, product: Product) -> str | None:
        """Return why a product is not for this policy."""
        if product.two_stage:
            return None
        steps = ", ".join(product.operation)
        return (
            f"the policy {quote(self._name)} takes only products with a cobot_time and an "
            f"assembly_time, and {quote(product.id)} has a routing ({steps}). "
            "Choose lookahead, fcfs or edd."
        )

    def choose(self, options: Options) -> Candidate | None:
        """Return what starts next."""
        shown = {one.id: (one, order, batch) for one, order, batch in _as_orders(options.situation)}
        situation = replace(options.situation, orders=tuple(one for one, _, _ in shown.values()))

        def offered(lead: str, step: int, state: OrderState) -> list[Order]:
            return _most_urgent(
                one
                for one, order, batch in shown.values()
                if one.state is state and options.is_ready(order, step, batch)
                if Crew((lead,), 0) in options.free_crews(order, step)
                if options.suits(Crew((lead,), 0), order, step, batch)
            )

        for worker in (one for one in situation.workers if one.id in options.free):
            kits = offered(worker.id, _ASSEMBLE, OrderState.BUFFERED)
            if kits and (kit := self._policy.assemble(situation, worker, kits)):
                _, order, batch = shown[kit.id]
                return options.candidate(Crew((worker.id,), 0), order, _ASSEMBLE, batch)
        for cobot in (name for name in situation.cobots if name in options.free):
            queued = offered(cobot, _PICK, OrderState.QUEUED)
            if queued and (pick := self._policy.pick(situation, queued)):
                _, order, batch = shown[pick.order.id]
                choice = options.candidate(Crew((cobot,), 0), order, _PICK, batch)
                if situation.has_room(pick.worker) and not options.another_cobot_is_sooner(choice):
                    is_bound = order.pinned not in situation.plant.worker
                    is_bound = is_bound and pick.worker not in situation.shop.disabled
                    return replace(choice, tray=pick.worker if is_bound else None)
        return None


def _most_urgent(orders: Iterable[Order]) -> list[Order]:
    waiting = list(orders)
    top = max((order.priority for order in waiting), default=0)
    return [order for order in waiting if order.priority == top]


def _as_orders(situation: Situation) -> Iterator[tuple[Order, Order, int]]:
    """Yield each unfinished batch as an order of its own, with its real order and its number."""
    for order in situation.orders:
        batches = situation.shop.batches[order.id]
        if batches.whole:
            yield order, order, 1
        elif order.state is not OrderState.CANCELLING:
            for batch in numbers(batches.every & ~batches.ended[_ASSEMBLE]):
                yield _batch_as_order(situation, order, batch), order, batch


def _batch_as_order(situation: Situation, order: Order, batch: int) -> Order:
    batches = situation.shop.batches[order.id]
    size = batches.size(batch)
    request = replace(order.request, id=f"{order.id}/{batch}", quantity=size)
    shown = replace(Order(**vars(request)), priority=order.priority)
    if not batches.has_started(_PICK, batch):
        return shown
    picked_at = situation.shop.arrived.get(task_id(order.id, ASSEMBLE, batch))
    shown = replace(shown, worker=batches.trays.get(batch), picked=size, cobot_end=picked_at)
    task = next((t for t in situation.tasks if (t.order, t.batch) == (order.id, batch)), None)
    if task is None:
        return replace(shown, state=OrderState.BUFFERED)
    if task.operation == PICK:
        at_cobot = replace(shown, cobot=task.lead, cobot_start=task.start, picked=task.units)
        return replace(at_cobot, state=OrderState.PICKING)
    on_bench = replace(shown, worker=task.lead, worker_start=task.start, begun=task.units)
    on_bench = replace(on_bench, waited=task.waited, held_since=task.held_since)
    return replace(on_bench, state=OrderState.ASSEMBLING, changeover=task.changeover)
