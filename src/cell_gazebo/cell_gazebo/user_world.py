"""A user's SDF world: reading it, and putting the cell's models into it."""

import re
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from cell_gazebo import sdf
from cell_gazebo.xml_writer import tag, text
from cell_model.errors import InputError, quote
from cell_model.files.text_file import decode, read_bytes

_LARGEST = 100_000_000
_TOO_OLD = re.compile(r"1\.[0-5]")
"""Gazebo would convert the cell's models too, and turn the axes of their joints."""

_NAMES_A_FILE = re.compile(r"uri|filename|\w+_map|diffuse|normal|texture|cubemap_uri")


@dataclass(frozen=True)
class UserWorld:
    """An SDF document with one world, which no longer depends on the folder that it is in."""

    path: Path
    root: Element

    @property
    def name(self) -> str:
        """The world's name, which its topics and services are under."""
        return self.root.findall("world")[0].get("name", "")

    def check_unused(self, names: Iterable[str]) -> None:
        """Raise InputError if the world has a model of one of these names."""
        (world,) = self.root.findall("world")
        taken = {child.get("name") or child.findtext("name", "").strip() for child in world}
        for name in names:
            if name in taken:
                raise InputError(
                    f"{self.path}: has a model {quote(name)} already, and the cell adds its own. "
                    "Rename it or take it out."
                )

    def holding(self, models: list[Element], systems: Iterable[Element], speed: float) -> Element:
        """Return the document with more models, and with those of the systems that it lacks."""
        root = deepcopy(self.root)
        (world,) = root.findall("world")
        self.check_unused(model.attrib["name"] for model in models)
        # Also under their names from before Gazebo Garden, which start with "ignition".
        loaded = set(map(_class_of, world.findall("plugin")))
        world.extend([system for system in systems if _class_of(system) not in loaded])
        world.extend(models)
        _set_physics(world, speed)
        return root


def read_world(path: Path) -> UserWorld:
    """Read an SDF world, or raise InputError."""
    root = _parse(path)
    if any(element.tag.startswith("xacro:") for element in root.iter()):
        raise InputError(f"{path}: is a xacro template. Name the file that 'xacro' makes of it.")
    if root.tag != "sdf" or len(root.findall("world")) != 1:
        raise InputError(f"{path}: is no SDF world. Name a file with one <world> in its <sdf>.")
    if _TOO_OLD.fullmatch(version := root.get("version", "")):
        raise InputError(f"{path}: is SDF {version}. Convert it to 1.6 or later with 'gz sdf -p'.")
    for element in root.iter():
        if _NAMES_A_FILE.fullmatch(element.tag) and element.text:
            element.text = _absolute(element.text.strip(), path.absolute().parent)
    return UserWorld(path, root)


def _class_of(plugin: Element) -> str:
    return plugin.get("name", "").rpartition("::")[2]


def _parse(path: Path) -> Element:
    """Allow what Gazebo's parser does: "--" in a comment, and a prefix such as gz: undeclared."""
    content = decode(path, read_bytes(path, _LARGEST))
    content = re.sub(
        r"(?s)<!--.*?-->|<\?xml.*?\?>", lambda gone: "\n" * gone[0].count("\n"), content
    )
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}:{error.lineno}: is not XML: {expat.ErrorString(error.code)}. "
            "Correct that line, or name an SDF world."
        ) from None
    return builder.close()


def _absolute(uri: str, folder: Path) -> str:
    """Return the full path of a file beside the world. Gazebo looks for any other itself."""
    file = folder / uri.removeprefix("file://")
    try:
        return str(file) if uri and file.exists() else uri
    except OSError:
        return uri


def _set_physics(world: Element, speed: float) -> None:
    """Set the speed. A step is kept unless it is too long for the cell's joint controllers."""
    if world.find("physics") is None:
        world.append(tag("physics", name="default", type="ignored"))
    for physics in world.findall("physics"):
        _child(physics, "real_time_factor").text = text(speed)
        step = _child(physics, "max_step_size")
        try:
            is_short = 0 < float(step.text or "") <= sdf.STEP
        except ValueError:
            is_short = False
        if not is_short:
            step.text = text(sdf.STEP)


def _child(parent: Element, name: str) -> Element:
    found = parent.find(name)
    return SubElement(parent, name) if found is None else found
