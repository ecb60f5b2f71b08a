"""The check that every message passes before a node's logic sees it.

It goes by the message and the plant alone. A node checks for itself what depends on its state,
such as whether a trip was ever planned.
"""

from collections.abc import Iterator

from cell_model import names
from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState
from cell_model.state.status import CellStatus, Heartbeat, Tree
from cell_model.state.supply import LineProgress, MauState, Stock, Traffic
from cell_runtime.plant_edition import PlantEdition
from cell_runtime.vetting import book, supply
from cell_runtime.vetting.ids import unknown
from cell_runtime.vetting.numbers import absurd_number

_LONGEST_COMPLAINT = 500


def objection(topic: str, value: object, plant: Plant | None) -> str | None:
    """Return why a topic's value cannot be right, if it cannot. A reader may have no plant."""
    found = absurd_number(value) or next(_flaws(value), None)
    return found or (next(_misfits(topic, value, plant), None) if plant else None)


def _flaws(value: object) -> Iterator[str]:
    match value:
        case BookState():
            yield from book.book_flaws(value)
        case Stock():
            yield from supply.stock_flaws(value)
        case PlantEdition() if not value.is_intact:
            yield f"the id {quote(value.id)} is not the checksum of its text"
        case Tree() if any(one.depth > row for row, one in enumerate(value.behaviours)):
            yield "a behaviour has no parent"
        case Heartbeat():
            # An alert shows these as they are.
            for text in (one.topic + one.reason for one in value.complaints):
                if len(text) > _LONGEST_COMPLAINT or not text.isprintable():
                    yield f"the complaint {quote(text)} is not one short line"


def _misfits(topic: str, value: object, plant: Plant) -> Iterator[str]:
    match value:
        case BookState():
            yield from book.book_misfits(value, plant)
        case Stock() | Traffic() if plant.floor is None:
            yield "the plant has no floor"
        case Stock() if plant.floor:
            yield from supply.stock_misfits(value, plant, plant.floor)
        case Traffic() if plant.floor:
            yield from supply.traffic_misfits(value, plant.floor)
        case MauState() if plant.floor:
            yield from supply.state_misfits(value, topic.partition("/")[0], plant.floor)
        case LineProgress():
            yield from unknown("line", [value.line], plant.line)
        case Heartbeat():
            yield from unknown("node", [value.node], _nodes(plant))
        case CellStatus():
            yield from unknown("node", (*value.unavailable, *value.nodes), _nodes(plant))


def _nodes(plant: Plant) -> set[str]:
    return {*names.RESERVED, *(one.id for one in (*plant.cobots, *plant.machines, *plant.maus))}
