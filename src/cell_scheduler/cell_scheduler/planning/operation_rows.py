"""The operations of a planning problem, with their crews and what those have learned."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cell_model.plant.resources import Crew
from cell_model.plant.routing import Operation, SetUp
from cell_model.state.tasks import Task
from cell_scheduler.options.availability import Availability
from cell_scheduler.options.under_way import expected_work, work_left
from cell_scheduler.policy import Situation
from cell_scheduler.search.problem import NONE, offsets

_EXPLORATION = 0.1
"""Trying a pace is worth this share of the operation's work, for each unit of its spread."""

_SHORTEST = 1e-9
_MOST_OVERRUN = 5.0


@dataclass
class Rows:
    """The rows that have been added: first by operation, and then by crew."""

    product: list[str] = field(default_factory=list)
    operation: list[Operation] = field(default_factory=list)
    crews: list[int] = field(default_factory=list)
    crew: list[Crew] = field(default_factory=list)
    choice: list[int] = field(default_factory=list)
    """The crew's place among all that the plant has for the operation."""
    standard: list[float] = field(default_factory=list)
    """The mode's seconds for a unit, by which a rule prefers one free crew to another."""
    unit_time: list[float] = field(default_factory=list)
    tending: list[float] = field(default_factory=list)
    spread: list[float] = field(default_factory=list)
    """The uncertainty of the pace."""
    stock: list[float] = field(default_factory=list)
    relief: list[int] = field(default_factory=list)
    exploration_bonus: list[float] = field(default_factory=list)


