"""Setting values in a plant file's data, by paths such as floor.boxes.*.capacity."""

from collections.abc import Sequence
from typing import Any

from cell_model.errors import InputError, quote, suggest

Data = dict[str, Any]

_SIMULATED = {
    "workers": ("workers",),
    "cobots": ("cobots",),
    "machines": ("machines",),
    "maus": ("floor", "maus"),
}


def with_value(data: Data, path: str, value: object) -> Data:
    """Return a copy with a value at a path, or raise InputError. None removes what is there.

    Whether the keys and the value suit a plant is left to the plant's own checks.
    """
    steps = path.split(".")
    if not all(steps):
        raise InputError("the path has an empty step. Write one like floor.maus.mau1.speed.")
    if steps[0] == "floor" and steps[1:] and not data.get("floor"):
        raise InputError("the plant has no floor. Add one to it, or leave this out.")
    if steps[0] == "simulation" and steps[2:] and steps[1] in _SIMULATED:
        data = _with_everyone_simulated(data, steps[1], steps[2])
    return dict(_set(data, steps, value))


def with_workers(data: Data, number: int) -> Data:
    """Return a copy with only the first workers. A removed bench's dock becomes a junction."""
    workers = _list_at(data, ("workers",))
    if not 1 <= number <= len(workers):
        raise InputError(
            f"{number} is out of range, as the plant has {len(workers)} workers to keep. "
            "Put all that you consider into the plant."
        )
    gone = _names(workers)[number:]
    data = data | {"workers": workers[:number]}
    for bench in _list_at(data, ("floor", "stations")):
        named = bench.get("worker") if isinstance(bench, dict) else None
        users = named if isinstance(named, list) else [named]
        if not any(user in gone for user in users):
            continue
        name = str(bench.get("id"))
        if kept := [user for user in users if user not in gone]:
            data = _set(data, ("floor", "stations", name, "worker"), kept)
        else:
            boxes = _list_at(data, ("floor", "boxes"))
            boxes = [
                box for box in boxes if not isinstance(box, dict) or box.get("station") != name
            ]
            data = _set(data, ("floor", "boxes"), boxes)
            data = _set(data, ("floor", "stations", name), None)
            if bench.get("dock"):
                data = _set(data, ("floor", "junctions", name), bench["dock"])
    return data


def without_removed_resources(data: Data, before: Data) -> Data:
    """Return a copy whose `simulation:` section drops the resources that have left the plant."""
    for kind, path in _SIMULATED.items():
        gone = set(_ids_at(before, path)) - set(_ids_at(data, path))
        for name in gone.intersection(_ids_at(data, ("simulation", kind))):
            data = _set(data, ("simulation", kind, name), None)
    return data


def _with_everyone_simulated(data: Data, kind: str, named: str) -> Data:
    """List every resource of a kind under `simulation:`, so that a path can name any of them.

    A machine that is listed breaks down, so only the one that is `named` is added.
    """
    listed = _ids_at(data, ("simulation", kind))
    others = [{"id": name} for name in _ids_at(data, _SIMULATED[kind]) if name not in listed]
    if kind == "machines" and named != "*":
        others = [entry for entry in others if entry["id"] == named]
    entries = [*_list_at(data, ("simulation", kind)), *others]
    return dict(_set(data, ("simulation", kind), entries))


def _ids_at(data: Data, path: Sequence[str]) -> list[str]:
    return _names(_list_at(data, path))


def _list_at(node: object, path: Sequence[str]) -> list[Any]:
    for key in path:
        node = node.get(key) if isinstance(node, dict) else None
    return node if isinstance(node, list) else []


def _names(entries: list[Any]) -> list[str]:
    """Return each entry's id, or its position from 0 if it has none."""
    return [
        str(entry.get("id", index) if isinstance(entry, dict) else index)
        for index, entry in enumerate(entries)
    ]


def _set(node: object, steps: Sequence[str], value: object, where: str = "the plant") -> Any:
    if not steps:
        return value
    if node is None:
        node = {}
    if not isinstance(node, dict | list):
        raise InputError(f"{where} is a single value. End the path there.")
    entries = list(zip(_names(node), node, strict=True) if isinstance(node, list) else node.items())
    names = [name for name, _ in entries]
    # An id may hold dots itself, so the longest that is there counts.
    length = next((n for n in range(len(steps), 1, -1) if ".".join(steps[:n]) in names), 1)
    step = ".".join(steps[:length])
    rest = steps[length:]
    if "[" in step and step not in names:
        raise InputError("a path has no brackets. Name entries by id, as in floor.maus.mau1.speed.")
    if step == "*" and not entries:
        raise InputError(f"{where} has no entries for '*' to stand for. Name one, or add some.")
    if step != "*" and step not in names:
        if isinstance(node, list):
            raise InputError(f"{where} has no {quote(step)}. {suggest(step, names)}")
        entries.append((step, None))
    kept = [
        (name, _set(old, rest, value, quote(name)) if step in (name, "*") else old)
        for name, old in entries
        if step not in (name, "*") or rest or value is not None or name not in names
    ]
    return dict(kept) if isinstance(node, dict) else [entry for _, entry in kept]
