"""The grid of a study file, as axes with their choices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from cell_model.errors import Location, Problem, quote, suggest
from cell_model.parsing.values import parse_number
from cell_twin.study.study_file import StudyFile

MOST_SET_UPS = 1000

_RANGE = {"from", "to", "step"}


@dataclass(frozen=True)
class Choice:
    """One value of an axis. `settings` holds values as typed, by path or shortcut."""

    axis: str
    label: str
    settings: dict[str, object]
    location: Location

    def __str__(self) -> str:
        return f"{self.axis} {self.label}"


Axes = dict[str, tuple[Choice, ...]]
Point = tuple[Choice, ...]
"""A choice from each axis."""


def read_grid(file: StudyFile) -> Axes:
    """Return the axes in the file's order, or raise InputError."""
    axes: Axes = {}
    problems = []
    for key, given in file.design.grid.items():
        try:
            axes[key] = tuple(_choices(key, given))
        except ValueError as error:
            problems.append(Problem(("grid", key), str(error)))
        else:
            problems += _repeats(axes[key])
    if (size := math.prod(map(len, axes.values()))) > MOST_SET_UPS:
        many = f"{size:,}" if size < 10**15 else "countless"
        fix = f"makes {many} set-ups, and the limit is {MOST_SET_UPS:,}. Drop keys or values."
        problems.append(Problem(("grid",), fix))
    if problems:
        raise file.source.error(problems)
    return axes


def unknown(axes: Axes, location: Location, key: str, label: str | None = None) -> list[Problem]:
    """Return what is wrong with a reference to a key of the grid, or to a value of it."""
    if key not in axes:
        return [Problem(location, f"the grid has no {quote(key)}. {suggest(key, axes)}")]
    labels = [choice.label for choice in axes[key]]
    if label is not None and label not in labels:
        fix = f"the grid gives it no value {quote(label)}. {suggest(label, labels)}"
        return [Problem(location, fix)]
    return []


def _choices(key: str, given: object) -> Iterator[Choice]:
    at = ("grid", key)
    if given is None or given in ([], {}):
        raise ValueError("has no values. List some, such as [1, 2, 3], or [null] to take it out.")
    if isinstance(given, str) and ", " in given:
        raise ValueError(f"a list needs brackets. Write [{quote(given)[1:-1]}].")
    if isinstance(given, dict) and given.keys() & _RANGE:
        given = _range(given)
    if isinstance(given, dict):
        for name, settings in given.items():
            if not isinstance(settings, dict | None):
                raise ValueError(
                    f"{quote(name)} would be the name of a choice. Give it paths with values, "
                    f"as in {{buffer: 2}}, or write a whole path here, such as '{key}.{name}'."
                )
            yield Choice(key, name, settings or {}, (*at, name))
    elif isinstance(given, list):
        for index, value in enumerate(given):
            yield Choice(key, _label(value), {key: value}, (*at, index))
    else:
        yield Choice(key, _label(given), {key: given}, at)


def _range(given: dict[str, object]) -> list[str]:
    given = {"step": "1", **given}
    if given.keys() != _RANGE:
        raise ValueError("a range has three keys. Write one like {from: 10, to: 30, step: 5}.")
    # In floats, 0.1 and two steps of 0.1 would pass 0.3.
    first, last, step = (Decimal(str(parse_number(str(given[k])))) for k in ("from", "to", "step"))
    if step <= 0 or last < first:
        raise ValueError("the range does not rise. Put 'to' above 'from', and 'step' above 0.")
    if (last - first) / step >= MOST_SET_UPS:
        raise ValueError(f"the range passes the limit of {MOST_SET_UPS:,} set-ups. Raise its step.")
    return [f"{(first + n * step).normalize():f}" for n in range(int((last - first) / step) + 1)]


def _label(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_label, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_label(inner)}' for key, inner in value.items())}}}"
    return "none" if value is None else str(value)


def _repeats(choices: tuple[Choice, ...]) -> Iterator[Problem]:
    seen: dict[str, Choice] = {}
    for choice in choices:
        if seen.setdefault(choice.label, choice) is not choice:
            fix = f"{quote(choice.label)} is in the list twice. Keep one; write decimals as 2.5."
            yield Problem(choice.location, fix)
