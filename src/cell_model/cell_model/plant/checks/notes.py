"""Notes on what a plant allows, but its author may not have meant."""

import math
from collections.abc import Iterator
from itertools import islice, takewhile

from cell_model.errors import Problem, quote
from cell_model.plant.calendars import Calendar
from cell_model.plant.plant import Plant
from cell_model.plant.routing import Product
from cell_model.times import DAY, WallClock, roughly

_ANY_WEEK = WallClock(0.0, "UTC")
_HORIZON = 14 * DAY
_MOST_SPANS = 200


def crowded_benches(plant: Plant) -> Iterator[Problem]:
    """Yield each bench at which two workers have the same working hours."""
    for index, station in enumerate(plant.floor.stations if plant.floor else ()):
        if len(station.workers) > 1 and (both := _at_the_same_time(plant, station.workers)):
            yield Problem(
                ("floor", "stations", index, "worker"),
                f"{' and '.join(map(quote, both))} are at {quote(station.id)} at the same time, "
                "and will both get work there. If it has room for one, give them different shifts.",
            )


def _at_the_same_time(plant: Plant, workers: tuple[str, ...]) -> tuple[str, str] | None:
    spans = []
    for worker in workers:
        regular = Calendar(plant.calendar[worker].shifts).spans(0.0, _ANY_WEEK)
        early = takewhile(lambda span: span[0] < _HORIZON, islice(regular, _MOST_SPANS))
        spans += [(start, end, worker) for start, end in early]
    last_end = -math.inf
    last_worker = ""
    for start, end, worker in sorted(spans):
        if start < last_end:
            return last_worker, worker
        last_end = end
        last_worker = worker
    return None


def outlasts_a_shift(plant: Plant, product: Product, quantity: int) -> str | None:
    """Return the advice for an order that is one batch and takes longer than any worker's shift."""
    if product.transfer_batch and product.transfer_batch < quantity:
        return None
    seconds = quantity * least_unit_time(product)
    shift = plant.longest_shift
    if shift is None or seconds <= shift:
        return None
    fix = "a smaller 'transfer_batch'" if product.transfer_batch else "a 'transfer_batch'"
    cost = "Workers cannot share it" if product.hands_over else "It stays with one worker"
    return (
        f"takes {roughly(seconds)} as one batch, and the longest shift is {roughly(shift)}. "
        f"{cost}. Give {quote(product.id)} {fix}."
    )


def least_unit_time(product: Product) -> float:
    """Return one unit's seconds along the longest chain of operations, each in its best mode."""
    ends: dict[str, float] = {}
    for operation in product.operations:
        start = max((ends[name] for name in product.after[operation.id]), default=0.0)
        fastest = min(mode.load + mode.time + mode.unload for mode in operation.modes)
        ends[operation.id] = start + fastest
    return max(ends.values())
