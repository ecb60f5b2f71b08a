"""Reading XML as it streams by, with no tree in memory and no entities."""

from collections.abc import Container
from typing import NamedTuple
from xml.parsers import expat

from cell_model.files.tables.table_limits import Budget, too_large

Attributes = dict[str, str]
"""By name, or by namespace and name with a space between them."""

_CHUNK = 2**18
_LONGEST_TAG = 2**21
_DEEPEST = 200
_MOST_NAMES = 5000
_LONGEST_NAMESPACE = 500


class XmlReader:
    """The base of a reader, whose `start` and `end` get each tag's name without its namespace.

    Text is added to `text` while that is a list.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.text: list[str] | None = None
        self.path: list[str] = [""]
        """The names of the elements around the present one."""
        self._names: dict[str, str] = {}
        self._skip_from = _DEEPEST

    def start(self, name: str, attributes: Attributes) -> None:
        """Handle an opening tag."""

    def end(self, name: str) -> None:
        """Handle a closing tag."""

    def skip(self) -> None:
        """Ignore the content and the closing tag of the element that has just started."""
        self._skip_from = len(self.path)

    def read(self, xml: bytes | str) -> None:
        """Go through a document. Raises Unreadable if it is too large, and else expat's errors."""
        self.budget.tags.spend(xml.count("<") if isinstance(xml, str) else xml.count(b"<"))
        names: dict[str, str] = {}
        parser = expat.ParserCreate(namespace_separator=" ", intern=names)
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartNamespaceDeclHandler = _check_namespace
        stalled = 0
        for at in range(0, len(xml), _CHUNK):
            before = parser.CurrentByteIndex
            parser.Parse(xml[at : at + _CHUNK], False)
            stalled = stalled + _CHUNK if parser.CurrentByteIndex == before else 0
            if stalled > _LONGEST_TAG:
                raise too_large(_LONGEST_TAG, "characters in one tag")
            if len(names) > _MOST_NAMES:
                raise too_large(_MOST_NAMES, "names of tags and attributes")
        parser.Parse(xml[:0], True)

    def _start(self, full_name: str, attributes: Attributes) -> None:
        name = self._names.get(full_name)
        if name is None:
            name = self._names[full_name] = full_name.rpartition(" ")[2]
        if len(self.path) < self._skip_from:
            self.start(name, attributes)
        elif len(self.path) >= _DEEPEST:
            raise too_large(_DEEPEST, "levels of tags")
        self.path.append(name)

    def _end(self, _: str) -> None:
        name = self.path.pop()
        if len(self.path) < self._skip_from:
            self.end(name)
        elif len(self.path) == self._skip_from:
            self._skip_from = _DEEPEST

    def _characters(self, text: str) -> None:
        if self.text is not None and len(self.path) <= self._skip_from:
            self.text.append(text)


class Element(NamedTuple):
    """An opening tag's parent and attributes, with no namespace in any of their names."""

    parent: str
    attributes: Attributes


def find_elements(xml: bytes, names: Container[str], budget: Budget) -> list[Element]:
    """Return a document's elements that have one of the names, in order."""
    found = []

    class Finder(XmlReader):
        def start(self, name: str, attributes: Attributes) -> None:
            if name in names:
                budget.definitions.spend(1)
                found.append(Element(self.path[-1], without_namespaces(attributes)))

    Finder(budget).read(xml)
    return found


def without_namespaces(attributes: Attributes) -> Attributes:
    """Return attributes by their bare names."""
    return {name.rpartition(" ")[2]: value for name, value in attributes.items()}


def is_true(value: str | None) -> bool:
    """Read an XML boolean that is false when it is left out."""
    return value in ("1", "true")


def _refuse_doctype(*_: object) -> None:
    # Only a document type can declare entities, and no spreadsheet program writes one.
    raise ValueError("its XML declares a document type")


def _check_namespace(_: str | None, namespace: str | None) -> None:
    if len(namespace or "") > _LONGEST_NAMESPACE:
        raise too_large(_LONGEST_NAMESPACE, "characters in a namespace")
