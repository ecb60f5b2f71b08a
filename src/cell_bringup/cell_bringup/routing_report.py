"""A product's routing in the report of `cell check`: a graph, and a table of its operations."""

from collections import Counter
from collections.abc import Iterator, Mapping

from cell_model.errors import count, some_names
from cell_model.plant.plant import Plant
from cell_model.plant.routing import Mode, Operation, Product
from cell_twin.report.markup import Markup, join, section, table, tag

STYLE = """
.routing { display: block; margin: 4px 0 12px; font-size: 13px; }
.routing rect { fill: none; stroke: currentColor; }
.routing path { fill: none; stroke: currentColor; opacity: 0.6; }
.routing text { fill: currentColor; text-anchor: middle; dominant-baseline: central; }
.operations { table-layout: fixed; min-width: 900px; }
.operations th:nth-child(-n + 2) { width: 11%; }
.operations th:nth-child(3) { width: 22%; }
.operations td { vertical-align: top; white-space: normal; overflow-wrap: anywhere; }
"""

# In pixels.
_HEIGHT = 28
_ROW = 44
_GAP = 36
_LETTER = 8

_HEADER = ("operation", "after", "modes", "who can", "parts", "changeover", "also")


def routing_section(plant: Plant, product: Product) -> Markup:
    """Return the card of a product that has a routing."""
    size = product.transfer_batch
    batches = f"in batches of {count(size, 'unit')}" if size else "as one batch"
    lead = f"An order moves {batches}. Times and parts are for one unit."
    rows = (_row(plant, product, operation) for operation in product.operations)
    graph = tag("div.scroll", _graph(product))
    return section(product.id, lead, graph, table("operations", _HEADER, rows))


def parts_text(parts: Mapping[str, int]) -> str:
    """Return a unit's parts as a list in words."""
    return ", ".join(f"{number} {part}" for part, number in parts.items())


def _row(plant: Plant, product: Product, operation: Operation) -> tuple[str, ...]:
    crews = plant.crews(product.id, operation.id)
    able = dict.fromkeys(name for crew in crews for name in (*crew.by, *crew.tenders))
    changeovers = [f"{operation.changeover_time:g} s"] if operation.changeover_time else []
    changeovers += (f"{time:g} s from {name}" for name, time in operation.changeover_from.items())
    return (
        operation.id,
        ", ".join(product.after[operation.id]),
        join(tag("div", _mode_text(mode)) for mode in operation.modes),
        some_names([name for name in plant.kind if name in able]),
        parts_text(operation.parts),
        some_names(changeovers),
        ", ".join(_remarks(plant, operation)),
    )


def _mode_text(mode: Mode) -> str:
    text = f"{' + '.join(mode.by)}: {mode.time:g} s"
    if mode.tended_by:
        text += f", {mode.tended_by} loads in {mode.load:g} s and unloads in {mode.unload:g} s"
    return text


def _remarks(plant: Plant, operation: Operation) -> Iterator[str]:
    if operation.skill:
        yield f"needs {operation.skill}"
    if operation.move_time:
        yield f"{operation.move_time:g} s to get here"
    if operation.after and operation.id in plant.buffers:
        yield f"room for {count(plant.buffers[operation.id], 'batch', 'batches')}"


def _graph(product: Product) -> Markup:
    """Draw each operation in the column before the first one that follows it."""
    width = _LETTER * max(map(len, product.operation)) + 24
    steps_left = dict.fromkeys(product.operation, 0)
    for operation in reversed(product.operations):
        for name in product.after[operation.id]:
            steps_left[name] = max(steps_left[name], steps_left[operation.id] + 1)
    last = max(steps_left.values())
    filled: Counter[int] = Counter()
    corners = {}
    for name, steps in steps_left.items():
        corners[name] = (1 + (last - steps) * (width + _GAP), 1 + filled[steps] * _ROW)
        filled[steps] += 1
    shapes = []
    for name, (x, y) in corners.items():
        shapes.append(tag("rect", x=x, y=y, width=width, height=_HEIGHT, rx=6))
        shapes.append(tag("text", name, x=x + width / 2, y=y + _HEIGHT / 2))
        for left, top in (corners[before] for before in product.after[name]):
            shapes.append(_arrow((left + width, top + _HEIGHT / 2), (x, y + _HEIGHT / 2)))
    return tag(
        "svg.routing",
        *shapes,
        width=last * (width + _GAP) + width + 2,
        height=max(filled.values()) * _ROW,
        role="img",
        aria_label=f"The order of the operations of {product.id}",
    )


def _arrow(start: tuple[float, float], end: tuple[float, float]) -> Markup:
    """Return an arrow. One that passes a column bends down, into the gap between two rows."""
    (x0, y0), (x1, y1) = start, end
    bend = _GAP / 2
    way = f"M{x0:g} {y0:g}"
    if x1 - x0 > _GAP:
        below = y0 + _ROW / 2
        way += f"L{x0 + bend:g} {below:g}H{x1 - bend - 8:g}L{x1 - 10:g} {y1:g}H{x1:g}"
    else:
        way += f"C{x0 + bend:g} {y0:g} {x0 + bend / 2:g} {y1:g} {x1:g} {y1:g}"
    return tag("path", d=f"{way}m-6 -4l6 4l-6 4")
