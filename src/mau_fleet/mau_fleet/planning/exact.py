"""The best plan for up to eight wanted boxes without due times, where time follows distance.

A dynamic programme over the boxes' stages gives each MAU's shortest route for every set of boxes.
A second one shares the boxes out, keeping every share that no other beats in time and distance.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cell_model.plant.shelves import Shelves, fits
from mau_fleet.planning.case import DONE, EMPTY, FULL, WANTED
from mau_fleet.planning.problem import Job, Routes, Site, Start

MOST_EXACT_BOXES = 8


class Allocation(NamedTuple):
    """An allocation of boxes to the first MAUs. Each MAU's set of boxes is a bit mask."""

    time: float
    distance: float
    sets: tuple[int, ...]


class _ShortestRoutes:
    """The shortest route of one MAU for every set of boxes. A state has two bits for each box."""

    def __init__(self, site: Site, origin: int, shelves: Shelves, jobs: Sequence[Job]) -> None:
        boxes = np.arange(len(jobs))
        self._distance = site.distance
        stages = np.arange(4 ** len(jobs))[:, None] >> 2 * boxes & 3
        markets, stations = [job.market for job in jobs], [job.station for job in jobs]
        self._place = place = np.where(stages == EMPTY, stations, markets)
        """Of each box's last visit, by state."""
        self._metres = metres = np.full(stages.shape, np.inf)
        """By state and the box visited last."""

        fit = cache(lambda types: fits(shelves, types))
        loads = (
            [job.type for box, job in enumerate(jobs) if load >> box & 1] for load in _sets(jobs)
        )
        allowed = np.array([fit(tuple(sorted(types))) for types in loads])
        possible = allowed[((stages == FULL) | (stages == EMPTY)) @ (1 << boxes)]
        visits = stages.sum(axis=1)
        for count in range(1, 3 * len(jobs) + 1):
            level = np.flatnonzero(possible & (visits == count))
            for box in range(len(jobs)):
                states = level[stages[level, box] != WANTED]
                before, target = states - 4**box, place[states, box]
                if count == 1:
                    metres[states, box] = site.distance[origin, target]
                else:
                    legs = site.distance[place[before], target[:, None]]
                    metres[states, box] = (metres[before] + legs).min(axis=1)

    def length(self, boxes: int) -> float:
        return float(self._metres[self._done(boxes)].min()) if boxes else 0.0

    def route(self, boxes: int) -> tuple[int, ...]:
        state = self._done(boxes)
        metres = self._metres[state]
        backwards = []
        while state:
            box = int(metres.argmin())
            backwards.append(box)
            target = self._place[state, box]
            state -= 4**box
            metres = self._metres[state] + self._distance[self._place[state], target]
        return tuple(reversed(backwards))

    @staticmethod
    def _done(boxes: int) -> int:
        return sum(DONE << 2 * box for box in range(boxes.bit_length()) if boxes >> box & 1)


def plan_exactly(
    site: Site,
    starts: Sequence[Start],
    speeds: Sequence[float],
    jobs: Sequence[Job],
    per_second: float,
    per_metre: float,
) -> Routes:
    """Return the routes of least cost. Any MAU with a shelf for a box may take it."""
    tables: dict[tuple[int, int], _ShortestRoutes] = {}
    shortest = []
    for mau, place, _ in starts:
        alike = (place, site.shelves.index(site.shelves[mau]))
        if alike not in tables:
            tables[alike] = _ShortestRoutes(site, place, site.shelves[mau], jobs)
        shortest.append(tables[alike])

    fronts = [[] if boxes else [Allocation(0.0, 0.0, ())] for boxes in _sets(jobs)]
    for routes, speed in zip(shortest, speeds, strict=True):
        shares: list[list[Allocation]] = [[] for _ in fronts]
        for own in _sets(jobs):
            metres = routes.length(own)
            if metres == np.inf:
                continue
            seconds = metres / speed + 4 * site.handling_time * own.bit_count()
            for others, front in enumerate(fronts):
                if not others & own:
                    shares[others | own] += (
                        Allocation(max(time, seconds), distance + metres, (*sets, own))
                        for time, distance, sets in front
                    )
        fronts = [_pareto_front(each) for each in shares]
    best = min(fronts[-1], key=lambda share: per_second * share.time + per_metre * share.distance)
    return tuple(routes.route(own) for routes, own in zip(shortest, best.sets, strict=True))


def _sets(jobs: Sequence[Job]) -> range:
    return range(1 << len(jobs))


def _pareto_front(shares: list[Allocation]) -> list[Allocation]:
    """Keep those that no other dominates. Among equals, the earlier MAUs get the work."""
    front: list[Allocation] = []
    for share in sorted(shares, key=lambda share: (share.time, share.distance)):
        if not front or share.distance < front[-1].distance:
            front.append(share)
    return front
