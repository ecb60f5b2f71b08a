"""Reading a study file, with errors that name the line and the fix."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainValidator, ValidationError

from cell_model.errors import Problem, quote
from cell_model.files.validation import explain
from cell_model.files.yaml_file import YamlFile
from cell_model.parsing.values import parse_count, parse_duration, parse_moment, parse_number
from cell_model.plant.fields import Count, Duration, Id, Section
from cell_model.state.orders import LATEST_TIME

MOST_REPLICATIONS = 1000


def parse_start(text: str) -> datetime:
    """Read when a run begins, or raise ValueError."""
    fix = f"{quote(text)} is not a date. Write one like '2027-04-05 06:00'."
    try:
        moment = parse_moment(text.strip())
    except ValueError as error:
        raise ValueError(error if "YYYY" in str(error) else fix) from None
    if not isinstance(moment, datetime):
        raise ValueError(fix)
    return moment


def _read_version(value: object) -> int:
    if value != "1":
        raise ValueError(f"this release reads version 1, not {quote(value)}. Write 'version: 1'.")
    return 1


def _read_file_name(value: object) -> str:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise ValueError("a file's path belongs here. Write one, from the study file's folder.")
    return value


def _read_confidence(value: object) -> float:
    text = str(value)
    share = parse_number(text.rstrip("% ")) / (100 if text.endswith("%") else 1)
    if not 0.5 <= share <= 0.9999:
        raise ValueError(f"{quote(text)} is out of range. Write 50% to 99.99%, such as 95%.")
    return share


_FileName = Annotated[str, PlainValidator(_read_file_name)]
_Whole = BeforeValidator(lambda value: parse_count(str(value)))
_Money = Annotated[
    float, Field(ge=0, le=1e15), BeforeValidator(lambda value: parse_number(str(value)))
]
_Length = Annotated[
    float, Field(gt=0, le=LATEST_TIME), BeforeValidator(lambda value: parse_duration(str(value)))
]


class Cost(Section):
    """What a set-up costs: `fixed`, and so much for each MAU, shelf, worker, cobot and machine.

    The last two go by the grid's keys: `per_unit` is multiplied by the key's value, and
    `by_value` has a sum for each value.
    """

    currency: Id | None = None
    fixed: _Money = 0.0
    mau: _Money = 0.0
    shelf: _Money = 0.0
    worker: _Money = 0.0
    cobot: _Money = 0.0
    machine: _Money = 0.0
    per_unit: dict[str, _Money] = Field(default_factory=dict)
    by_value: dict[str, dict[str, _Money]] = Field(default_factory=dict)


class Target(Section):
    """The least output that a set-up must give, and the most of the other measures."""

    output: Count | None = None
    makespan: Duration | None = None
    lateness: Duration | None = None
    late_orders: Count | None = None
    starved_time: Duration | None = None


class Design(Section):
    """A study file's values. The grid's values stay text until they are put into the plant."""

    version: Annotated[int, PlainValidator(_read_version)] = 1
    name: Id | None = None
    plant: _FileName
    orders: _FileName | None = None
    duration: _Length | None = None
    start: Annotated[datetime, PlainValidator(lambda value: parse_start(str(value)))] | None = None
    replications: Annotated[int, Field(ge=1, le=MOST_REPLICATIONS), _Whole] = 5
    seed: Count | None = None
    confidence: Annotated[float, PlainValidator(_read_confidence)] = 0.95
    grid: dict[str, object] = Field(default_factory=dict)
    baseline: dict[str, str] = Field(default_factory=dict)
    cost: Cost | None = None
    target: Target = Field(default_factory=Target)


@dataclass(frozen=True)
class StudyFile:
    """A study file whose values are valid, before they are checked against the plant."""

    design: Design
    source: YamlFile

    def path_of(self, key: str) -> Path:
        """Return the file that a key names, or raise InputError."""
        path: Path = self.source.path.parent / getattr(self.design, key)
        try:
            path.stat()
        except OSError as error:
            fault = f"{path} cannot be read ({error.strerror})."
            fix = f"{fault} Give its path from this file's folder."
            raise self.source.error([Problem((key,), fix)]) from None
        return path


def read_study_file(path: Path) -> StudyFile:
    """Read a study file, or raise InputError with all that is wrong in it."""
    source = YamlFile(path)
    data = source.data
    if not isinstance(data, dict) or ("plant" not in data and data.keys() & {"products", "lines"}):
        fix = "is not a study. Start one with 'plant: ' and the plant's file, then add a grid."
        raise source.error([Problem((), fix)])
    try:
        return StudyFile(Design.model_validate(data), source)
    except ValidationError as error:
        raise source.error(explain(error, Design)) from None
