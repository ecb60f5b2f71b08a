"""The plant: what is made, by whom, and on which floor."""

import math
from functools import cached_property
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from cell_model.errors import quote, suggest
from cell_model.plant.calendars import Calendar, Resource
from cell_model.plant.fields import Duration, Id, PositiveCount, RosName, Seconds, Section, Steps
from cell_model.plant.floor import Box, Floor, Mau
from cell_model.plant.lines import Line, LineStation
from cell_model.plant.order_files import OrderFiles
from cell_model.plant.shifts import Shift
from cell_model.plant.supply_rules import ReorderRule, SupplyRules
from cell_model.plant.time_off import TimeOff

VERSION = 1


class Product(Section):
    """Something that can be ordered. Times and parts are for one unit.

    `assembly_time` is the standard, a first guess until a worker's pace is learned. The cobot
    takes `kit_parts` from its bins, and the worker takes `bench_parts` from the bench's boxes.
    A bench that last had another product takes `changeover_time` to set up for this one, or what
    `changeover_from` says for that product. The worker's page shows the `instructions`.
    """

    id: Id
    cobot_time: Seconds
    assembly_time: Seconds
    kit_parts: dict[Id, PositiveCount] = Field(default_factory=dict)
    bench_parts: dict[Id, PositiveCount] = Field(default_factory=dict)
    changeover_time: Duration = 0.0
    changeover_from: dict[Id, Duration] = Field(default_factory=dict)
    instructions: Steps = ()

    def changeover(self, before: str | None) -> float:
        """Return the seconds to set a bench up after a product; an unused bench needs none."""
        if before is None or before == self.id:
            return 0.0
        return self.changeover_from.get(before, self.changeover_time)


class Cobot(Resource):
    """An arm that picks kits."""

    id: RosName


class Worker(Resource):
    """A person who assembles kits: of any product and at any time, unless told otherwise."""

    skills: tuple[Id, ...] | None = None

    def can_assemble(self, product: str) -> bool:
        """Return whether the worker has the skill for a product."""
        return self.skills is None or product in self.skills


class Supervision(Section):
    """When the supervisor gives up, and when it calls for a person.

    A unit or a step of a trip times out after `time_factor` times its expected duration plus
    `time_margin` seconds, and so does the wait for a press on Done. After `attempts` failures
    without progress, `retry_delay` seconds apart, the pick or trip is given up.
    """

    attempts: Annotated[int, Field(ge=1, le=100)] = 3
    retry_delay: Seconds = 3.0
    time_factor: Annotated[float, Field(ge=1, le=1000)] = 3.0
    time_margin: Seconds = 20.0

    def limit(self, expected: float) -> float:
        """Return the seconds allowed for something that should take `expected`."""
        return self.time_factor * expected + self.time_margin


