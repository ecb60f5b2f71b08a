"""Finding a number in a message that nothing in a cell can have produced."""

from dataclasses import is_dataclass
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

_LARGEST = 1e15


def absurd_number(value: Any) -> str | None:
    """Return which number in a dataclass, at any depth, is NaN, infinite or absurdly large."""
    numbers, lists = _fields(type(value))  # type: ignore[arg-type]
    for name in numbers:
        number = getattr(value, name)
        if number and not -_LARGEST < number < _LARGEST:
            return f"{name} is {number:g}"
    for name in lists:
        for entry in getattr(value, name):
            if found := absurd_number(entry):
                return f"in {name}, {found}"
    return None


@cache
def _fields(kind: type) -> tuple[list[str], list[str]]:
    """Return the fields that are numbers, and those that list dataclasses."""
    numbers, lists = [], []
    for name, hint in get_type_hints(kind).items():
        if get_origin(hint) is tuple:
            if is_dataclass(get_args(hint)[0]):
                lists.append(name)
        elif {int, float} & {hint, *get_args(hint)}:
            numbers.append(name)
    return numbers, lists
