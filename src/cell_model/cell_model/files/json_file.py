"""A JSON reader that refuses repeated keys, and whose errors name the line or the field."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from cell_model.errors import InputError, Location, Problem, quote
from cell_model.files.text_file import LARGEST_FILE, decode, normalise, read_bytes

LARGEST_BULK = 200_000_000
_DEEPEST = 20

FIXES = {
    "null": "is null. Write a value.",
    "string_": 'a name belongs here. Write one in double quotes, such as "b1".',
    "tuple_": "a list belongs here. Write [a, b].",
    "dict_": 'keys with values belong here. Write {{"key": value}}.',
    "model_": 'keys with values belong here. Write {{"key": value}}.',
    "too_long": "the list is too long. Keep to {max_length} entries.",
}
"""The messages of `validation.explain`, reworded for JSON's syntax."""


class _Pairs(list[tuple[str, object]]):
    """An object's keys and values, repeats included."""


class JsonFile:
    """A document as dicts, lists and values.

    Whole numbers, true and false stay text until the field's type is known: 7 may be an id, and
    true is not a speed. In a `bulk` file numbers stay numbers, and lists of them are not inspected.
    """

    def __init__(self, path: Path, *, bulk: bool = False) -> None:
        self.path = path
        self._bulk = bulk
        self.repeats: list[Problem] = []
        text = decode(path, read_bytes(path, LARGEST_BULK if bulk else LARGEST_FILE))
        if not text.strip():
            raise InputError(f"{path}: is empty. Write a JSON document in it.")
        try:
            raw = json.loads(text, object_pairs_hook=_Pairs, parse_int=None if bulk else str)
            self.data = self._convert(raw, ())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}:{error.lineno}: is not JSON at column {error.colno}: "
                f"{error.msg.removesuffix(' at')}. Check the commas, brackets and double quotes "
                "here, and remove any comments."
            ) from None
        except ValueError:
            raise InputError(f"{path}: has a number of thousands of digits. Fix it.") from None
        except RecursionError:
            raise InputError(f"{path}: is nested too deeply. Flatten it.") from None

    def error(self, problems: Iterable[Problem]) -> InputError:
        """Return one error for all the problems."""
        return InputError.listing(map(self._describe, problems))

    def _describe(self, problem: Problem) -> str:
        field = "".join(map(_step, problem.location)).removeprefix(".")
        return ": ".join(part for part in (str(self.path), field, problem.message) if part)

    def _convert(self, value: object, location: Location) -> object:
        if len(location) > _DEEPEST:
            raise RecursionError
        if isinstance(value, _Pairs):
            pairs = [(normalise(key), entry) for key, entry in value]
            for key, count in Counter(key for key, _ in pairs).items():
                if count > 1:
                    self.repeats.append(Problem((*location, key), "is repeated. Keep one."))
            return {key: self._convert(entry, (*location, key)) for key, entry in pairs}
        if isinstance(value, list):
            if self._bulk and value and type(value[0]) in (int, float):
                return value
            return [self._convert(entry, (*location, at)) for at, entry in enumerate(value)]
        if isinstance(value, bool):
            return json.dumps(value)
        return normalise(value) if isinstance(value, str) else value


def _step(key: str | int) -> str:
    if isinstance(key, int):
        return f"[{key}]"
    return f".{key}" if key.isidentifier() and len(key) <= 60 else f"[{quote(key)}]"
