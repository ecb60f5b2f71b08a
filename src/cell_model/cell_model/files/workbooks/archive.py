"""The zip archive that holds the parts of an xlsx, xlsb or ods file."""

import io
import posixpath
import zipfile
from typing import NamedTuple
from urllib.parse import unquote

from cell_model.files.tables.table_limits import Budget, Unreadable, too_large
from cell_model.files.workbooks.xml_reader import find_elements

LOCKED = "is locked with a password. Open it, and save a copy without one."

_MOST_PARTS = 20_000
_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 1


class Link(NamedTuple):
    """A part that another one points to, and its kind, such as "styles"."""

    kind: str
    part: str


class Archive:
    """Unpacks parts on demand, so that pictures and hidden sheets cost nothing.

    Names are matched in any letter case, as spreadsheet programs match them.
    """

    def __init__(self, content: bytes, budget: Budget) -> None:
        if content.count(_ENTRY) > _MOST_PARTS:
            raise too_large(_MOST_PARTS, "parts")
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        self._budget = budget
        self._unpacked = 0

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def read(self, name: str) -> bytes:
        """Return a part, or raise Unreadable if it is locked or too much has been unpacked."""
        if name not in self:
            raise ValueError(f"{name} is missing")
        part = self._parts[_key(name)]
        if part.flag_bits & _ENCRYPTED:
            raise Unreadable(LOCKED)
        # zipfile bounds the output of these methods only, and workbooks use no others.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in an unusual way")
        self._unpacked += part.file_size
        if self._unpacked > self._budget.unpacked:
            raise Unreadable(
                f"is over {self._budget.unpacked // 10**6} MB once unpacked. Split it."
            )
        with self._zip.open(part) as file:
            # A read without a size would unpack all that there is, whatever size is stated.
            # This one stops there, and a part that goes on then fails its checksum.
            return file.read(part.file_size + 1)

    def links(self, part: str) -> dict[str, Link]:
        """Return what a part of an xlsx or xlsb file points to, by id. "" is the archive itself."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing not in self:
            return {}
        links = {}
        for _, link in find_elements(self.read(listing), ["Relationship"], self._budget):
            target = posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
            # Strict xlsx has other addresses for the kinds, but they end in the same words.
            kind = link["Type"].rpartition("/")[2]
            links[link["Id"]] = Link(kind, target if target in self else unquote(target))
        return links

    def linked(self, links: dict[str, Link], kind: str) -> str | None:
        """Return the name of the part of that kind, if the archive has one."""
        parts = (link.part for link in links.values() if link.kind == kind)
        return next((part for part in parts if part in self), None)


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
