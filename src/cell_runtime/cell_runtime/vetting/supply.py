"""What is true of all stock, traffic and states of MAUs."""

import math
from collections.abc import Iterator

from cell_model.errors import quote
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.supply import MauState, StepAction, Stock, Traffic
from cell_runtime.vetting.ids import not_exactly, unknown

_FARTHEST = 10_000.0
"""Metres from the last place that a MAU has reached."""


def stock_flaws(stock: Stock) -> Iterator[str]:
    """Yield what is wrong with a stock, whatever the plant."""
    for trip in (*stock.trips, *stock.proposed):
        if not 0 <= trip.done < len(trip.steps) or trip.firm > len(trip.steps):
            yield f"the counts of steps of {quote(trip.id)} do not fit its {len(trip.steps)} steps"
        fetched = (step.box for step in trip.steps if step.action is StepAction.LOAD_FULL)
        yield from unknown("box", fetched, {box.id for box in stock.boxes})


def stock_misfits(stock: Stock, plant: Plant, floor: Floor) -> Iterator[str]:
    """Yield where a stock differs from the plant."""
    boxes = {box.id: (box.station, box.part) for box in floor.boxes}
    yield from not_exactly("box", [box.id for box in stock.boxes], boxes)
    for box in stock.boxes:
        if boxes.get(box.id) != (box.station, box.part):
            yield f"the box {quote(box.id)} has another station or part"
    yield from not_exactly("line", [line.id for line in stock.lines], plant.line)
    racks = {(market.id, part) for market in floor.markets for part in market.stock}
    if {(rack.market, rack.part) for rack in stock.markets} != racks:
        yield "its markets hold other parts than the plant's"
    yield from not_exactly("part", [one.part for one in stock.parts], {part for _, part in racks})
    maus = {mau.id for mau in floor.maus}
    yield from unknown("MAU", (fault.mau for fault in stock.faults), maus)
    for trip in (*stock.trips, *stock.proposed):
        yield from unknown("MAU", [trip.mau], maus)
        yield from unknown("place", (step.place for step in trip.steps), floor.places)


def traffic_misfits(traffic: Traffic, floor: Floor) -> Iterator[str]:
    """Yield where reservations differ from the floor."""
    maus = [mau.id for mau in floor.maus]
    yield from not_exactly("MAU", [held.mau for held in traffic.reservations], maus)
    for held in traffic.reservations:
        if not held.places:
            yield f"{quote(held.mau)} holds no place"
        yield from unknown("place", (*held.places, *held.horizon), floor.places)
    yield from unknown("MAU", traffic.cleared, maus)
    for stored in traffic.batteries:
        yield from _level_flaws(stored.level)


def state_misfits(state: MauState, mau: str, floor: Floor) -> Iterator[str]:
    """Yield why a state cannot be that of the MAU on whose topic it came."""
    if state.id != mau:
        yield f"its id is {quote(state.id)}, not {quote(mau)}"
    yield from unknown("place", (state.place, state.goal, state.blocked), floor.places)
    place = floor.places.get(state.place)
    if place and math.dist(place, (state.x, state.y)) > _FARTHEST:
        yield f"({state.x:g}, {state.y:g}) is far from the floor"
    if state.battery is not None:
        yield from _level_flaws(state.battery)


def _level_flaws(level: float) -> Iterator[str]:
    if not 0 <= level <= 1:
        yield f"a battery's level is {level:g}, and not from 0 to 1"
