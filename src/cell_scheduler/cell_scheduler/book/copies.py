"""Changed copies of the book's frozen values."""

from typing import Any, TypeVar

_Value = TypeVar("_Value")


def changed(value: _Value, /, **fields: Any) -> _Value:
    """Return what `dataclasses.replace` does for a plain dataclass, several times as fast.

    Every finished unit copies its task and its order. The names of the fields are not checked.
    """
    copy = object.__new__(type(value))
    vars(copy).update(vars(value), **fields)
    return copy
