"""An order's batches, and which operations each has started and ended."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

from cell_model.plant.routing import ASSEMBLE, PICK, Product


class Load(NamedTuple):
    """What the task `source` has left. It lies in an area, or is being `carried` there."""

    source: str
    area: str
    carried: bool = False


@dataclass(frozen=True)
class Step:
    """An operation's id, and the indices of the steps that it comes after."""

    id: str
    after: tuple[int, ...] = ()


@dataclass(frozen=True)
class Routing:
    """The shape of a product's work. It is stored with an order, so a journal needs no plant.

    `short` says that the product is written with `cobot_time` and `assembly_time`.
    """

    steps: tuple[Step, ...] = (Step(PICK), Step(ASSEMBLE, (0,)))
    transfer_batch: int | None = None
    short: bool = True

    @classmethod
    def of(cls, product: Product) -> "Routing":
        """Return the shape that the plant gives a product."""
        index = {operation.id: at for at, operation in enumerate(product.operations)}
        steps = tuple(
            Step(operation.id, tuple(index[name] for name in operation.after or ()))
            for operation in product.operations
        )
        return cls(steps, product.transfer_batch, not product.routing)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each step's index, by its id."""
        return {step.id: at for at, step in enumerate(self.steps)}

    @cached_property
    def followers(self) -> tuple[tuple[int, ...], ...]:
        """For each step, those that come directly after it."""
        found: list[list[int]] = [[] for _ in self.steps]
        for at, step in enumerate(self.steps):
            for earlier in step.after:
                found[earlier].append(at)
        return tuple(map(tuple, found))

    def from_on(self, step: int) -> set[int]:
        """Return a step and all that come after it."""
        found = {step}
        for at in range(step, len(self.steps)):
            if at in found:
                found.update(self.followers[at])
        return found

    def split(self, units: int) -> tuple[int, ...]:
        """Return the sizes of the batches for so many units."""
        size = self.transfer_batch or max(units, 1)
        full, rest = divmod(units, size)
        return (size,) * full + ((rest,) if rest else ())


