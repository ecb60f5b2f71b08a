"""The tasks that may start in one situation, and the crews that are free for them."""

import math
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice

from cell_model.plant.resources import Crew
from cell_model.plant.routing import COBOT, Operation
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Task, task_id
from cell_scheduler.batches import numbers
from cell_scheduler.options.availability import Availability
from cell_scheduler.options.buffers import Buffers
from cell_scheduler.policy import Candidate, Situation

TIE = 1e-6
"""Seconds by which two times may differ through rounding."""


class Options:
    """Answers lazily, so that a policy pays only for the tasks that it asks about.

    A task is named by its order, the index of its operation in the routing, and its batch.
    """

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self.availability = Availability(situation)
        self.buffers = Buffers(situation)
        self._shop = situation.shop
        busy = {name for task in situation.tasks for name in task.by}
        self.free = self._shop.present - busy
        self._free_crews: dict[tuple[str, int, str | None], list[Crew]] = {}

    def operation(self, order: Order, step: int) -> Operation:
        """Return an operation of an order's product."""
        return self.situation.plant.product[order.product].operations[step]

    def waiting(self, among: Container[str] | None = None) -> Iterator[tuple[Order, int, int]]:
        """Yield each released order with a step, and the mask of the batches that are at it."""
        now, batches = self.situation.now, self._shop.batches
        orders: Iterable[Order] = self._shop.by_id.values()
        if among is not None:
            orders = (order for order in orders if order.id in among)
        for order in orders:
            if _may_go_on(order, now):
                for step, mask in batches[order.id].ready:
                    yield order, step, mask

    def startable(self, order: Order, step: int, mask: int) -> Iterator[int]:
        """Yield the batches of a mask that may start a step. Of new ones, only the first."""
        begun = self._shop.batches[order.id].begun
        for batch in chain(numbers(mask & begun), islice(numbers(mask & ~begun), 1)):
            if self.may_start(order, step, batch):
                yield batch

    def is_ready(self, order: Order, step: int, batch: int) -> bool:
        """Return whether a batch is at an operation, and has what it needs to be begun."""
        now, batches = self.situation.now, self._shop.batches[order.id]
        if not (_may_go_on(order, now) and batches.is_ready(step, batch)):
            return False
        operation = self.operation(order, step)
        if self._shop.awaited and task_id(order.id, operation.id, batch) in self._shop.awaited:
            return False
        if operation.move_time and arrival(self.situation, order, operation, batch) > now + TIE:
            return False
        return batches.has_begun(batch) or self.availability.can_begin(order, batches.size(batch))

    def may_start(self, order: Order, step: int, batch: int, tray: str | None = None) -> bool:
        """Return whether a task is ready, and the buffers have room for it."""
        return self.is_ready(order, step, batch) and self.buffers.allows(
            order.id, step, batch, tray
        )

    def free_crews(self, order: Order, step: int) -> list[Crew]:
        """Return an operation's crews that are free and, if they need one, have a tender there."""
        if (key := (order.product, step, order.pinned)) not in self._free_crews:
            crews = self.availability.crews_of(order, self.operation(order, step).id)
            self._free_crews[key] = [
                crew
                for crew in crews
                if self.free.issuperset(crew.by)
                if not (crew.tenders and self._shop.present.isdisjoint(crew.tenders))
            ]
        return self._free_crews[key]

    def suits(self, crew: Crew, order: Order, step: int, batch: int) -> bool:
        """Return whether a task's batch lies in a crew's area, and the crew can supply it."""
        if (areas := self.situation.plant.areas) and self._shop.loads:
            here = areas.of_crew(crew.by)
            loads = self._shop.loads.get(
                task_id(order.id, self.operation(order, step).id, batch), ()
            )
            if any(areas.of_station.get(load.area, here) != here for load in loads):
                return False
        return self.can_supply(crew, order, step, batch)

    def can_supply(self, crew: Crew, order: Order, step: int, batch: int) -> bool:
        """Return whether a crew can get the parts for a task that is not bound to another."""
        batches = self._shop.batches[order.id]
        cover = self.availability.cover(crew.lead, order.product, self.operation(order, step).id)
        is_theirs = batches.trays.get(batch, crew.lead) == crew.lead
        return is_theirs and cover.at_most >= self.availability.units_to_draw(order, step, batch)

    def candidate(self, crew: Crew, order: Order, step: int, batch: int) -> Candidate:
        """Return a task with a crew, as a policy sees and chooses it."""
        operation = self.operation(order, step)
        mode = operation.modes[crew.mode]
        quantity = self._shop.batches[order.id].size(batch)
        factor = self._shop.paces[crew.lead].of(order.product, operation.id).factor
        duration = quantity * (mode.load + factor * mode.time + mode.unload)
        duration += self.changeover(crew.by, order.product, operation)
        return Candidate(order, operation.id, batch, quantity, crew.by, crew.mode, duration)

    def changeover(self, by: tuple[str, ...], product: str, operation: Operation) -> float:
        """Return the seconds that a crew needs to set up for an operation."""
        return max(operation.changeover(product, self._shop.set_up.get(name)) for name in by)

    def another_cobot_is_sooner(self, candidate: Candidate) -> bool:
        """Return whether a cobot whose shift will end first should leave a task to another."""
        plant, now, order = self.situation.plant, self.situation.now, candidate.order
        lead = candidate.by[0]
        if plant.kind[lead] != COBOT or len(candidate.by) > 1 or plant.calendar[lead].always:
            return False
        end = self._end_of(lead, candidate.duration)
        if end <= now + candidate.duration + TIE:
            return False
        busy_for = {name: self._left(task) for task in self.situation.tasks for name in task.by}
        step = self._shop.batches[order.id].routing.index[candidate.operation]
        return any(
            self._end_of(crew.lead, busy_for.get(crew.lead, 0.0) + candidate.duration) < end - TIE
            for crew in self.availability.crews_of(order, candidate.operation)
            if crew.mode == candidate.mode and crew.lead not in self._shop.out_of_order
            if self.suits(crew, order, step, candidate.batch)
        )

    def _left(self, task: Task) -> float:
        """Return the seconds of work left. An overdue task is given its delay once more."""
        unit = task.standard_time(self.situation.plant)
        on_time = task.changeover + task.quantity * unit - task.worked(self.situation.now)
        units_ahead = (task.quantity - task.units - 1) * unit if task.units else 0.0
        return max(on_time, units_ahead) + max(-on_time, unit if task.waiting_for else 0.0)

    def _end_of(self, resource: str, work: float) -> float:
        """Return when a resource would end `work` seconds of work that it begins now."""
        situation = self.situation
        for start, end in situation.plant.calendar[resource].spans(situation.now, situation.clock):
            if start + work <= end + TIE:
                return start + work
            work -= end - start
        return math.inf


def arrival(situation: Situation, order: Order, operation: Operation, batch: int) -> float:
    """Return when a batch is expected at an operation, or minus infinity if it is not coming."""
    name = task_id(order.id, operation.id, batch)
    seconds = operation.move_time
    if name in situation.shop.awaited:
        seconds = situation.plant.move_time(order.product, operation)
    return situation.shop.arrived.get(name, -math.inf) + seconds


def _may_go_on(order: Order, now: float) -> bool:
    return order.release <= now and order.state is not OrderState.CANCELLING and not order.on_hold
