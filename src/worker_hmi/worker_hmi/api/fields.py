"""The values of requests, read strictly. Each kind has its reader and its JSON Schema."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cell_model.errors import InputError, quote, suggest
from cell_model.parsing.values import parse_due, parse_moment, whole_number_advice
from cell_model.plant.fields import LONGEST_ID, check_id
from cell_model.times import Moment

_LARGEST_NUMBER = 1e15
_LONGEST_TIME = 100


@dataclass(frozen=True)
class Field:
    """`read` returns the value as meant, or raises ValueError with the fix."""

    read: Callable[[object], object]
    schema: Mapping[str, object]
    required: bool = True
    keeps_null: bool = False
    """Whether null is a value, which takes a setting away. Otherwise it counts as left out."""

    def meaning(
        self, description: str, example: object = None, *, required: bool = True
    ) -> "Field":
        """Return this kind of value in one use."""
        about: dict[str, object] = {"description": description} | (
            {"examples": [example]} if example else {}
        )
        return replace(self, schema={**self.schema, **about}, required=required)


def read_json(body: bytes, fields: Mapping[str, Field]) -> dict[str, Any]:
    """Return the values in a body, or raise InputError with all that is wrong."""
    required = " and ".join(json.dumps(key) for key, field in fields.items() if field.required)
    fix = f"Send an object with {required or ' or '.join(map(json.dumps, fields))}."
    try:
        given = json.loads(body, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise InputError(f"The body is not JSON. {fix}") from None
    if not isinstance(given, dict):
        raise InputError(f"The body is not a JSON object. {fix}")
    return _read(given, fields)


def read_query(pairs: Iterable[tuple[str, str]], fields: Mapping[str, Field]) -> dict[str, Any]:
    """Return the values in a query string, or raise InputError."""
    kinds = {key: field.schema["type"] for key, field in fields.items()}
    filled = [(key, text) for key, text in pairs if text]
    given = _without_repeats(pair for pair in filled if kinds.get(pair[0]) != "array")
    for key, text in filled:
        kind = kinds.get(key)
        if kind == "array":
            given.setdefault(key, []).append(text)
        elif kind == "boolean":
            given[key] = {"true": True, "1": True, "false": False, "0": False}.get(
                text.lower(), text
            )
        elif kind == "integer" and text.isascii() and text.isdigit() and len(text) < _LONGEST_TIME:
            given[key] = int(text)
    return _read(given, fields)


def _read(given: Mapping[str, object], fields: Mapping[str, Field]) -> dict[str, Any]:
    lacking = (key for key, field in fields.items() if field.required and given.get(key) is None)
    values, problems = {}, [f"{key}: it is missing. Add it." for key in lacking]
    for key, value in given.items():
        if key not in fields:
            problems.append(f"{quote(key)}: unknown key. {suggest(key, fields)}")
        elif value is not None:
            try:
                values[key] = fields[key].read(value)
            except ValueError as error:
                problems.append(f"{key}: {error}")
        elif fields[key].keeps_null:
            values[key] = None
    if problems:
        raise InputError.listing(problems)
    return values


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"{quote(key)}: the key is there twice. Remove one.")
        found[key] = value
    return found


def whole(least: int, most: int) -> Field:
    """Return the kind of a whole number in a range."""

    def read(value: object) -> int:
        if not (number := _number(value)).is_integer():
            raise ValueError(
                f"{_shown(value)} is not a whole number. {whole_number_advice(number)}"
            )
        if not least <= number <= most:
            raise ValueError(f"{number:.0f} is out of range. Write {least} to {most}.")
        return int(number)

    return Field(read, {"type": "integer", "minimum": least, "maximum": most})


def one_of(*choices: str) -> Field:
    """Return the kind of a word from a list."""

    def read(value: object) -> str:
        if (word := _text(value)) not in choices:
            raise ValueError(f"{quote(word)} is unknown. {suggest(word, choices)}")
        return word

    return Field(read, {"type": "string", "enum": list(choices)})


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{_shown(value)} is not text. Write a name in double quotes.")
    return value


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


def _moment(parse: Callable[[str], Moment], value: object) -> Moment:
    if not isinstance(value, str):
        moment: Moment = _number(value)
    elif len(value) > _LONGEST_TIME or not " ".join(value.split()).isprintable():
        raise ValueError(f"{quote(value)} is not a time. Write one like 2027-04-03 14:00.")
    else:
        moment = parse(" ".join(value.split()))
    if isinstance(moment, float) and moment < 0:
        raise ValueError(f"{moment:g} is out of range. Give seconds from the start, or a date.")
    return moment


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return quote(value if isinstance(value, str) else json.dumps(value))


TEXT = Field(_text, {"type": "string", "maxLength": LONGEST_ID})
ID = Field(lambda value: check_id(_text(value)), {**TEXT.schema, "minLength": 1})
FLAG = Field(_flag, {"type": "boolean"})
TEXTS = Field(lambda values: values, {"type": "array", "items": {"type": "string"}})
"""A key that a query may repeat."""

_TIME = {"type": ["number", "string"], "examples": [90, "1h30m", "2027-04-03 14:00"]}
MOMENT = Field(partial(_moment, parse_moment), _TIME)
DUE = Field(partial(_moment, parse_due), _TIME)