class Plant(Section):
    """All that the cell may know about itself; the file's `simulation:` section is not in it.

    `buffer` is how many kits fit in each buffer, unlimited if left out. Without a `floor`,
    parts never run out. A plant with `lines` may do without products, cobots and workers.
    """

    version: int
    name: Id = "cobot-cell"
    products: tuple[Product, ...] = ()
    cobots: tuple[Cobot, ...] = ()
    workers: tuple[Worker, ...] = ()
    lines: tuple[Line, ...] = ()
    timezone: str | None = None
    shifts: tuple[Shift, ...] = ()
    holidays: tuple[TimeOff, ...] = ()
    order_files: OrderFiles = Field(default_factory=OrderFiles)
    buffer: PositiveCount | None = None
    floor: Floor | None = None
    supply: SupplyRules = Field(default_factory=SupplyRules)
    supervision: Supervision = Field(default_factory=Supervision)

    @field_validator("version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != VERSION:
            raise ValueError(
                f"this release reads version {VERSION}, not {version}. "
                f"Write 'version: {VERSION}', or upgrade cobot-cell."
            )
        return version

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            near = suggest(name, available_timezones())
            fix = near if near.startswith("Did") else "Write its IANA name, such as Europe/Berlin."
            raise ValueError(f"{quote(name)} is no time zone. {fix}") from None
        return name

    @cached_property
    def product(self) -> dict[str, Product]:
        """The products, by id."""
        return {product.id: product for product in self.products}

    @cached_property
    def catalogue(self) -> dict[str, bool]:
        """Each product's id, and whether anyone has the skill to assemble it."""
        return {name: any(w.can_assemble(name) for w in self.workers) for name in self.product}

    @cached_property
    def worker(self) -> dict[str, Worker]:
        """The workers, by id."""
        return {worker.id: worker for worker in self.workers}

    @cached_property
    def worker_calendars(self) -> dict[str, Calendar]:
        """When each worker works. One without shifts is off for the whole of a holiday."""
        return {worker.id: self._calendar(worker) for worker in self.workers}

    @cached_property
    def cobot_calendars(self) -> dict[str, Calendar]:
        """When each cobot works."""
        return {cobot.id: self._calendar(cobot) for cobot in self.cobots}

    @cached_property
    def mau_calendars(self) -> dict[str, Calendar]:
        """When each MAU works."""
        return {mau.id: self._calendar(mau) for mau in self.maus}

    @property
    def calendars(self) -> list[Calendar]:
        """The calendars of all workers, cobots and MAUs."""
        kinds = (self.worker_calendars, self.cobot_calendars, self.mau_calendars)
        return [calendar for kind in kinds for calendar in kind.values()]

    @cached_property
    def has_calendar(self) -> bool:
        """Whether anything depends on the date or the time of day."""
        daily = any(shift.daily for shift in self.shifts)
        return bool(self.timezone or daily or any(one.time_off for one in self.calendars))

    def _calendar(self, resource: Resource) -> Calendar:
        # A device without shifts also works on holidays.
        holidays = self.holidays if resource.shifts or isinstance(resource, Worker) else ()
        names = resource.shifts
        shifts = None if names is None else [shift for shift in self.shifts if shift.id in names]
        return Calendar(shifts, [*holidays, *resource.absences])

    @property
    def maus(self) -> tuple[Mau, ...]:
        """The floor's MAUs, if there is a floor."""
        return self.floor.maus if self.floor else ()

    @cached_property
    def line(self) -> dict[str, Line]:
        """The paced lines, by id."""
        return {line.id: line for line in self.lines}

    @cached_property
    def line_stations(self) -> dict[str, tuple[Line, LineStation]]:
        """Each station of a paced line with its line, by id."""
        return {station.id: (line, station) for line in self.lines for station in line.stations}

    def downstream(self, line: Line) -> list[Line]:
        """Return a line and those that it feeds, in the order in which its units pass them."""
        chain = [line]
        while (fed := self.line.get(chain[-1].feeds or "")) and fed not in chain:
            chain.append(fed)
        return chain

    def mix(self, line: Line) -> dict[str, float]:
        """Return each model's share on a line, which is that of the last line that it feeds."""
        weights = self.downstream(line)[-1].mix or {"": 1.0}
        return {model: weight / sum(weights.values()) for model, weight in weights.items()}

    def unit_need(self, box: Box) -> int:
        """Return the most parts that one unit of any product or model takes from a box."""
        return max((need for need, _ in self._needs(box)), default=1) or 1

    def stated_threshold(self, box: Box) -> int:
        """Return a box's `threshold`, or its `remaining_cycles` in parts.

        A cycle of a line counts with the mix's mean need, and a unit of an order with the most.
        """
        if box.threshold is not None:
            return box.threshold
        on_line = box.station in self.line_stations
        cycle = sum(n * share for n, share in self._needs(box)) if on_line else self.unit_need(box)
        return math.ceil(round((box.remaining_cycles or 0) * cycle, 6))

    def threshold(self, box: Box) -> int:
        """Return the parts at or below which a box is low. One that covers no unit always is."""
        return max(self.stated_threshold(box), self.unit_need(box) - 1)

    def reorder_rule(self, box: Box) -> ReorderRule:
        """Return when a box is low, and what is worth a trip to it."""
        return ReorderRule(self.unit_need(box), self.threshold(box))

    def _needs(self, box: Box) -> list[tuple[int, float]]:
        """Return what a unit of each model or product takes from a box, with a model's share."""
        if box.station in self.line_stations:
            line, station = self.line_stations[box.station]
            return [(station.need(box.part, m), share) for m, share in self.mix(line).items()]
        stations = self.floor.stations if self.floor else ()
        is_bin = any(station.id == box.station and station.cobot for station in stations)
        needs = (p.kit_parts if is_bin else p.bench_parts for p in self.products)
        return [(need.get(box.part, 0), 0.0) for need in needs]
