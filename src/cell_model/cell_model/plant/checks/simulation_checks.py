"""Checks of the `simulation:` section against the plant."""

import math
from collections.abc import Iterator

from cell_model.errors import Location, Problem, quote, suggest
from cell_model.plant.checks.references import ids, keys, known, unique
from cell_model.plant.plant import Plant
from cell_model.plant.routing import ASSEMBLE
from cell_model.plant.simulation import SimulatedYield, Simulation

_LEAST_YIELD = 0.01
"""The share of units that must pass a whole routing at the first try, so that a run ends."""

_YIELDS = ("simulation", "yields")


def simulation_problems(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    """Yield the section's unknown and repeated names, and yields that cannot be."""
    yield from _resource_problems(plant, simulation)
    problems = list(_yield_names(plant, simulation))
    yield from problems or _yield_problems(plant, simulation)


def _operations(plant: Plant) -> dict[str, None]:
    return dict.fromkeys(name for product in plant.products for name in product.after)


def _resource_problems(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    workers = ids(("simulation", "workers"), simulation.workers)
    cobots = ids(("simulation", "cobots"), simulation.cobots)
    maus = ids(("simulation", "maus"), simulation.maus)
    machines = ids(("simulation", "machines"), simulation.machines)
    for named in (workers, cobots, machines, maus):
        yield from unique(named, "Merge the two entries.")
    yield from known(workers, "worker", [worker.id for worker in plant.workers])
    yield from known(cobots, "cobot", [cobot.id for cobot in plant.cobots])
    yield from known(machines, "machine", plant.machine)
    yield from known(maus, "MAU", [mau.id for mau in plant.maus])
    operations = _operations(plant)
    for index, worker in enumerate(simulation.workers):
        at = ("simulation", "workers", index)
        yield from known(keys((*at, "paces"), worker.paces), "operation", operations)
        products = keys((*at, "assembly_time"), worker.assembly_time)
        yield from known(products, "product", plant.product)
        for location, name in products:
            if name in plant.product and ASSEMBLE not in plant.product[name].after:
                fix = "Use 'pace', or 'paces' by operation."
                yield Problem(location, f"{quote(name)} has no operation {quote(ASSEMBLE)}. {fix}")


def _yield_names(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    yield from known(ids(_YIELDS, simulation.yields, "product"), "product", plant.product)
    seen = set()
    for index, entry in enumerate(simulation.yields):
        at = (*_YIELDS, index, "operation")
        if product := plant.product.get(entry.product or ""):
            kind = f"operation of {quote(product.id)} called"
            yield from known([(at, entry.operation)], kind, product.after)
        else:
            yield from known([(at, entry.operation)], "operation", _operations(plant))
        if (entry.product, entry.operation) in seen:
            fix = "Merge the two entries, or give each its own 'product'."
            yield Problem(at, f"{quote(entry.operation)} is used twice. {fix}")
        seen.add((entry.product, entry.operation))


def _yield_problems(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    for index, entry in enumerate(simulation.yields):
        yield from _rework_problems(plant, simulation, entry, (*_YIELDS, index))
    for product in plant.products:
        found = (simulation.yield_of(product.id, name) for name in product.after)
        entries = [entry for entry in found if entry]
        if math.prod(max(1 - one.scrap - one.rework, 0) for one in entries) < _LEAST_YIELD:
            worst = max(entries, key=lambda one: one.scrap + one.rework)
            yield Problem(
                (*_YIELDS, simulation.yields.index(worst)),
                f"less than {_LEAST_YIELD:.0%} of {quote(product.id)} would be good at the first "
                "try. Lower 'scrap' or 'rework': they are the shares that fail.",
            )


def _rework_problems(
    plant: Plant, simulation: Simulation, entry: SimulatedYield, at: Location
) -> Iterator[Problem]:
    if entry.back_to is None:
        return
    if "rework" not in entry.model_fields_set:
        yield Problem(
            (*at, "back_to"), "no unit goes back. Add 'rework', with the share that does."
        )
    for product in plant.products:
        applies = simulation.yield_of(product.id, entry.operation) is entry
        if applies and entry.operation in product.operation:
            earlier = product.leading_to(entry.operation)
            if entry.back_to not in earlier:
                wrong = f"{quote(entry.back_to)} does not lead to {quote(entry.operation)}"
                fix = suggest(entry.back_to, earlier)
                if not entry.product and len(plant.products) > 1:
                    fix += " Or give each 'product' its own entry."
                yield Problem((*at, "back_to"), f"{wrong} in {quote(product.id)}. {fix}")
                return
