"""Simulating a machining cell: each move of the robot, and each shock to a machine.

The stations are 0 (input), the machines 1 and 2, and 3 (output). A stop of either machine halts
the whole cell, so SimPy's clock runs only between stops, and their seconds are counted beside it.
"""

import random
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import cycle, pairwise

import simpy

from cell_scheduler.machining import MachiningCell, Point
from cell_twin.cycles.results import Bar

MOVES = {"S1": (0, 1, 2), "S2": (0, 2, 1), "S12S21": (0, 1, 0, 2, 1, 2)}
"""For each kind of cycle, the stations from which the robot takes a part, in order."""

ROWS = ("robot", "machine 0", "machine 1")
_WARM_UP = 2

Work = Sequence[tuple[int, float, float]]
"""What a machine does to a part: each operation's index, nominal seconds and speed."""

Part = tuple[Work, Work]
_Process = Generator[simpy.Event, None, None]


@dataclass
class Run:
    """Each cycle's seconds and cost, the stops, and the bars of the first cycle."""

    seconds: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    downtime: float = 0.0
    upkeeps: int = 0
    repairs: int = 0
    bars: list[Bar] = field(default_factory=list)


def work_of(cell: MachiningCell, point: Point) -> Part:
    """Return what each machine does under a plan."""
    steps = list(enumerate(zip(cell.operations, point.speed, point.machine, strict=True)))
    first, second = ([(at, t, v) for at, (t, v, machine) in steps if machine == m] for m in (0, 1))
    return first, second


def play(cell: MachiningCell, parts: list[Part], cycles: int, seed: int, name: str = "S2") -> Run:
    """Run so many cycles, once the cell has filled. The `parts` take turns."""
    shop = _Shop(cell, seed)
    shop.env.run(shop.env.process(shop.serve(MOVES[name], cycle(parts), cycles)))
    for before, after in pairwise(shop.cycle_starts):
        shop.run.seconds.append(after[0] - before[0])
        shop.run.costs.append(after[1] - before[1])
    return shop.run


class _Shop:
    def __init__(self, cell: MachiningCell, seed: int) -> None:
        self._cell = cell
        self._draw = random.Random(seed)
        self.env = simpy.Environment()
        self.run = Run()
        self.cycle_starts: list[tuple[float, float]] = []
        """The time and the money spent at each cycle's start."""
        self._spent = 0.0
        self._damage = [0.0, 0.0]
        self._bars = list[Bar]()

    def serve(self, moves: Sequence[int], parts: Iterator[Part], cycles: int) -> _Process:
        """Run the robot's moves for the warm-up and `cycles` more cycles."""
        cell = self._cell
        here = 0
        held: dict[int, tuple[Part, simpy.Event]] = {}
        for number in range(-_WARM_UP, cycles + 1):
            yield self._move("travel", "to the input", here * cell.travel_time)
            here = 0
            self._begin_cycle(number)
            for station in moves if number < cycles else ():
                if station and station not in held:
                    continue
                yield self._move("travel", "empty", abs(station - here) * cell.travel_time)
                part, ready = held.pop(station) if station else (next(parts), self.env.timeout(0))
                yield ready
                yield self._move("handling", "take", cell.load_time)
                yield self._move("travel", "with a part", cell.travel_time)
                yield self._move("handling", "put", cell.load_time)
                if (here := station + 1) < 3:
                    machining = self.env.process(self._process_part(station, part[station]))
                    held[here] = (part, machining)
                else:
                    self._spent += cell.tool_cost

    def _begin_cycle(self, number: int) -> None:
        if number == 0:
            self.run = Run()
        if number >= 0:
            self.cycle_starts.append((self.env.now + self.run.downtime, self._spent))
        if number == 1:
            began = self.cycle_starts[0][0]
            ended = self.env.now
            self.run.bars = [
                Bar(b.row, b.kind, b.label, max(b.start, began) - began, min(b.end, ended) - began)
                for b in self._bars
                if b.end > began and b.start < min(b.end, ended)
            ]

    def _move(self, kind: str, label: str, seconds: float, row: int = 0) -> simpy.Event:
        if len(self.cycle_starts) < 2:
            self._bars.append(Bar(ROWS[row], kind, label, self.env.now, self.env.now + seconds))
        return self.env.timeout(seconds)

    def _process_part(self, machine: int, work: Work) -> _Process:
        cell = self._cell
        for index, nominal, speed in work:
            yield self._move("machining", str(index), nominal / speed, machine + 1)
            wear = cell.wear(nominal, speed)
            speed_penalty = (wear - nominal) / (cell.wear_exponent - 1)
            self._spent += cell.running_cost * (nominal / speed + speed_penalty)
            expected = wear * cell.shocks / cell.shock_period
            while (expected := expected - self._draw.expovariate(1)) > 0:
                self._shock(machine)

    def _shock(self, machine: int) -> None:
        cell = self._cell
        self._damage[machine] += self._draw.expovariate(1 / cell.mean_shock)
        if self._damage[machine] >= cell.upkeep_damage:
            broken = self._damage[machine] > cell.failure_damage
            self._damage[machine] = 0.0
            self.run.downtime += cell.repair_time if broken else cell.upkeep_time
            self._spent += cell.stop_cost + (cell.repair_cost if broken else cell.upkeep_cost)
            self.run.repairs += broken
            self.run.upkeeps += not broken
