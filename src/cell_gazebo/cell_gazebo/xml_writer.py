"""Writing the XML that SDF and URDF have in common."""

from xml.etree.ElementTree import Element, indent, tostring

Value = str | float | tuple[float, ...]


def text(value: Value) -> str:
    """Return a value as XML text. Rounding keeps the files the same on every machine."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return " ".join(map(text, value))
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def tag(kind: str, /, *children: Element, **attributes: Value) -> Element:
    """Return an element with children and attributes."""
    element = Element(kind, {key: text(value) for key, value in attributes.items()})
    element.extend(children)
    return element


def leaf(kind: str, value: Value, /, **attributes: Value) -> Element:
    """Return an element with a value as its text."""
    element = tag(kind, **attributes)
    element.text = text(value)
    return element


def leaves(**values: Value) -> list[Element]:
    """Return one leaf for each keyword."""
    return [leaf(kind, value) for kind, value in values.items()]


def document(root: Element) -> str:
    """Return a whole file. Visuals, collisions, inertials and axes stay on one line each."""
    indent(root)
    for element in root.iter():
        if element.tag in {"visual", "collision", "inertial", "axis"}:
            for inner in element.iter():
                inner.text = None if len(inner) else inner.text
                inner.tail = inner.tail if inner is element else None
    note = "<!-- Written by `cell world`. Edit the plant file instead. -->"
    return f'<?xml version="1.0"?>\n{note}\n{tostring(root, encoding="unicode")}\n'
