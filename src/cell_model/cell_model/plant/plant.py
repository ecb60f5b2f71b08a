"""The plant: what is made, by whom, and on which floor."""

import math
import sys
from functools import cached_property
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from cell_model.errors import quote, suggest
from cell_model.plant.areas import Areas
from cell_model.plant.calendars import Calendar, Resource
from cell_model.plant.fields import Id, PositiveCount, Seconds, Section
from cell_model.plant.floor import Box, Floor, Mau
from cell_model.plant.lines import Line, LineStation
from cell_model.plant.order_files import OrderFiles
from cell_model.plant.resources import Cobot, Crew, Machine, Staff, Worker
from cell_model.plant.routing import COBOT, MACHINE, MOST_TASKS, WORKER, Operation, Product
from cell_model.plant.shifts import Shift
from cell_model.plant.supply_rules import ReorderRule, SupplyRules
from cell_model.plant.time_off import TimeOff

VERSION = 1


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

    `buffer` is how many batches fit in front of each operation, unlimited if left out. Without a
    `floor`, parts never run out. A plant with `lines` may do without products.
    """

    version: int
    name: Id = "cobot-cell"
    products: tuple[Product, ...] = ()
    cobots: tuple[Cobot, ...] = ()
    workers: tuple[Worker, ...] = ()
    machines: tuple[Machine, ...] = ()
    lines: tuple[Line, ...] = ()
    timezone: str | None = None
    shifts: tuple[Shift, ...] = ()
    holidays: tuple[TimeOff, ...] = ()
    order_files: OrderFiles = Field(default_factory=OrderFiles)
    buffer: PositiveCount | None = None
    scrap_reasons: tuple[Id, ...] = ("Damaged", "Faulty part", "Failed test", "Other")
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
    def catalogue(self) -> dict[str, int]:
        """The most units in one order of each product, or 0 if an operation has no crew."""
        return {product.id: self._most_units(product) for product in self.products}

    def _most_units(self, product: Product) -> int:
        if not all(any(self.staff.crews(product.id, one)) for one in product.operations):
            return 0
        return MOST_TASKS // len(product.operations) * (product.transfer_batch or sys.maxsize)

    @cached_property
    def kind(self) -> dict[str, str]:
        """Whether each resource is a cobot, a machine or a worker, by id."""
        kinds = {COBOT: self.cobots, MACHINE: self.machines, WORKER: self.workers}
        return {one.id: kind for kind, members in kinds.items() for one in members}

    @cached_property
    def staff(self) -> Staff:
        """What forms the crews."""
        return Staff(self.kind, self.worker, self.floor, self.cobot)

    def crews(self, product: str, operation: str) -> tuple[Crew, ...]:
        """Return the crews that can do an operation: by mode, and then in the plant's order."""
        if (key := (product, operation)) not in self._crews:
            found = self.staff.crews(product, self.product[product].operation[operation])
            self._crews[key] = tuple(found)
        return self._crews[key]

    @cached_property
    def _crews(self) -> dict[tuple[str, str], tuple[Crew, ...]]:
        return {}

    @cached_property
    def areas(self) -> Areas | None:
        """Where batches lie, if MAUs carry any."""
        floor = self.floor
        carries = floor and self.products and (floor.areas or floor.finished_goods)
        return Areas(floor, self.crews) if floor and carries else None

    def move_time(self, product: str, operation: Operation) -> float:
        """Return the seconds that a batch is expected to take to an operation, also by MAU."""
        if self.areas is None:
            return operation.move_time
        return max(operation.move_time, self.areas.carrying_time(product, operation))

    def with_fixed_moves(self) -> "Plant":
        """Return the plant with the expected time in place of each transport."""
        if self.areas is None or self.floor is None:
            return self
        products = []
        for product in self.products:
            times = {one.id: self.move_time(product.id, one) for one in product.operations}
            routing = product.routing or product.operations
            timed = tuple(one.changed(move_time=times[one.id]) for one in routing)
            products.append(product.changed(routing=timed) if any(times.values()) else product)
        floor = self.floor.changed(areas=(), finished_goods=None)
        return self.changed(products=tuple(products), floor=floor)

    @cached_property
    def tenders(self) -> frozenset[str]:
        """The cobots and workers that may be called to a machine."""
        return frozenset(
            tender
            for product in self.products
            for operation in product.operations
            if any(mode.tended_by for mode in operation.modes)
            for crew in self.crews(product.id, operation.id)
            for tender in crew.tenders
        )

    @cached_property
    def buffers(self) -> dict[str, int]:
        """The places in front of each operation id, where they are limited."""
        fed = [one for product in self.products for one in product.operations if one.after]
        places = dict.fromkeys((one.id for one in fed), self.buffer) if self.buffer else {}
        return places | {one.id: one.buffer for one in fed if one.buffer}

    @cached_property
    def cobot(self) -> dict[str, Cobot]:
        """The cobots, by id."""
        return {cobot.id: cobot for cobot in self.cobots}

    @cached_property
    def machine(self) -> dict[str, Machine]:
        """The machines, by id."""
        return {machine.id: machine for machine in self.machines}

    @cached_property
    def worker(self) -> dict[str, Worker]:
        """The workers, by id."""
        return {worker.id: worker for worker in self.workers}

    @cached_property
    def calendar(self) -> dict[str, Calendar]:
        """When each resource works. A worker without shifts is off for the whole of a holiday."""
        resources = (*self.cobots, *self.machines, *self.workers)
        return {one.id: self._calendar(one) for one in resources}

    @cached_property
    def longest_shift(self) -> float | None:
        """The seconds of the longest shift that a worker has, or None if no worker has shifts."""
        worked = {name for worker in self.workers for name in worker.shifts or ()}
        return max((shift.length for shift in self.shifts if shift.id in worked), default=None)

    @cached_property
    def mau_calendars(self) -> dict[str, Calendar]:
        """When each MAU works."""
        return {mau.id: self._calendar(mau) for mau in self.maus}

    @property
    def calendars(self) -> list[Calendar]:
        """The calendars of all resources and MAUs."""
        return [*self.calendar.values(), *self.mau_calendars.values()]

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
        return [(self.station_needs.get((box.station, box.part), 0), 0.0)]

    @cached_property
    def station_needs(self) -> dict[tuple[str, str], int]:
        """By station and part, the most that one unit of any operation takes there."""
        needs: dict[tuple[str, str], int] = {}
        stations = self.floor.station_of if self.floor else {}
        for product in self.products:
            for operation in (one for one in product.operations if one.parts):
                leads = {crew.lead for crew in self.crews(product.id, operation.id)}
                for station in {stations[lead].id for lead in leads if lead in stations}:
                    for part, need in operation.parts.items():
                        needs[station, part] = max(need, needs.get((station, part), 0))
        return needs
