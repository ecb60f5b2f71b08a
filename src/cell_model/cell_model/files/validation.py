"""Pydantic's errors, put into words that name the fix."""

from collections.abc import Iterator, Mapping
from typing import get_args

from pydantic import ValidationError

from cell_model.errors import Location, Problem, quote, suggest
from cell_model.plant.fields import ONE, SEVERAL, Section

# The fix for each kind of pydantic error, by the start of its type.
_FIXES = {
    "greater_than_equal": "{value} is too small. Write {ge:g} or more.",
    "greater_than": "{value} is too small. Write more than {gt:g}.",
    "less_than_equal": "{value} is too large. Write {le:.0f} or less.",
    "int_": "{value} is not a whole number. Write one, such as 3.",
    "float_": "{value} is not a number. Write one without a unit, such as 2.5.",
    "finite_": "{value} is not a number. Write one without a unit, such as 2.5.",
    "string_": "a name belongs here. Write one, in quotes if it holds brackets or a colon.",
    "tuple_": "a list belongs here. Write [a, b], or start each entry's line with '- '.",
    "dict_": "keys with values belong here. Write {{key: value}}.",
    "model_": "keys with values belong here. Write {{key: value}}.",
    "too_short": "the list is too short. Give it {min_length} or more entries.",
    "too_long": "the list is too long. Give it {max_length} entries.",
    "bool_": "{value} is neither true nor false. Write one of those.",
    "null": "has no value. Write one after ': ', in quotes if it is the name null or ~.",
    "value_error": "{error}",
}


def explain(
    failure: ValidationError, document: type[Section], fixes: Mapping[str, str] = _FIXES
) -> Iterator[Problem]:
    """Say what is wrong in a document. `fixes` rewords those that depend on the file's syntax."""
    fixes = {**_FIXES, **fixes}
    for error in failure.errors():
        location = tuple(key for key in error["loc"] if key not in ("[key]", ONE, SEVERAL))
        kind = error["type"]
        key = location[-1] if location else ""
        if kind == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]:
            continue  # Short only because its entries have errors of their own.
        if error["input"] is None and isinstance(key, str) and key.isdecimal():
            # Inside braces, YAML reads "time: 2,5" as "time: 2" and a key "5".
            fix = "has no value. Add one or, if a comma split a number here, write 2.5 or 2500."
            yield Problem(location, fix)
        elif kind == "extra_forbidden":
            known = _keys_at(document, location[:-1])
            yield Problem(location, f"unknown key. {suggest(str(key), known)}")
        elif error["input"] is None:
            yield Problem(location, fixes["null"])
        elif kind == "missing" and isinstance(key, int):
            yield Problem(location[:-1], "two values belong here. Write them as [x, y].")
        elif kind == "missing":
            yield Problem(location[:-1], f"{quote(key)} is missing. Add it, with a value.")
        else:
            fix = next((text for start, text in fixes.items() if kind.startswith(start)), "")
            context = {"value": quote(error["input"]), **error.get("ctx", {})}
            yield Problem(location, fix.format(**context) if fix else f"{error['msg']}.")


def _keys_at(section: type[Section], location: Location) -> list[str]:
    for key in location:
        if isinstance(key, str):
            section = next(_sections_in(section.model_fields[key].annotation))
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections_in(annotation: object) -> Iterator[type[Section]]:
    for argument in get_args(annotation):
        yield from _sections_in(argument)
    if not get_args(annotation) and isinstance(annotation, type):
        yield from [annotation] if issubclass(annotation, Section) else []
