"""A machining cell's values, and the cycle time, cost and availability of a plan for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from cell_model.plant.fields import Duration, Section

MOST_OPERATIONS = 1000

Values = Any
"""A number, or an array of them."""

_Money = Annotated[float, Field(ge=0, le=1e9)]
_Amount = Annotated[float, Field(ge=1e-6, le=1e6)]


@dataclass(frozen=True)
class Point:
    """A plan: each operation's machine, 0 or 1, and its speed as a multiple of the nominal one."""

    cycle_time: float
    cost: float
    availability: float
    machine: tuple[int, ...]
    speed: tuple[float, ...]


class MachiningCell(Section):
    """A part's operations at nominal speed, and the cell's parameters. Times are seconds."""

    operations: Annotated[tuple[Duration, ...], Field(min_length=1, max_length=MOST_OPERATIONS)]
    load_time: Duration = 1
    travel_time: Duration = 2
    top_speed: Annotated[float, Field(ge=1, le=10)] = 1.5
    least_availability: Annotated[float, Field(ge=0, le=1)] = 0.85
    running_cost: _Money = 50
    tool_cost: _Money = 45
    stop_cost: _Money = 40
    upkeep_cost: _Money = 35
    repair_cost: _Money = 80
    upkeep_time: Duration = 7
    repair_time: Duration = 10
    wear_exponent: Annotated[float, Field(gt=1, le=10)] = 4
    shocks: Annotated[float, Field(ge=0, le=1e6)] = 3
    shock_period: Annotated[Duration, Field(gt=0)] = 100
    mean_shock: _Amount = 2
    upkeep_damage: _Amount = 7
    failure_damage: _Amount = 15

    @model_validator(mode="after")
    def _check_together(self) -> "MachiningCell":
        if self.failure_damage < self.upkeep_damage:
            raise ValueError(
                f"failure_damage: {self.failure_damage:g} is below upkeep_damage. "
                f"Write {self.upkeep_damage:g} or more."
            )
        if self.work < 1e-6:
            raise ValueError("operations: they take no time. Give each its seconds.")
        if self.shock_period < 1e-6:
            raise ValueError("shock_period: is too short. Write 0.000001 or more.")
        return self

    @property
    def work(self) -> float:
        """The seconds of all operations at nominal speed."""
        return math.fsum(self.operations)

    @property
    def serving_time(self) -> float:
        """The seconds that a machine is idle in each S2 cycle, while its part is changed."""
        return 4 * self.load_time + 4 * self.travel_time

    @property
    def free_load(self) -> float:
        """The seconds of work that a machine finishes while the robot is busy elsewhere."""
        return 2 * self.load_time + 4 * self.travel_time

    @property
    def stops_per_wear(self) -> float:
        """Stops for each second of nominal work."""
        return self.shocks / self.shock_period / (1 + self.upkeep_damage / self.mean_shock)

    @property
    def repair_share(self) -> float:
        """The share of stops that are repairs."""
        return math.exp((self.upkeep_damage - self.failure_damage) / self.mean_shock)

    @property
    def downtime_per_wear(self) -> float:
        """Seconds of stops for each second of nominal work."""
        extra = self.repair_share * (self.repair_time - self.upkeep_time)
        return self.stops_per_wear * (self.upkeep_time + extra)

    def s1(self, load: float, other: float) -> float:
        """Return the cycle in which the robot sees each part through both machines."""
        return 6 * self.load_time + 6 * self.travel_time + load + other

    def s2(self, load: Values, other: Values) -> Values:
        """Return the cycle in which both machines work at once, on successive parts."""
        return np.maximum(np.maximum(load, other), self.free_load) + self.serving_time

    def s12s21(self, first: tuple[float, float], second: tuple[float, float]) -> float:
        """Return the time per part of the cycle of two parts, from each part's two loads."""
        moves = 12 * self.load_time + 14 * self.travel_time
        wait = max(0, first[1] - self.free_load, second[0] - self.free_load)
        return (moves + first[0] + second[1] + wait) / 2

    def wear(self, work: Values, speed: Values) -> Values:
        """Return the nominal seconds that would wear a machine as much as some faster work."""
        return work * speed ** (self.wear_exponent - 1)

    def cost(self, seconds: Values, wear: Values) -> Values:
        """Return a part's cost from its summed machining time and wear."""
        extra = self.repair_share * (self.repair_cost - self.upkeep_cost)
        stops = self.stops_per_wear * wear * (self.stop_cost + self.upkeep_cost + extra)
        tools = self.tool_cost + self.running_cost * (wear - self.work) / (self.wear_exponent - 1)
        return self.running_cost * seconds + tools + stops

    def figures(self, loads: Values, wear: Values) -> tuple[Values, Values, Values]:
        """Return cycle time, cost and availability from each machine's load and the summed wear."""
        running = self.s2(*loads)
        cycle_time = running + self.downtime_per_wear * wear
        return cycle_time, self.cost(loads.sum(axis=0), wear), running / cycle_time

    def split(self, machine: Sequence[int]) -> tuple[float, float]:
        """Return each machine's seconds of nominal work."""
        pairs = list(zip(self.operations, machine, strict=True))
        return math.fsum(t for t, on in pairs if not on), math.fsum(t for t, on in pairs if on)

    def points(self, machine: Sequence[int], limits: Values) -> list[Point]:
        """Return a plan for each limit on the loads, with no machine faster than it must be."""
        work, machine = np.array(self.split(machine))[:, None], tuple(machine)
        speeds = np.clip(work / limits, 1, self.top_speed)
        wear = self.wear(work, speeds).sum(axis=0)
        figures = (values.tolist() for values in self.figures(work / speeds, wear))
        return [
            Point(time, cost, share, machine, tuple(map(speed.__getitem__, machine)))
            for time, cost, share, speed in zip(*figures, speeds.T.tolist(), strict=True)
        ]
