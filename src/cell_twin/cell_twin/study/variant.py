"""The plant as one point of the grid changes it, checked like any plant file."""

from collections.abc import Sequence
from dataclasses import dataclass

from cell_model.errors import InputError, Problem, suggest
from cell_model.files.order_file import OrderFile
from cell_model.files.plant_file import PlantFile, check_plant
from cell_model.files.yaml_file import field_name
from cell_model.parsing.values import parse_count
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.plant.what_if import WhatIf
from cell_model.state.orders import OrderRequest
from cell_scheduler.policies import DEFAULT_POLICY, AnyPolicy, policy_named
from cell_twin.study.grid import Point
from cell_twin.study.plant_paths import Data, with_value, with_workers, without_removed_resources
from cobot_sim import reach

_SHORTCUTS = ("policy", "supply", "threshold", "shelves", "maus")
_KEYS = (*_SHORTCUTS, *Plant.model_fields, "simulation")


@dataclass(frozen=True)
class Variant:
    """A valid plant that can make the orders, its `simulation:` section, and the policy."""

    point: Point
    plant: Plant
    truth: Simulation
    policy: str


def vary(
    base: PlantFile, orders: OrderFile | None, floor_map: FloorMap | None, point: Point
) -> Variant:
    """Return the plant with a point's choices made, or raise InputError, a problem to a line."""
    assert isinstance(base.source.data, dict)
    data: Data = base.source.data
    shortcuts: dict[str, str] = {}
    for key, value in (setting for choice in point for setting in choice.settings.items()):
        _check_key(key)
        if key == "threshold":
            # As paths, so that a later key can set one box apart, or shrink the boxes.
            data = with_value(data, "floor.boxes.*.remaining_cycles", None)
            data = with_value(data, "floor.boxes.*.threshold", value)
        elif key == "workers" and isinstance(value, str):
            data = with_workers(data, _count(value))
        elif key in _SHORTCUTS and isinstance(value, str):
            shortcuts[key] = value
        elif key in _SHORTCUTS and key != "supply":
            raise InputError(f"{key} takes one word or number at a time. List them as [a, b].")
        else:
            data = with_value(data, key, value)
    checked = check_plant(without_removed_resources(data, base.source.data))
    if isinstance(checked, list):
        raise _input_error(checked)
    plant, truth = checked
    policy = shortcuts.get("policy", DEFAULT_POLICY)
    chosen = policy_named(policy)
    shelves, maus = (_count(shortcuts[k]) if k in shortcuts else None for k in ("shelves", "maus"))
    what_if = WhatIf(shortcuts.get("supply"), shelves=shelves, maus=maus)
    plant = what_if.apply(plant, prefix="", floor_map=floor_map)
    if problems := reach.find_problems(plant):
        raise _input_error(problems)
    if orders:
        _check_orders(orders, plant, chosen)
    return Variant(point, plant, truth, policy)


def _count(text: str) -> int:
    try:
        return parse_count(text)
    except ValueError as error:
        raise InputError(str(error)) from None


def _check_key(key: str) -> None:
    first, *rest = key.split(".")
    if first not in _KEYS or (rest and first in _SHORTCUTS and first != "supply"):
        fix = suggest(first, _KEYS) if first not in _KEYS else "Start it at the top of the file."
        raise InputError(f"{key} is no shortcut, and no path into the plant. {fix}")
    if first in ("simulation", "lines") and key.endswith(".seed") and len(rest) <= 2:
        raise InputError(
            "each replication has its own seed. Set 'seed' and 'replications' instead."
        )


def _check_orders(orders: OrderFile, plant: Plant, policy: AnyPolicy) -> None:
    """Check each product's first order and its largest."""
    by_size = sorted(orders.orders, key=lambda line: line.quantity)
    for lines in (reversed(orders.orders), by_size):
        for line in {line.product: line for line in lines}.values():
            problems = OrderRequest(line.id, line.product, line.quantity).problems(plant.catalogue)
            if problem := problems[0] if problems else policy.refusal(plant.product[line.product]):
                raise InputError(f"{orders.path}:{line.line}: {problem}")


def _input_error(problems: Sequence[Problem]) -> InputError:
    return InputError("\n".join(f"{field_name(p.location)}: {p.message}" for p in problems))
