"""Writing HTML and SVG so that users' text stays text."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files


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


def document(title: str, *children: str, style: str = "") -> str:
    """Return a self-contained page. `style` adds to the reports' CSS."""
    css = files("cell_twin.report").joinpath("report.css").read_text("utf-8")
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(css + style)),
    )
    return f"<!doctype html>\n{tag('html', head, tag('body', tag('main', *children)), lang='en')}\n"


def tiles(entries: Iterable[tuple[str, str, str]]) -> Markup:
    """Return the headline figures, each given as its title, its value and a note."""
    cards = (
        tag("div", tag("dt", title), tag("dd", figure, tag("small", note)))
        for title, figure, note in entries
    )
    return tag("dl.tiles", *cards)


def header(title: str, lead: str) -> Markup:
    """Return a page's heading and its introduction."""
    return tag("header", tag("h1", title), tag("p.lead", lead))


def section(title: str, lead: str, *children: str) -> Markup:
    """Return a card with a heading and a line on how to read it."""
    return tag("section", tag("h2", title), tag("p.lead", lead), *children)


def legend(entries: Iterable[tuple[str, str]]) -> Markup:
    """Return swatches, each given by its class and its meaning."""
    return tag("ul.legend", *(tag("li", tag(f"i.{style}"), text) for style, text in entries))


def table(style: str, titles: Iterable[str], rows: Iterable[Iterable[str]]) -> Markup:
    """Return a table that scrolls where it does not fit."""
    head = tag("thead", tag("tr", *(tag("th", title) for title in titles)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div.scroll", tag(f"table.{style}", head, body), tabindex=0)
