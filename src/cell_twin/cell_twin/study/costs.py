"""What a set-up costs."""

from collections.abc import Iterator

from cell_model.errors import Problem, quote
from cell_model.parsing.values import parse_number
from cell_model.plant.plant import Plant
from cell_twin.study.grid import Axes, Point, unknown
from cell_twin.study.study_file import Cost


def cost_problems(cost: Cost, axes: Axes) -> Iterator[Problem]:
    """Yield where the costs do not fit the grid."""
    for key in cost.per_unit:
        at = ("cost", "per_unit", key)
        yield from unknown(axes, at, key)
        try:
            for choice in axes.get(key, ()):
                parse_number(choice.label)
        except ValueError:
            yield Problem(at, "not all of its values are plain numbers. Use 'by_value' for it.")
    for key, sums in cost.by_value.items():
        at = ("cost", "by_value", key)
        if key not in axes:
            yield from unknown(axes, at, key)
            continue
        for label in sums:
            yield from unknown(axes, (*at, label), key, label)
        if left_out := [quote(choice.label) for choice in axes[key] if choice.label not in sums]:
            yield Problem(at, f"has no cost for {', '.join(left_out)}. Add one, if only 0.")


def cost_of(cost: Cost, plant: Plant, point: Point) -> float:
    """Return the cost of the plant at a point of the grid."""
    floor = plant.floor
    total = (
        cost.fixed
        + cost.mau * len(plant.maus)
        + cost.shelf * (sum(len(floor.shelves_of(mau)) for mau in floor.maus) if floor else 0)
        + cost.worker * len(plant.workers)
        + cost.cobot * len(plant.cobots)
        + cost.machine * len(plant.machines)
    )
    for choice in point:
        if choice.axis in cost.per_unit:
            total += cost.per_unit[choice.axis] * parse_number(choice.label)
        if choice.axis in cost.by_value:
            total += cost.by_value[choice.axis][choice.label]
    return round(total, 6)
