"""How the parts of an xlsx or xlsb file find each other (the Open Packaging Conventions)."""

import posixpath
from typing import NamedTuple
from urllib.parse import unquote

from cell_model.files.table_limits import Budget
from cell_model.files.workbooks.archive import Archive
from cell_model.files.workbooks.xml_reader import find_elements


class Link(NamedTuple):
    """A part that another one points to, and its kind, such as "styles"."""

    kind: str
    part: str


def links_of(archive: Archive, part: str, budget: Budget) -> dict[str, Link]:
    """Return what a part points to, by id. The part "" is the archive itself."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive:
        return {}
    links = {}
    for _, _, link in find_elements(archive.read(listing), ["Relationship"], budget):
        target = posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
        # Strict xlsx has other addresses for the kinds, but they end in the same words.
        kind = link["Type"].rpartition("/")[2]
        links[link["Id"]] = Link(kind, target if target in archive else unquote(target))
    return links


def linked(archive: Archive, links: dict[str, Link], kind: str) -> str | None:
    """Return the name of the part of that kind, if the archive has one."""
    parts = (link.part for link in links.values() if link.kind == kind)
    return next((part for part in parts if part in archive), None)
