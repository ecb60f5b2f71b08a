"""The values of requests, read strictly. Each kind has its reader and its JSON Schema."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from cell_model.errors import InputError, quote, suggest
from cell_model.fields import LONGEST_ID, check_id
from cell_model.files.cells import Moment, parse_moment

_LARGEST_NUMBER = 1e15
_LONGEST_TIME = 100


@dataclass(frozen=True)
class Field:
    """`read` returns the value as meant, or raises ValueError with the mend."""

    read: Callable[[object], object]
    schema: Mapping[str, object]
    required: bool = True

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
    required = (json.dumps(key) for key, field in fields.items() if field.required)
    mend = f"Send an object with {' and '.join(required)}."
    try:
        given = json.loads(body, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise InputError(f"The body is not JSON. {mend}") from None
    if not isinstance(given, dict):
        raise InputError(f"The body is not a JSON object. {mend}")
    return _read(given, fields)


def read_query(pairs: Iterable[tuple[str, str]], fields: Mapping[str, Field]) -> dict[str, Any]:
    """Return the values in a query string, or raise InputError."""
    given = _without_repeats(pair for pair in pairs if pair[1])
    for key, text in given.items():
        whole = key in fields and fields[key].schema.get("type") == "integer"
        if whole and text.isascii() and text.isdigit() and len(text) < _LONGEST_TIME:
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
            raise ValueError(f"{_shown(value)} is not a whole number. Round it.")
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


def _moment(value: object) -> Moment:
    if not isinstance(value, str):
        return _number(value)
    if len(value) > _LONGEST_TIME or not " ".join(value.split()).isprintable():
        raise ValueError(f"{quote(value)} is not a time. Write one like 2027-04-03 14:00.")
    return parse_moment(" ".join(value.split()))


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return quote(value if isinstance(value, str) else json.dumps(value))


TEXT = Field(_text, {"type": "string", "maxLength": LONGEST_ID})
ID = Field(lambda value: check_id(_text(value)), {**TEXT.schema, "minLength": 1})
FLAG = Field(_flag, {"type": "boolean"})
MOMENT = Field(
    _moment, {"type": ["number", "string"], "examples": [90, "1h30m", "2027-04-03 14:00"]}
)
