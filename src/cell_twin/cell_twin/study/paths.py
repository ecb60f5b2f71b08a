"""Setting values in a plant file's data, by paths such as floor.boxes.*.capacity."""

from collections.abc import Sequence
from typing import Any

from cell_model.errors import InputError, quote, suggest

Data = dict[str, Any]

_SIMULATED = ("workers", "cobots", "maus")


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
        data = _with_everyone_simulated(data, steps[1])
    changed: Data = _set(data, steps, value, "the plant")
    return changed


def _with_everyone_simulated(data: Data, kind: str) -> Data:
    """The section may leave out whoever keeps to the standard, but a path can name them."""
    floor, truth = data.get("floor"), data.get("simulation") or {}
    owner = floor if kind == "maus" else data
    if not isinstance(truth, dict) or not isinstance(owner, dict):
        return data
    listed, present = truth.get(kind) or [], owner.get(kind)
    if not isinstance(listed, list) or not isinstance(present, list):
        return data
    others = [{"id": name} for name in _names(present) if name not in _names(listed)]
    return data | {"simulation": truth | {kind: listed + others}}


def _names(entries: list[Any]) -> list[str]:
    """Return each entry's id, or its position from 0 if it has none."""
    return [
        str(entry.get("id", index) if isinstance(entry, dict) else index)
        for index, entry in enumerate(entries)
    ]


def _set(node: object, steps: Sequence[str], value: object, where: str) -> Any:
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
    step, rest = ".".join(steps[:length]), steps[length:]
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
