"""The types of a command's fields, and validation errors in words that name the fix."""

import json
import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo
from pydantic.fields import FieldInfo
from pydantic.json_schema import SkipJsonSchema, WithJsonSchema

from cell_model.errors import InputError, quote, suggest
from cell_model.parsing.values import parse_due, parse_moment, whole_number_advice
from cell_model.plant.fields import LONGEST_ID, check_id
from cell_model.times import Moment

TimeReader = Callable[[str, Any], float]
"""Turns what a user wrote for a field into cell time, or raises ValueError with the fix."""

_LONGEST_TIME = 100
_LARGEST_TIME = 1e15
_FIXES = {
    "missing": "it is missing. Add it.",
    "value_error": "{error}",
    "string_type": "{value} is not text. Write a name in double quotes.",
    "bool_type": "{value} is neither true nor false. Write one of those, without quotes.",
    "int_type": "{value} is not a number. Write one without quotes, such as 3.",
    "float_type": "{value} is not a number. Write one without quotes, such as 3.",
    "finite_number": "{value} is out of range. Write a finite number.",
}

_Values = TypeVar("_Values", bound="Values")


class Values(BaseModel):
    """The values of a request: immutable, and never converted from another type."""

    model_config = ConfigDict(
        frozen=True, strict=True, extra="forbid", allow_inf_nan=False, defer_build=True
    )

    partial: ClassVar[bool] = False
    """Whether it changes only the fields that are given, and None takes a time away."""

    @classmethod
    def user_fields(cls) -> dict[str, FieldInfo]:
        """Return the fields that users can set, which are those not marked `SkipJsonSchema`."""
        return {
            name: info
            for name, info in cls.model_fields.items()
            if not any(type(mark) is SkipJsonSchema for mark in info.metadata)
        }

    @classmethod
    def schemas(cls) -> dict[str, dict[str, Any]]:
        """Return the JSON Schema of each field that users can set, for a value that is given."""
        found: dict[str, dict[str, Any]] = cls.model_json_schema()["properties"]
        for schema in found.values():
            schema.pop("default", None)
            schema.update(schema.pop("anyOf", [{}])[0])  # The other choice is null.
        return found

    @classmethod
    def read(
        cls: type[_Values],
        given: Mapping[str, object],
        read_time: TimeReader | None = None,
        label: Callable[[str], str] = str,
    ) -> _Values:
        """Return the values, or raise InputError with a line for each field that is wrong.

        Pass `read_time` for what a user wrote: its times are then converted, and its texts are
        checked to fit into a ROS message. `label` gives a field's name in the error.
        """
        try:
            return cls.model_validate(given, context=read_time)
        except ValidationError as failure:
            raise InputError.listing(
                f"{label(str(error['loc'][0]))}: {_explain(cls, error)}"
                for error in failure.errors()
            ) from None


def _explain(model: type[Values], error: Mapping[str, Any]) -> str:
    kind, value = error["type"], error["input"]
    schema = model.schemas().get(error["loc"][0], {})
    fractional = kind == "int_type" and isinstance(value, float)
    if fractional and math.isfinite(value):
        return f"{_shown(value)} is not a whole number. {whole_number_advice(value)}"
    out_of_range = fractional or kind in ("greater_than_equal", "less_than_equal")
    if out_of_range and {"minimum", "maximum"} <= schema.keys():
        return f"{value!s:.30} is out of range. Write {schema['minimum']} to {schema['maximum']}."
    if kind == "literal_error":
        return f"{_shown(value)} is unknown. {suggest(str(value), schema['enum'])}"
    if kind in _FIXES:
        return _FIXES[kind].format(value=_shown(value), **error.get("ctx", {}))
    return f"{error['msg']}."


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return quote(value if isinstance(value, str) else json.dumps(value, default=str))


def is_time(field: FieldInfo) -> bool:
    """Return whether a field holds a time."""
    return any(mark is TIME_SCHEMA for mark in field.metadata)


def read_moment(field: str, value: object) -> Moment:
    """Read seconds, a duration or a date, or raise ValueError. A day alone is due at its end."""
    moment: Moment
    if isinstance(value, str):
        text = " ".join(value.split())
        if len(value) > _LONGEST_TIME or not text.isprintable():
            raise ValueError(f"{quote(value)} is not a time. Write one like 2027-04-03 14:00.")
        moment = parse_due(text) if field == "due" else parse_moment(text)
    elif isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(_FIXES["float_type"].format(value=_shown(value)))
    elif not abs(value) < _LARGEST_TIME:  # Also true of NaN.
        raise ValueError(f"{_shown(value)} is out of range. Write a smaller, finite number.")
    else:
        moment = float(value)
    if isinstance(moment, float) and moment < 0:
        raise ValueError(f"{moment:g} is out of range. Give seconds from the start, or a date.")
    return moment


def _check_text(text: str) -> str:
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise ValueError(f"{quote(text)} holds a control character. Remove it.")
    return text


def _for_users(check: Callable[[str], str]) -> BeforeValidator:
    """A name that came over ROS is not checked here: its owner says whether it exists."""

    def validate(value: object, info: ValidationInfo) -> object:
        return check(value) if info.context and isinstance(value, str) else value

    return BeforeValidator(validate)


def _in_cell_time(value: object, info: ValidationInfo) -> object:
    return info.context(info.field_name, value) if info.context and value is not None else value


TIME_SCHEMA = WithJsonSchema(
    {"type": ["number", "string"], "examples": [90, "1h30m", "2027-04-03 14:00"]}
)

Text = Annotated[str, _for_users(_check_text)]
Name = Annotated[
    str,
    _for_users(check_id),
    WithJsonSchema({"type": "string", "minLength": 1, "maxLength": LONGEST_ID}),
]
"""The id of something in the cell."""
CellTime = Annotated[float, BeforeValidator(_in_cell_time), TIME_SCHEMA]
OptionalCellTime = Annotated[float | None, BeforeValidator(_in_cell_time), TIME_SCHEMA]