class OperationRows:
    """Makes a row for each operation that open tasks need, and one for each task under way."""

    def __init__(
        self, situation: Situation, availability: Availability, down: frozenset[str]
    ) -> None:
        self._situation = situation
        self._plant = situation.plant
        self._availability = availability
        self._down = down
        self._missing = down | situation.shop.retired
        self._first_tasks = {
            (t.lead, t.product, t.operation): t for t in situation.tasks if not t.machine
        }
        self._limits: dict[str, list[float]] = {}
        self.rows = Rows()

    def size_class(self, product: str, units: int) -> float:
        """Return the size of the largest batch that has the same crews as one of so many units."""
        if self._situation.stock is None:
            return 0
        if product not in self._limits:
            self._limits[product] = sorted(
                {math.inf}.union(
                    self._availability.cover(crew.lead, product, operation.id).at_most
                    for operation in self._plant.product[product].operations
                    if operation.parts
                    for crew in self._plant.crews(product, operation.id)
                )
            )
        return self._limits[product][bisect_left(self._limits[product], units)]

    def add(self, product: str, step: int, size: float, pin: str | None, open_units: float) -> None:
        """Add an operation, with the crews that can get the parts for batches of a size."""
        operation = self._plant.product[product].operations[step]
        crews = list(enumerate(self._plant.crews(product, operation.id)))
        if pin:
            crews = [one for one in crews if pin in one[1].by] or crews
        if self._missing:
            crews = [one for one in crews if one[1].can_do_without(self._missing)] or crews
        stock = [math.inf] * len(crews)
        if operation.parts:
            covers = [self._availability.cover(c.lead, product, operation.id) for _, c in crews]
            size = min(size, max(cover.at_most for cover in covers))
            crews = [one for one, cover in zip(crews, covers, strict=True) if cover.at_most >= size]
            stock = [max(cover.on_hand, 0) for cover in covers if cover.at_most >= size]
        self._add(product, operation, crews, open_units)
        self.rows.stock += stock

    def add_under_way(self, task: Task) -> float:
        """Add a task's own crew and those that could take over. Return its seconds for a unit."""
        product = self._plant.product[task.product]
        own = Crew(task.by, task.mode)
        colleagues = []
        order = self._situation.shop.by_id[task.order]
        able = self._availability.crews_of(order, task.operation) if product.hands_over else ()
        relief = {crew for crew in able if self._down.isdisjoint(crew.by)}
        for crew in self._plant.crews(task.product, task.operation):
            if (crew.by, crew.mode) == (own.by, own.mode):
                own = crew
            elif crew in relief and self._devices(crew) == self._devices(own):
                colleagues.append(crew)
        crews = [(0, crew) for crew in (own, *colleagues)]
        self._add(task.product, product.operation[task.operation], crews, 0.0)
        self.rows.stock += [math.inf] * len(crews)
        return self.rows.unit_time[-len(crews)] + self.rows.tending[-len(crews)]

    def _add(
        self, product: str, operation: Operation, crews: Sequence[tuple[int, Crew]], units: float
    ) -> None:
        rows, paces, workers = self.rows, self._situation.shop.paces, self._plant.worker
        rows.product.append(product)
        rows.operation.append(operation)
        rows.crews.append(len(crews))
        hands_over = self._plant.product[product].hands_over
        leads = len({crew.lead for _, crew in crews})
        groups: dict[object, int] = {}
        for choice, crew in crews:
            lead, mode = crew.by[0], operation.modes[crew.mode]
            factor, spread, samples = paces[lead].of(product, operation.id)
            unit_time = max(factor * mode.time, _SHORTEST)
            bonus = 0.0
            if not samples and lead in workers:
                if first := self._first_tasks.get((lead, product, operation.id)):
                    unit_time *= self._overrun(first)
                elif leads > 1:
                    bonus = _EXPLORATION * spread * units * unit_time / leads
            relief = NONE
            if hands_over and lead in workers:
                relief = groups.setdefault(self._devices(crew), len(groups))
            rows.crew.append(crew)
            rows.choice.append(choice)
            rows.standard.append(mode.load + mode.time + mode.unload)
            rows.unit_time.append(unit_time)
            rows.tending.append(mode.load + mode.unload)
            rows.spread.append(spread)
            rows.relief.append(relief)
            rows.exploration_bonus.append(bonus)

    def _devices(self, crew: Crew) -> tuple[object, ...]:
        """Return what a crew has in common with those that can take over from it."""
        return crew.mode, *[name for name in crew.by if name not in self._plant.worker]

    def _overrun(self, task: Task) -> float:
        """Return by what factor a worker's first task of its kind runs over the estimate."""
        total = task.worked(self._situation.now) + work_left(task, self._situation)
        return min(max(total / expected_work(task, self._situation)[0], 1.0), _MOST_OVERRUN)

    def fields(self, resources: dict[str, int], buffers: dict[str, int]) -> dict[str, Any]:
        """Return the fields of a problem that are by operation or by crew."""
        rows, down = self.rows, self._down
        pairs = list(zip(rows.product, rows.operation, strict=True))
        return self._set_ups(pairs, resources) | {
            "crews_at": offsets(rows.crews),
            "move_time": [self._plant.move_time(*pair) for pair in pairs],
            "buffer": [buffers.get(one.id, NONE) if one.after else NONE for one in rows.operation],
            "frees": [len(operation.after or ()) for operation in rows.operation],
            "takes": [self._filled(product, operation, buffers) for product, operation in pairs],
            "members": [[resources[name] for name in crew.by] for crew in rows.crew],
            "unit_time": rows.unit_time,
            "tending": rows.tending,
            "tenders": [[resources[n] for n in c.tenders if n not in down] for c in rows.crew],
            "relief": rows.relief,
            "stock": rows.stock,
            "exploration_bonus": rows.exploration_bonus,
        }

    def _filled(self, product: str, operation: Operation, buffers: dict[str, int]) -> list[int]:
        after = self._plant.product[product].after
        return [at for name, at in buffers.items() if operation.id in after.get(name, ())]

    def _set_ups(
        self, pairs: list[tuple[str, Operation]], resources: dict[str, int]
    ) -> dict[str, Any]:
        current = self._situation.shop.set_up
        numbers: dict[SetUp, int] = {}
        set_up = [numbers.setdefault((product, one.id), len(numbers)) for product, one in pairs]
        set_up_for = np.full(len(resources), NONE)
        for name, at in resources.items():
            if name in current:
                set_up_for[at] = numbers.setdefault(current[name], len(numbers))
        of_product: dict[str, list[int]] = {}
        for (product, _), number in numbers.items():
            of_product.setdefault(product, []).append(number)
        listed = [
            sorted(
                (number, seconds)
                for product, seconds in operation.changeover_from.items()
                for number in of_product.get(product, ())
            )
            for _, operation in pairs
        ]
        return {
            "set_up": set_up,
            "set_up_for": set_up_for,
            "changeover": [operation.changeover_time for _, operation in pairs],
            "changeover_from": [[number for number, _ in row] for row in listed],
            "changeover_times": [seconds for row in listed for _, seconds in row],
        }
