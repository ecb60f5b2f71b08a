"""A YAML reader that keeps line numbers, and leaves every value as it was typed."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from yaml.composer import Composer

from cell_model.errors import InputError, Location, Problem, quote
from cell_model.files.text_file import decode, encoding_of, guess_note, read_bytes

_LARGEST = 2_000_000
_MOST_VALUES = 200_000
_DEEPEST = 20


class YamlFile:
    """A document as dicts, lists and strings.

    YAML's own guesses would turn the ids `no` and `007` into False and 7, so conversion is left
    to the model that knows the field's type. A key without a value holds None.

    With a `text`, the file is not read, and its path only stands in messages.
    """

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        content = read_bytes(path, _LARGEST) if text is None else text.encode()
        encoding = encoding_of(path, content)
        self.text = decode(path, content, encoding)
        self.notes = guess_note(path, self.text, encoding)
        self._lines: dict[Location, int] = {(): 1}
        self._repeats: list[Problem] = []
        self._values = 0
        root = self._compose()
        self.data: object = None if root is None else self._convert(root, ())
        if self._repeats:
            raise self.error(self._repeats)

    def describe(self, problem: Problem) -> str:
        """Return a problem's message, prefixed with its file, line and field."""
        field = field_name(problem.location)
        parts = (f"{self.path}:{self._line(problem)}", field, problem.message)
        return ": ".join(part for part in parts if part)

    def error(self, problems: Iterable[Problem]) -> InputError:
        """Return one error for all the problems, from the top of the file down."""
        return InputError.listing(map(self.describe, sorted(problems, key=self._line)))

    def _line(self, problem: Problem) -> int:
        location = problem.location
        while location not in self._lines:
            location = location[:-1]
        return self._lines[location]

    def _compose(self) -> yaml.Node | None:
        text = "\n".join(map(_without_inner_tabs, self.text.split("\n")))
        documents = _compose_quickly(text)
        if documents is None:
            documents = self._compose_with_messages(text)
        if len(documents) > 1:
            line = documents[1].start_mark.line + 1
            raise InputError(f"{self.path}:{line}: starts a second document. Keep one in the file.")
        return documents[0] if documents else None

    def _compose_with_messages(self, text: str) -> list[yaml.Node]:
        try:
            loader = yaml.SafeLoader(text)
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise InputError(f"{self.path}:{line}: holds a control character. Remove it.") from None
        try:
            return _documents(loader)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except RecursionError:
            fix = "is nested too deeply. Flatten it."
            raise InputError(f"{self.path}:{loader.line + 1}: {fix}") from None
        except (ValueError, OverflowError):
            fix = "has an escape that is no character. Remove the backslash."
            raise InputError(f"{self.path}:{loader.line + 1}: {fix}") from None

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        fix = "Check the indentation, colons, brackets and quotes here"
        if error.context_mark and error.context_mark.line + 1 < line:
            fix += f" and from line {error.context_mark.line + 1} on"
        if "'\\t'" in str(error.problem):
            fix = "Use spaces, not tabs"
        elif "undefined alias" in str(error.problem):
            fix = "Define it above with '&', or put the value in quotes"
        return InputError(f"{self.path}:{line}: is not YAML: {error.problem}. {fix}.")

    def _convert(self, node: yaml.Node, location: Location) -> object:
        self._values += 1
        if self._values > _MOST_VALUES or len(location) > _DEEPEST:
            raise InputError(
                f"{self.path}:{node.start_mark.line + 1}: expands to too many or too deeply "
                "nested values. Remove aliases that repeat each other."
            )
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self._lines[(*location, index)] = item.start_mark.line + 1
            return [self._convert(item, (*location, i)) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        return None if _is_blank(node) else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, object]:
        merged: dict[str, object] = {}
        own: dict[str, object] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{self.path}:{line}: a key must be a word. Remove its brackets.")
            key = key_node.value.strip()
            if key in own:
                first = self._lines[(*location, key)]
                fix = f"{quote(key)} is given on line {first} already. Keep one of them."
                self._repeats.append(Problem((*location, key), fix))
            self._lines[(*location, key)] = line
            value = self._convert(value_node, (*location, key))
            sources: list[Any] = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            else:
                own[key] = value
        return merged | own


def field_name(location: Location) -> str:
    """Return a location as it is written in messages, such as floor.boxes[2].capacity."""
    return "".join(map(_step, location)).removeprefix(".")


def _compose_quickly(text: str) -> list[yaml.Node] | None:
    """Return the documents as libyaml parses them, or None if it is missing or finds a mistake."""
    if not yaml.__with_libyaml__:
        return None

    # Python's composer comes first, since the compiled one overflows the stack on deep nesting.
    class Loader(Composer, yaml.CSafeLoader):
        def __init__(self) -> None:
            yaml.CSafeLoader.__init__(self, text)
            Composer.__init__(self)

    try:
        return _documents(Loader())
    except (yaml.YAMLError, RecursionError, ValueError):
        return None


def _documents(loader: Composer) -> list[yaml.Node]:
    documents = []
    while loader.check_node():
        if (node := loader.get_node()) and not _is_blank(node):
            documents.append(node)
    return documents


def _is_blank(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.tag.endswith(":null")


def _without_inner_tabs(line: str) -> str:
    """Replace tabs within a line: YAML forbids them only as indentation, but PyYAML anywhere."""
    return line if re.match(r" *\t\s*[^\s#]", line) else line.replace("\t", " ")


def _step(key: str | int) -> str:
    if isinstance(key, int):
        return f"[{key}]"
    return f".{key}" if key.isprintable() and 0 < len(key) <= 100 else f".{quote(key)}"
