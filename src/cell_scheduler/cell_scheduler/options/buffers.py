"""The places in front of operations, and which starts leave every batch a way to finish."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from cell_scheduler.batches import Batches, numbers
from cell_scheduler.policy import Situation

Buffer = tuple[str, str | None]
"""The operation that it stands in front of, and the worker whose own it is, or None."""


class Claim(NamedTuple):
    """The places that one batch holds, and those that it still needs to finish."""

    held: dict[Buffer, int]
    needed: dict[Buffer, int]


class Buffers:
    """The limited buffers in one situation.

    A batch takes a place in front of an operation as it starts each of those before it, and frees
    them as it starts the operation itself.
    """

    def __init__(self, situation: Situation) -> None:
        self._places = situation.plant.buffers
        self._batches = situation.shop.batches

    @cached_property
    def claims(self) -> dict[tuple[str, int], Claim]:
        """The claim of each batch that holds a place, by order and batch."""
        return {
            (order, batch): self._claim(batches, batch)
            for order, batches in self._batches.items()
            if self._places and batches.begun
            for batch in numbers(_holding(batches, self._places))
        }

    @cached_property
    def taken(self) -> Counter[Buffer]:
        """How many places are held."""
        taken: Counter[Buffer] = Counter()
        for claim in self.claims.values():
            taken.update(claim.held)
        return taken

    def allows(self, order: str, step: int, batch: int, tray: str | None = None) -> bool:
        """Return whether a start finds its places, and cannot lead to a deadlock."""
        if not self._places or self._fits(order, step, batch, tray):
            return True
        return self._batches[order].has_begun(batch) and self._is_jammed

    @cached_property
    def _is_jammed(self) -> bool:
        """Batches that came back for rework can overfill a buffer, and then need a way out."""
        return self.finishing_order(self.claims, self.taken) is None

    def _fits(self, order: str, step: int, batch: int, tray: str | None) -> bool:
        batches = self._batches[order]
        owner = tray or batches.trays.get(batch)
        for follower in batches.routing.followers[step]:
            name = batches.routing.steps[follower].id
            if name in self._places and self.taken[name, owner] >= self._places[name]:
                return False
        claim = self._claim(batches.with_start(step, batch, tray), batch)
        taken = self.taken.copy()
        taken.update(claim.held)
        if before := self.claims.get((order, batch)):
            taken.subtract(before.held)
        # If this batch can finish on its own, the others are then no worse off than now.
        if self._can_finish(claim, taken):
            return True
        return self.finishing_order(self.claims | {(order, batch): claim}, taken) is not None

    def finishing_order(
        self, claims: Mapping[tuple[str, int], Claim], taken: Counter[Buffer]
    ) -> list[tuple[str, int]] | None:
        """Return an order in which batches could finish one by one: the banker's algorithm."""
        taken, waiting, finished = taken.copy(), dict(claims), []
        while waiting:
            before = len(waiting)
            for key, claim in list(waiting.items()):
                if self._can_finish(claim, taken):
                    taken.subtract(waiting.pop(key).held)
                    finished.append(key)
            if len(waiting) == before:
                return None
        return finished

    def _can_finish(self, claim: Claim, taken: Counter[Buffer]) -> bool:
        return all(taken[at] + more <= self._places[at[0]] for at, more in claim.needed.items())

    def _claim(self, batches: Batches, batch: int) -> Claim:
        claim = Claim({}, {})
        for at, step in _limited(batches, self._places):
            if not batches.has_started(at, batch):
                buffer = (batches.routing.steps[at].id, batches.trays.get(batch))
                held = sum(batches.has_started(earlier, batch) for earlier in step)
                if held:
                    claim.held[buffer] = held
                if held < len(step):
                    claim.needed[buffer] = len(step) - held
        return claim


def _limited(batches: Batches, places: Mapping[str, int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield each step with a limited buffer, and the steps that it comes after."""
    for at, step in enumerate(batches.routing.steps):
        if step.id in places:
            yield at, step.after


def _holding(batches: Batches, places: Mapping[str, int]) -> int:
    mask = 0
    for at, after in _limited(batches, places):
        for earlier in after:
            mask |= batches.started[earlier] & ~batches.started[at]
    return mask
