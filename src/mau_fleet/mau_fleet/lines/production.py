"""The production plan of a paced line: which parts each of its cycles takes."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cell_model.plant.lines import Line
from cell_model.plant.plant import Plant

_BLOCK = 4096
"""The sequence is drawn in blocks of this many units. Changing it changes every sequence."""

AHEAD = 1024
"""How many cycles ahead the plan is always computed."""


class LinePlan:
    """Cycles count from 0. The line and its buffer start full, so each cycle finishes a unit."""

    def __init__(self, plant: Plant, line: Line) -> None:
        self.line = line
        chain, mix = plant.downstream(line), plant.mix(line)
        positions = {station.id: index for index, station in enumerate(line.stations)}
        on_floor = plant.floor.boxes if plant.floor else ()
        boxes = [box for box in on_floor if box.station in positions]
        self.boxes = [box.id for box in boxes]
        self.stations = [box.station for box in boxes]
        # The units ahead of a box's station: further down this line, and beyond it.
        beyond = sum(one.buffer for one in chain[:-1]) + sum(len(f.stations) - 1 for f in chain[1:])
        self._ahead = [beyond + len(positions) - 1 - positions[box.station] for box in boxes]
        self._needs = [
            np.array([line.stations[positions[box.station]].need(box.part, model) for model in mix])
            for box in boxes
        ]
        self._edges = np.cumsum(list(mix.values()))[:-1]
        self._seed = chain[-1].seed % 2**64
        self._first = -1 - _BLOCK
        self._sums: list[list[int]] = []

    def models(self, first: int, count: int) -> NDArray[np.intp]:
        """Return the model of each of `count` units from `first` on, as an index into the mix."""
        blocks = range(first // _BLOCK, (first + count) // _BLOCK + 1)
        generators = (np.random.default_rng([self._seed, block]) for block in blocks)
        draws = np.concatenate([generator.random(_BLOCK) for generator in generators])
        return np.searchsorted(self._edges, draws[first % _BLOCK :][:count], side="right")

    def parts(self, first: int, end: int) -> dict[str, int]:
        """Return what the cycles from `first` up to but not `end` take from each box."""
        start = self._seek(first)
        stop = start + end - first
        if stop <= _BLOCK + AHEAD:
            return {box: s[stop] - s[start] for box, s in zip(self.boxes, self._sums, strict=True)}
        taken = dict.fromkeys(self.boxes, 0)
        for cycle in range(first, end, AHEAD):
            for box, parts in self.parts(cycle, min(cycle + AHEAD, end)).items():
                taken[box] += parts
        return taken

    def cycles_covered(self, cycle: int, levels: Mapping[str, int]) -> list[int]:
        """Return how many cycles each box covers from `cycle` on. Above `AHEAD` it is a minimum."""
        start = self._seek(cycle)
        return [
            bisect_right(sums, sums[start] + levels[box], start) - start - 1
            for box, sums in zip(self.boxes, self._sums, strict=True)
        ]

    def first_uncovered(self, box: int, cycle: int, parts: int) -> int:
        """Return the first cycle from `cycle` on that `parts` in the nth box may not cover."""
        start = self._seek(cycle)
        sums = self._sums[box]
        return cycle + bisect_right(sums, sums[start] + parts, start) - start - 1

    def _seek(self, cycle: int) -> int:
        """Move the window of running sums so that it holds a cycle, and return its index there."""
        if not 0 <= cycle - self._first <= _BLOCK:
            self._first = cycle
            length = _BLOCK + AHEAD
            models = self.models(cycle, length + max(self._ahead, default=0))
            self._sums = [
                [0, *np.cumsum(needs[models[ahead : ahead + length]]).tolist()]
                for needs, ahead in zip(self._needs, self._ahead, strict=True)
            ]
        return cycle - self._first