def numbers(mask: int) -> Iterator[int]:
    """Yield the batch numbers in a bit mask, the lowest first. Bit 0 stands for batch 1."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length()
        mask ^= lowest


@dataclass(frozen=True)
class Batches:
    """How far each batch of one order has got.

    `started` and `ended` hold a bit mask of batches for each step, which keeps an order of
    thousands of tasks cheap to copy. A batch that is removed or all scrap has the size 0, and
    starts nothing more. `trays` binds a batch to the worker whose buffer has its kit.
    """

    routing: Routing
    sizes: tuple[int, ...]
    started: tuple[int, ...]
    ended: tuple[int, ...]
    whole: bool
    """Whether it is one batch of a product in the short form."""
    trays: dict[int, str] = field(default_factory=dict)
    put_back: int = 0
    """The mask of the batches of which a task was taken from its crew."""

    @classmethod
    def new(cls, routing: Routing, quantity: int) -> "Batches":
        """Return the batches of an order that has not begun."""
        sizes = routing.split(quantity)
        none = (0,) * len(routing.steps)
        return cls(routing, sizes, none, none, routing.short and len(sizes) == 1)

    @property
    def every(self) -> int:
        """The mask of all batches."""
        return (1 << len(self.sizes)) - 1

    @cached_property
    def begun(self) -> int:
        """The mask of the batches that have started any step."""
        mask = self.put_back
        for started in self.started:
            mask |= started
        return mask

    @cached_property
    def ready(self) -> tuple[tuple[int, int], ...]:
        """Each step that some batches could start by their precedences, with their mask."""
        found = []
        for at, step in enumerate(self.routing.steps):
            mask = self.every & ~self.started[at]
            for earlier in step.after:
                mask &= self.ended[earlier]
            if mask:
                found.append((at, mask))
        return tuple(found)

    @cached_property
    def unbegun_units(self) -> int:
        """The units in the batches that have started no step."""
        return self.units(self.every & ~self.begun)

    @cached_property
    def finished_units(self) -> int:
        """The units in the batches that have ended every step."""
        return self.units(reduce(and_, self.ended))

    @property
    def complete(self) -> bool:
        """Whether every batch has ended every step."""
        return all(ended == self.every for ended in self.ended)

    @property
    def open_tasks(self) -> int:
        """How many tasks have not ended."""
        return sum(len(self.sizes) - ended.bit_count() for ended in self.ended)

    def size(self, batch: int) -> int:
        """Return the units in a batch."""
        return self.sizes[batch - 1]

    def units(self, mask: int) -> int:
        """Return the units in the batches of a mask."""
        return sum(
            size for size, bit in zip(self.sizes, bin(mask)[:1:-1], strict=False) if bit == "1"
        )

    def has_started(self, step: int, batch: int) -> bool:
        """Return whether a batch has started a step."""
        return bool(self.started[step] >> (batch - 1) & 1)

    def has_ended(self, step: int, batch: int) -> bool:
        """Return whether a batch has ended a step."""
        return bool(self.ended[step] >> (batch - 1) & 1)

    def has_begun(self, batch: int) -> bool:
        """Return whether a batch has started any step."""
        return bool(self.begun >> (batch - 1) & 1)

    def is_ready(self, step: int, batch: int) -> bool:
        """Return whether a batch has ended all that a step comes after, and not started it."""
        return any(at == step and mask >> (batch - 1) & 1 for at, mask in self.ready)

    def with_start(self, step: int, batch: int, tray: str | None = None) -> "Batches":
        """Return them after a batch has started a step."""
        trays = self.trays | {batch: tray} if tray else self.trays
        return replace(self, started=_with(self.started, step, batch), trays=trays)

    def with_end(self, step: int, batch: int) -> "Batches":
        """Return them after a batch has ended a step."""
        return replace(self, ended=_with(self.ended, step, batch))

    def with_put_back(self, step: int, batch: int) -> "Batches":
        """Return them after a batch's step is to be given out again, unless it is all scrap."""
        if not self.size(batch):
            return self.with_end(step, batch)
        started, ended = (_without(masks, step, batch) for masks in (self.started, self.ended))
        return replace(self, started=started, ended=ended, put_back=self.put_back | _bit(batch))

    def with_fewer(self, batch: int, units: int) -> "Batches":
        """Return them after some units have left a batch."""
        sizes = (*self.sizes[: batch - 1], self.size(batch) - units, *self.sizes[batch:])
        fewer = replace(self, sizes=sizes, whole=False)
        for step in () if fewer.size(batch) else range(len(self.started)):
            if not self.has_started(step, batch):
                fewer = fewer.with_start(step, batch).with_end(step, batch)
        return fewer

    def with_more(self, units: int) -> "Batches":
        """Return them with further units, which first fill the last batch if that has not begun."""
        if self.has_begun(len(self.sizes)):
            return replace(self, sizes=self.sizes + self.routing.split(units))
        return replace(self, sizes=self.sizes[:-1] + self.routing.split(self.sizes[-1] + units))

    def with_rework(self, batch: int, units: int, back_to: int) -> "Batches":
        """Return them with a new batch that has got as far as another, but repeats some steps."""
        more = replace(self, sizes=(*self.sizes, units))
        new = len(more.sizes)
        for step in set(range(len(self.ended))) - self.routing.from_on(back_to):
            if self.has_ended(step, batch):
                more = more.with_start(step, new).with_end(step, new)
        return more

    def resized(self, quantity: int) -> "Batches":
        """Return them for another quantity. Of the begun batches, only a whole order's changes."""
        if not self.begun:
            return Batches.new(self.routing, quantity)
        if self.whole:
            return replace(self, sizes=(quantity,))
        kept = self.sizes[: self.begun.bit_length()]
        removed = ((1 << len(kept)) - 1) & ~self.begun
        kept = tuple(size if self.has_begun(at) else 0 for at, size in enumerate(kept, 1))
        return replace(
            self,
            sizes=kept + self.routing.split(quantity - sum(kept)),
            started=tuple(mask | removed for mask in self.started),
            ended=tuple(mask | removed for mask in self.ended),
        )


def _bit(batch: int) -> int:
    return 1 << (batch - 1)


def _with(masks: tuple[int, ...], step: int, batch: int) -> tuple[int, ...]:
    return (*masks[:step], masks[step] | _bit(batch), *masks[step + 1 :])


def _without(masks: tuple[int, ...], step: int, batch: int) -> tuple[int, ...]:
    return (*masks[:step], masks[step] & ~_bit(batch), *masks[step + 1 :])
