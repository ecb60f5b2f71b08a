"""Products, and the operations that make them."""

import heapq
from functools import cached_property
from typing import Annotated

from pydantic import BeforeValidator, Field

from cell_model.plant.fields import Duration, Id, PositiveCount, Seconds, Section, Steps, UnitTime

WORKER = "worker"
COBOT = "cobot"
MACHINE = "machine"

KINDS = (WORKER, COBOT)
"""The kinds that a routing may name in place of an id. Machines are not interchangeable."""

PICK = "pick"
ASSEMBLE = "assemble"

MOST_TASKS = 10_000
"""The most tasks that one order may have: its batches times its operations."""

MOST_OPERATIONS = 500
"""The most operations that one routing may have."""


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


Ids = Annotated[tuple[Id, ...], BeforeValidator(_as_list)]
"""A list of ids, or one id without the brackets."""

SetUp = tuple[str, str]
"""What a resource is set up for: a product and one of its operations."""


class Mode(Section):
    """One way to do an operation: who or what is needed at once, and the time for one unit.

    Each entry of `by` is a resource's id, or a kind: `worker` or `cobot`. A machine that is
    `tended_by` one of those takes `load` before each unit and `unload` after it.
    """

    by: Ids
    time: UnitTime
    tended_by: Id | None = None
    load: UnitTime = 0.0
    unload: UnitTime = 0.0


class Operation(Section):
    """One step of a routing, with either `modes` or the keys of its only mode.

    It comes `after` the operation before it, unless told otherwise, and a batch takes
    `move_time` to get here. `buffer` is how many batches fit in front of it. `parts` are for one
    unit. Only workers with the `skill` do it. A resource that last did something else takes
    `changeover_time` to set up, or what `changeover_from` says for that product.
    """

    id: Id
    after: Ids | None = None
    by: Ids | None = None
    time: UnitTime | None = None
    tended_by: Id | None = None
    load: UnitTime = 0.0
    unload: UnitTime = 0.0
    modes: tuple[Mode, ...] = ()
    parts: dict[Id, PositiveCount] = Field(default_factory=dict)
    instructions: Steps = ()
    skill: Id | None = None
    changeover_time: Duration = 0.0
    changeover_from: dict[Id, Duration] = Field(default_factory=dict)
    move_time: Duration = 0.0
    buffer: PositiveCount | None = None

    def changeover(self, product: str, before: SetUp | None) -> float:
        """Return the seconds to set up for this operation of a product. At first it takes none."""
        if before is None or before == (product, self.id):
            return 0.0
        return self.changeover_from.get(before[0], self.changeover_time)


class Product(Section):
    """Something that can be ordered. Times and parts are for one unit.

    It is made by its `routing`, in batches of `transfer_batch` units. The other keys are short
    for a routing of `pick`, by a cobot from `kit_parts`, and `assemble`, by a worker with
    `bench_parts`. A worker's time is a standard: a first guess until their pace is learned.
    """

    id: Id
    cobot_time: UnitTime = 0.0
    assembly_time: Seconds | None = None
    kit_parts: dict[Id, PositiveCount] = Field(default_factory=dict)
    bench_parts: dict[Id, PositiveCount] = Field(default_factory=dict)
    changeover_time: Duration = 0.0
    changeover_from: dict[Id, Duration] = Field(default_factory=dict)
    instructions: Steps = ()
    routing: tuple[Operation, ...] = ()
    transfer_batch: PositiveCount | None = None

    @property
    def two_stage(self) -> bool:
        """Whether it is written as a pick and an assembly, as in the papers."""
        return not self.routing and len(self.operations) == 2

    @property
    def hands_over(self) -> bool:
        """Whether a colleague takes a batch over at the end of a shift."""
        return bool(self.routing or self.transfer_batch)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """The routing with every `after` and `modes` filled in, each after those that it follows.

        Operations in a circle are left out. The plant's checks refuse those.
        """
        written = self._written
        waiting = [len(self.after[one.id]) for one in written]
        followers: dict[str, list[int]] = {}
        for index, one in enumerate(written):
            for name in self.after[one.id]:
                followers.setdefault(name, []).append(index)
        ready = [index for index, number in enumerate(waiting) if not number]
        placed = []
        while ready:
            one = written[heapq.heappop(ready)]
            placed.append(self._in_full(one))
            for index in followers.get(one.id, ()):
                waiting[index] -= 1
                if not waiting[index]:
                    heapq.heappush(ready, index)
        return tuple(placed)

    @cached_property
    def after(self) -> dict[str, tuple[str, ...]]:
        """The operations that each one directly follows, by id."""
        found = {}
        above: tuple[str, ...] = ()
        for one in self._written:
            found[one.id] = above if one.after is None else tuple(dict.fromkeys(one.after))
            above = (one.id,)
        return found

    def leading_to(self, operation: str) -> list[str]:
        """Return an operation and all that it comes after, in the routing's order."""
        found = {operation}
        for one in reversed(self.operations):
            if one.id in found:
                found.update(one.after or ())
        return [name for name in self.operation if name in found]

    @cached_property
    def operation(self) -> dict[str, Operation]:
        """The operations, by id."""
        return {operation.id: operation for operation in self.operations}

    def changeover(self, before: str | None) -> float:
        """Return the seconds to set a bench up for `assemble` after another product's."""
        if before is None or before == self.id:
            return 0.0
        return self.changeover_from.get(before, self.changeover_time)

    @cached_property
    def _written(self) -> tuple[Operation, ...]:
        if self.routing:
            return self.routing
        pick = Operation(id=PICK, by=(COBOT,), time=self.cobot_time, parts=self.kit_parts)
        assemble = Operation(
            id=ASSEMBLE,
            by=(WORKER,),
            time=self.assembly_time,
            parts=self.bench_parts,
            changeover_time=self.changeover_time,
            changeover_from=self.changeover_from,
        )
        return (pick, assemble) if self.cobot_time or self.kit_parts else (assemble,)

    def _in_full(self, operation: Operation) -> Operation:
        only = Mode(
            by=operation.by or (),
            time=operation.time or 0.0,
            tended_by=operation.tended_by,
            load=operation.load,
            unload=operation.unload,
        )
        return operation.changed(
            after=self.after[operation.id],
            modes=operation.modes or (only,),
            instructions=operation.instructions or self.instructions,
        )
