"""The kinds of value that a plant file is made of."""

import re
import unicodedata
from typing import Annotated, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from cell_model.errors import quote
from cell_model.parsing.values import parse_count, parse_duration

LONGEST_ID = 100

ONE = "[one]"
SEVERAL = "[several]"
"""With ONE, what pydantic puts into the location of an error in a `OneOrSeveral`."""


def check_id(text: str) -> str:
    """Return an id that can stand in a URL, a log line and a ROS string, or raise ValueError."""
    if not text.strip():
        raise ValueError("the id is empty. Give it a name.")
    if len(text) > LONGEST_ID:
        raise ValueError(f"{quote(text)} is too long for an id. Keep to {LONGEST_ID} characters.")
    if any(unicodedata.category(char) in {"Cc", "Cs", "Zl", "Zp"} for char in text):
        raise ValueError(f"{quote(text)} holds a control character. Remove it.")
    if text != text.strip():
        raise ValueError(f"{quote(text)} starts or ends with a space. Remove it.")
    if text in {".", ".."}:
        raise ValueError(f"{quote(text)} cannot stand in a web address. Add a letter or a digit.")
    return text


def _check_ros_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", text):
        raise ValueError(
            f"{quote(text)} cannot be a ROS name. Start with a letter and use only letters, "
            "digits and single underscores, as in 'robot_1'."
        )
    return text


def _read_count(value: object) -> object:
    """Keep pydantic from taking 5.000, which may be five thousand, for five."""
    return parse_count(value) if isinstance(value, str) else value


def _read_duration(value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        return parse_duration(value)


def _read_steps(value: object) -> object:
    """Split a text into one step for each of its lines."""
    if isinstance(value, str):
        return [line for line in value.splitlines() if line.strip()]
    return value


def _check_step(text: str) -> str:
    step = " ".join(text.split())
    # Persian and Indic scripts need the zero-width joiners, which count as unprintable.
    if not step.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise ValueError(f"{quote(text)} holds a control character. Remove it.")
    return step


def _check_file_name(text: str) -> str:
    if not text or "\0" in text or "\n" in text:
        raise ValueError(f"{quote(text)} is not a file's name. Write one, such as map.yaml.")
    return text


Id = Annotated[str, AfterValidator(check_id)]
FileName = Annotated[str, AfterValidator(_check_file_name)]
OneOrSeveral = Annotated[
    Annotated[Id, Tag(ONE)] | Annotated[tuple[Id, ...], Tag(SEVERAL)],
    Discriminator(lambda value: SEVERAL if isinstance(value, list | tuple) else ONE),
]
RosName = Annotated[Id, AfterValidator(_check_ros_name)]
Seconds = Annotated[float, Field(gt=0, le=1e7), BeforeValidator(_read_duration)]
UnitTime = Annotated[float, Field(ge=0, le=1e7), BeforeValidator(_read_duration)]
Duration = Annotated[float, Field(ge=0, le=1e9), BeforeValidator(_read_duration)]
Count = Annotated[int, Field(ge=0, le=1_000_000_000), BeforeValidator(_read_count)]
PositiveCount = Annotated[int, Field(ge=1, le=1_000_000_000), BeforeValidator(_read_count)]
Metres = Annotated[float, Field(ge=-1000, le=1000)]
Position = tuple[Metres, Metres]
Interval = Annotated[float, Field(ge=0.1, le=1e9), BeforeValidator(_read_duration)]
Share = Annotated[float, Field(ge=0, le=1)]
Steps = Annotated[
    tuple[Annotated[str, AfterValidator(_check_step)], ...], BeforeValidator(_read_steps)
]

_Section = TypeVar("_Section", bound="Section")


class Section(BaseModel):
    """A part of the plant file: immutable, and strict about its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def changed(self: _Section, **values: object) -> _Section:
        """Return a copy with other values, unchecked. `model_copy` would keep what is cached."""
        fields = {key: getattr(self, key) for key in type(self).model_fields}
        return self.model_construct(None, **fields | values)

    @model_validator(mode="before")
    @classmethod
    def _default_where_blank(cls, data: object) -> object:
        """Treat an optional key without a value as left out."""
        if not isinstance(data, dict):
            return data
        optional = {key for key, field in cls.model_fields.items() if not field.is_required()}
        return {k: value for k, value in data.items() if value is not None or k not in optional}
