"""The JSON bodies of requests, read strictly. Each reader raises InputError with the mends."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from cell_model.cells import cell_time, parse_moment
from cell_model.errors import InputError, quote, suggest
from cell_model.fields import check_id
from cell_model.orders import OrderRequest
from cell_model.plant import Plant

_LARGEST_NUMBER = 1e15
_MOST_PARTS = 10**9
_LONGEST_TIME = 100

_Readers = Mapping[str, Callable[[object], object]]


def read_order(body: bytes, plant: Plant, epoch: float) -> OrderRequest:
    """Return the order that a body asks for. Its id is empty if the body names none."""
    readers: _Readers = {
        "id": _text,
        "product": _text,
        "quantity": _whole,
        "priority": _whole,
        "release": lambda value: _time(value, epoch),
        "due": lambda value: _time(value, epoch),
    }
    order = OrderRequest(**{"id": "", **_read(body, readers, required=("product", "quantity"))})
    if problems := order.problems(plant):
        raise InputError.listing(problems)
    return order


def read_done(body: bytes) -> str:
    """Return the id of the order that a press on Done is for."""
    order: str = _read(body, {"order": _id}, ("order",))["order"]
    return order


def read_break(body: bytes) -> bool:
    """Return whether a worker leaves, as opposed to being back."""
    away: bool = _read(body, {"away": _flag}, ("away",))["away"]
    return away


def read_for_fleet(body: bytes, *required: str, optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the fields of a command to the fleet: a `quantity` of parts, and otherwise ids."""
    readers = {key: _parts if key == "quantity" else _id for key in (*required, *optional)}
    return _read(body, readers, required)


def _read(body: bytes, readers: _Readers, required: tuple[str, ...]) -> dict[str, Any]:
    mend = f"Send an object with {' and '.join(map(json.dumps, required))}."
    try:
        given = json.loads(body, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise InputError(f"The body is not JSON. {mend}") from None
    if not isinstance(given, dict):
        raise InputError(f"The body is not a JSON object. {mend}")
    values = {}
    problems = [f"{key}: it is missing. Add it." for key in required if given.get(key) is None]
    for key, value in given.items():
        if key not in readers:
            problems.append(f"{quote(key)}: unknown key. {suggest(key, readers)}")
        elif value is not None:
            try:
                values[key] = readers[key](value)
            except ValueError as error:
                problems.append(f"{key}: {error}")
    if problems:
        raise InputError.listing(problems)
    return values


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"{quote(key)}: the key is there twice. Remove one.")
        found[key] = value
    return found


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{_shown(value)} is not text. Write a name in double quotes.")
    return value


def _id(value: object) -> str:
    return check_id(_text(value))


def _parts(value: object) -> int:
    if not 0 <= (parts := _whole(value)) <= _MOST_PARTS:
        raise ValueError(f"{_shown(value)} is out of range. Write 0 to {_MOST_PARTS}.")
    return parts


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{_shown(value)} will not do. Write true or false, without quotes.")
    return value


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{_shown(value)} is not a number. Write one without quotes, such as 3.")
    if not abs(value) < _LARGEST_NUMBER:  # Also true of NaN.
        raise ValueError(f"{_shown(value)} is out of range. Write a smaller, finite number.")
    return float(value)


def _whole(value: object) -> int:
    number = _number(value)
    if not number.is_integer():
        raise ValueError(f"{_shown(value)} is not a whole number. Round it.")
    return int(number)


def _time(value: object, epoch: float) -> float:
    if not isinstance(value, str):
        return _number(value)
    if len(value) > _LONGEST_TIME or not " ".join(value.split()).isprintable():
        raise ValueError(f"{quote(value)} is not a time. Write one like 2027-04-03 14:00.")
    return cell_time(parse_moment(" ".join(value.split())), epoch)


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return quote(value if isinstance(value, str) else json.dumps(value))
