"""Checks that each product's routing is well formed, and that its buffers cannot deadlock."""

from collections.abc import Iterator

from cell_model.errors import Location, Problem, count, quote
from cell_model.plant.checks.references import entries, ids, keys, known, unique
from cell_model.plant.plant import Plant
from cell_model.plant.routing import MOST_OPERATIONS, Operation, Product

_SHORT_FORM = {
    "cobot_time": "time",
    "assembly_time": "time",
    "kit_parts": "parts",
    "bench_parts": "parts",
    "changeover_time": "changeover_time",
    "changeover_from": "changeover_from",
}
"""The keys of a product without a routing, and the key of an operation that replaces each."""

_MODE_KEYS = ("by", "time", "tended_by", "load", "unload")


def routing_problems(plant: Plant) -> list[Problem]:
    """Return what is wrong with the shape of the routings, whoever does their operations."""
    problems: list[Problem] = []
    for index, product in enumerate(plant.products):
        at = ("products", index)
        check = _routed_problems if product.routing else _short_form_problems
        problems += check(plant, product, at)
    return problems or list(_buffer_problems(plant))


def written_operations(plant: Plant) -> Iterator[tuple[Location, Product, Operation]]:
    """Yield each operation that a routing spells out, as it is written, with its location."""
    for index, product in enumerate(plant.products):
        for number, operation in enumerate(product.routing):
            yield ("products", index, "routing", number), product, operation


def _short_form_problems(plant: Plant, product: Product, at: Location) -> Iterator[Problem]:
    if product.assembly_time is None:
        yield Problem(at, "'assembly_time' is missing. Add it, or give the product a 'routing'.")
    others = keys((*at, "changeover_from"), product.changeover_from)
    yield from known(others, "product", plant.product)
    if product.id in product.changeover_from:
        fix = f"{quote(product.id)} needs no changeover after itself. Name another product."
        yield Problem((*at, "changeover_from", product.id), fix)


def _routed_problems(plant: Plant, product: Product, at: Location) -> Iterator[Problem]:
    for key, instead in _SHORT_FORM.items():
        if getattr(product, key):
            fix = f"Remove it, and give an operation {quote(instead)}."
            yield Problem((*at, key), f"this is for a product without a routing. {fix}")
    at = (*at, "routing")
    if len(product.routing) > MOST_OPERATIONS:
        has = f"{quote(product.id)} has {count(len(product.routing), 'operation')}"
        yield Problem(at, f"{has}, and {MOST_OPERATIONS} is the limit. Merge some.")
        return
    names = dict.fromkeys(operation.id for operation in product.routing)
    references = list(unique(ids(at, product.routing), "Give each operation its own id."))
    for number, operation in enumerate(product.routing):
        after = entries((*at, number, "after"), operation.after)
        references += known(after, f"operation of {quote(product.id)} called", names)
        yield from _operation_problems(plant, operation, (*at, number))
    yield from references or _order_problems(product, at)


def _operation_problems(plant: Plant, operation: Operation, at: Location) -> Iterator[Problem]:
    if "/" in operation.id:
        fix = f"Write {quote(operation.id.replace('/', '-'))}."
        yield Problem((*at, "id"), f"an operation's id cannot hold a slash. {fix}")
    others = keys((*at, "changeover_from"), operation.changeover_from)
    yield from known(others, "product", plant.product)
    if operation.modes:
        for key in _MODE_KEYS:
            if getattr(operation, key):
                fix = f"{quote(operation.id)} has 'modes'. Move {quote(key)} into each of them."
                yield Problem((*at, key), fix)
    elif missing := [quote(key) for key in ("by", "time") if getattr(operation, key) is None]:
        fix = "Give it both 'by' and 'time', or else 'modes'."
        yield Problem(at, f"{quote(operation.id)} has no {' and no '.join(missing)}. {fix}")


def _order_problems(product: Product, at: Location) -> Iterator[Problem]:
    if len(product.operations) < len(product.routing):
        yield _circle(product, at)
        return
    for number, operation in enumerate(product.routing):
        for key in ("buffer", "move_time"):
            if getattr(operation, key) and not product.operation[operation.id].after:
                fix = "Remove this, or move it to the operation that follows."
                first = f"no batch arrives at {quote(operation.id)} from another operation."
                yield Problem((*at, number, key), f"{first} {fix}")


def _circle(product: Product, at: Location) -> Problem:
    """Name one circle. Each operation that could not be put in order waits for another such."""
    stuck = {name: after for name, after in product.after.items() if name not in product.operation}
    path = [next(iter(stuck))]
    while path[-1] not in path[:-1]:
        path.append(next(name for name in stuck[path[-1]] if name in stuck))
    circle = path[path.index(path[-1]) :]
    number = min(index for index, one in enumerate(product.routing) if one.id in circle)
    return Problem(
        (*at, number, "after"),
        f"the routing of {quote(product.id)} goes round in a circle: {' after '.join(circle)}. "
        "Change one 'after'. An operation without one comes after the one above it.",
    )


def _buffer_problems(plant: Plant) -> Iterator[Problem]:
    stated: dict[str, tuple[str, int]] = {}
    for at, product, operation in written_operations(plant):
        if operation.buffer:
            other, size = stated.setdefault(operation.id, (product.id, operation.buffer))
            if size != operation.buffer:
                yield Problem(
                    (*at, "buffer"),
                    f"all products share the buffer in front of {quote(operation.id)}, and "
                    f"{quote(other)} gives it {count(size, 'place')}. "
                    f"Write {size}, or give this operation another id.",
                )
        needed = len(product.after[operation.id])
        places = plant.buffers.get(operation.id, needed)
        if places < needed:
            yield Problem(
                (*at, "buffer") if operation.buffer else at,
                f"the buffer in front of {quote(operation.id)} must deadlock: it has "
                f"{count(places, 'place')}, and a batch of {quote(product.id)} arrives from "
                f"{needed} operations. Give the operation 'buffer: {needed}' or more.",
            )
