"""Writing HTML and SVG so that users' text stays text."""

from collections.abc import Iterable
from html import escape


class Markup(str):
    """Text that is HTML already. Any other string is escaped where it is put in."""

    __slots__ = ()


def join(children: Iterable[str]) -> Markup:
    """Return pieces one after another."""
    return Markup("".join(c if isinstance(c, Markup) else escape(c) for c in children))


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """Return an element. `name` may end in classes, as in "rect.bar.late"."""
    name, *classes = name.split(".")
    if classes:
        attributes["class"] = " ".join(classes).strip()
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
    )
    end = "" if name in ("input", "meta") else f"{join(children)}</{name}>"
    return Markup(f"<{name}{written}>{end}")


def percent(share: float) -> str:
    """Return a share as an SVG or CSS length."""
    return f"{round(share * 100, 4):g}%"


def section(title: str, lead: str, *children: str) -> Markup:
    """Return a card with a heading and a line on how to read it."""
    return tag("section", tag("h2", title), tag("p.lead", lead), *children)


def legend(entries: Iterable[tuple[str, str]]) -> Markup:
    """Return swatches, each given by its class and its meaning."""
    return tag("ul.legend", *(tag("li", tag(f"i.{style}"), text) for style, text in entries))


def table(style: str, header: Iterable[str], rows: Iterable[Iterable[str]]) -> Markup:
    """Return a table that scrolls where it does not fit."""
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div.scroll", tag(f"table.{style}", head, body), tabindex=0)
