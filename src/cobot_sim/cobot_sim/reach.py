"""Checks of a plant against the arm: what it cannot reach, and what it cannot do in time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cell_model.errors import Location, Problem, quote
from cell_model.plant.floor import Floor, Station
from cell_model.plant.geometry import Point
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, Mode, Operation, Product
from cobot_sim import motions
from cobot_sim.kinematics import Angles
from cobot_sim.layout import DEFAULT_FIXTURE, SHARED_BUFFER, Layout, Route, may_lead

# Distances are judged as they are shown, so that none is refused for being 0.85 m.
_DIGITS = 3


def find_problems(plant: Plant) -> list[Problem]:
    """Return each bin and shared buffer that its own cobot cannot reach."""
    problems = []
    for index, cobot in enumerate(plant.cobots):
        nearest, farthest = cobot.working_range
        if cobot.urdf:
            continue
        if plant.floor is None:
            if math.hypot(*DEFAULT_FIXTURE) > farthest:
                fix = "this arm needs its bins and trays nearer. Add a floor that places them."
                problems.append(Problem(("cobots", index, "model"), fix))
            continue
        own = plant.floor.station_of[cobot.id]
        for name, point, location in _targets(plant.floor, own):
            distance = round(math.dist(own.at, point), _DIGITS)
            if not nearest <= distance <= farthest:
                far = distance > farthest
                way = f"{'nearer to' if far else 'farther from'} ({own.at[0]:g}, {own.at[1]:g})"
                message = (
                    f"{name} is too {'far from' if far else 'near to'} {quote(cobot.id)}: "
                    f"{distance:g} m from its base, and the arm reaches from {nearest:g} to "
                    f"{farthest:g} m. Move it {way}."
                )
                problems.append(Problem(location, message))
    return problems


def find_warnings(plant: Plant) -> list[Problem]:
    """Return each time of a cobot that is shorter than the joint limits allow on some route.

    A route is timed from its own tray, as every unit but a task's first is. A plant with
    something out of reach has no such times, and gets no warnings.
    """
    if find_problems(plant):
        return []
    timer = _Timer(plant)
    warnings = []
    for index, product in enumerate(plant.products):
        for operation in product.operations:
            for number, mode in enumerate(operation.modes):
                for key, stated, uses in timer.uses(product.id, operation, number, mode):
                    slowest = max(uses, key=lambda use: use.seconds, default=None)
                    if slowest and slowest.seconds > stated:
                        at = ("products", index, *_place(product, operation, number, key))
                        warnings.append(Problem(at, _too_short(plant, stated, slowest)))
    return warnings


@dataclass(frozen=True)
class _Use:
    """The least seconds in which a cobot does what the words say."""

    cobot: str
    seconds: float
    words: str


class _Timer:
    """Times the routes of a plant's cobots. Many products share a route, which is timed once."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._layouts = {
            cobot.id: Layout(plant, cobot.id) for cobot in plant.cobots if not cobot.urdf
        }
        self._seconds: dict[tuple[Angles, ...], float] = {}
        self._benches = {
            cobot: [worker for worker in plant.worker if plant.floor and layout.reaches(worker)]
            for cobot, layout in self._layouts.items()
        }

    def uses(
        self, product: str, operation: Operation, number: int, mode: Mode
    ) -> Iterator[tuple[str, float, Iterator[_Use]]]:
        """Yield each key of a mode that may be a cobot's time, its value, and what it is for."""
        if self._cobots_among(mode.by):
            yield "time", mode.time, self._work(product, operation, number, mode)
        if mode.tended_by and self._cobots_among([mode.tended_by]):
            # A load or unload of no time is skipped.
            for key, stated in (("load", mode.load), ("unload", mode.unload)):
                if stated:
                    yield key, stated, self._tending(product, operation, number, key)

    def _cobots_among(self, names: Sequence[str]) -> list[str]:
        return [cobot for cobot in self._layouts if COBOT in names or cobot in names]

    def _work(self, product: str, operation: Operation, number: int, mode: Mode) -> Iterator[_Use]:
        unit = f"for each unit of {quote(product)}"
        for cobot in self._cobots_among(mode.by):
            layout = self._layouts[cobot]
            if may_lead(self._plant, cobot, mode):
                where = " to the shared buffer" if self._benches[cobot] else ""
                yield self._use(cobot, layout.kit(product, operation, SHARED_BUFFER), unit + where)
                for worker in self._benches[cobot]:
                    route = layout.kit(product, operation, worker)
                    yield self._use(cobot, route, f"{unit} to the bench of {quote(worker)}")
            else:
                for crew in self._plant.crews(product, operation.id):
                    if crew.mode == number and cobot in crew.by:
                        words = f"{unit} with {quote(crew.lead)}"
                        yield self._use(cobot, layout.visit(crew.lead), words)

    def _tending(self, product: str, operation: Operation, number: int, key: str) -> Iterator[_Use]:
        for crew in self._plant.crews(product, operation.id):
            if crew.mode == number:
                ends = (SHARED_BUFFER, crew.lead) if key == "load" else (crew.lead, SHARED_BUFFER)
                for cobot in self._cobots_among(crew.tenders):
                    route = self._layouts[cobot].transfer(product, *ends)
                    yield self._use(cobot, route, f"to {key} {quote(crew.lead)}")

    def _use(self, cobot: str, route: Route, words: str) -> _Use:
        way = tuple(spot.down for spot in (*route.bins, route.tray))
        if way not in self._seconds:
            steps = motions.unit(motions.empty_handed(route.tray.above), route)
            self._seconds[way] = motions.duration(steps)
        return _Use(cobot, self._seconds[way], words)


def _place(product: Product, operation: Operation, number: int, key: str) -> Location:
    """Return where a key of a mode is written, from its product on."""
    for index, written in enumerate(product.routing):
        if written.id == operation.id:
            mode = ("modes", number) if written.modes else ()
            return ("routing", index, *mode, key)
    return ("cobot_time",)


def _too_short(plant: Plant, stated: float, use: _Use) -> str:
    needed = math.ceil(use.seconds * 100) / 100
    closer = ", or move the bins and trays closer together" if plant.floor else ""
    return (
        f"{stated:g} s is shorter than the joint limits allow: {quote(use.cobot)} "
        f"will take {needed:g} s {use.words}. Write {needed:g} or more{closer}."
    )


def _targets(floor: Floor, own: Station) -> Iterator[tuple[str, Point, Location]]:
    """Yield each target's name, position, and place in the file."""
    for index, box in enumerate(floor.boxes):
        if box.station == own.id:
            at: Location = ("floor", "boxes", index, "at")
            yield f"bin {quote(box.id)}", floor.box_position(box), at
    at = ("floor", "stations", floor.stations.index(own), "tray")
    yield f"the shared buffer of {quote(own.id)}", floor.tray_position(own), at
