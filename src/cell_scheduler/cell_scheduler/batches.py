"""An order's batches, and which operations each has started and ended."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from cell_model.plant.routing import ASSEMBLE, PICK, Product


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
    thousands of tasks cheap to copy. A batch that a lower quantity has removed has the size 0, and
    is in every mask. `trays` binds a batch to the worker whose buffer has its kit.
    """

    routing: Routing
    sizes: tuple[int, ...]
    started: tuple[int, ...]
    ended: tuple[int, ...]
    whole: bool
    """Whether it is one batch of a product in the short form."""
    trays: dict[int, str] = field(default_factory=dict)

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
        mask = 0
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


def _with(masks: tuple[int, ...], step: int, batch: int) -> tuple[int, ...]:
    return (*masks[:step], masks[step] | 1 << (batch - 1), *masks[step + 1 :])
