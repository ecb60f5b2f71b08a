"""Planning a supply file: every box is wanted now, and every MAU is free and empty."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cell_model.plant.supply_rules import Method, Sampling
from mau_fleet.planning.case import pack, unpack
from mau_fleet.planning.exact import MOST_EXACT_BOXES, plan_exactly
from mau_fleet.planning.planner import run_kernel, tables_of
from mau_fleet.planning.problem import Job, Routes, Settings, Site, Start
from mau_fleet.planning.supply_file import SupplyFile

STEPS = 20_000
"""The steps of the local search at an effort of 1."""

_MOST_PLAIN_WORK = 100_000
"""Up to this `sampling_work`, plain Python is done before Numba would have loaded."""

Action = Literal["move", "load_full", "load_empty", "unload_full", "unload_empty"]

_HANDLING: tuple[tuple[Action, ...], ...] = (
    ("load_full",),
    ("load_empty", "unload_full"),
    ("unload_empty",),
)


@dataclass(frozen=True)
class Step:
    """One task, done `end` seconds from the start. A move names the box that it is made for."""

    action: Action
    place: str
    box: str
    end: float


@dataclass(frozen=True)
class SupplyPlan:
    """`time` is when the last MAU ends, `distance` their sum, and `cost` their weighted mean."""

    time: float
    distance: float
    cost: float
    optimal: bool
    trips: dict[str, tuple[Step, ...]]


def sampling_work(boxes: int, sampling: Sampling) -> int:
    """Return a bound on how many boxes the sampling search puts into trips."""
    decisions = math.ceil(boxes / sampling.decision_horizon)
    return decisions * sampling.max_alternatives * sampling.sampling_rate * boxes


def needs_kernel(boxes: int, method: Method, sampling: Sampling) -> bool:
    """Return whether planning this many boxes runs compiled code."""
    if boxes > MOST_EXACT_BOXES:
        return True
    return method == "sampling" and sampling_work(boxes, sampling) > _MOST_PLAIN_WORK


class OfflinePlanner:
    """Plans one file. A plan costs `per_second` for its time and `per_metre` for its distance."""

    def __init__(self, supply: SupplyFile) -> None:
        self._supply = supply
        index = {place: at for at, place in enumerate(supply.places)}
        distance = np.array(supply.distance, np.float64)
        np.fill_diagonal(distance, 0.0)
        self._speeds = [mau.speed for mau in supply.maus]
        types = {box.type for box in supply.boxes}
        shelves = [
            [[{k: n for k, n in load.items() if k in types} for load in s] for s in mau.shelves]
            for mau in supply.maus
        ]
        travel = distance / np.array(self._speeds)[:, None, None]
        self._site = Site(distance, travel, supply.handling_time, shelves)
        self._starts = [Start(at, index[mau.at]) for at, mau in enumerate(supply.maus)]
        held = [{kind for shelf in own for load in shelf for kind in load} for own in shelves]
        self._jobs = []
        for box in supply.boxes:
            able = tuple(mau for mau, kinds in enumerate(held) if box.type in kinds)
            self._jobs.append(Job(box.type, index[box.market], index[box.station], able))
        self._weights = (float(supply.weights.time), float(supply.weights.distance))
        tables = tables_of(self._site)
        packed = pack(tables.type_index, self._starts, self._jobs)
        case = unpack(tables.arrays, *packed, Settings(*self._weights), arena=[])
        self.per_second, self.per_metre = float(case.per_second), float(case.per_metre)

    def best(self, sampling: Sampling, seed: int = 0, effort: float = 1.0) -> SupplyPlan:
        """Return the optimum of a small file, or else the better of local search and sampling."""
        site, starts, jobs = self._site, self._starts, self._jobs
        if not jobs:
            return self._to_plan(((),) * len(starts), optimal=True)
        if len(jobs) <= MOST_EXACT_BOXES:
            routes = plan_exactly(site, starts, self._speeds, jobs, self.per_second, self.per_metre)
            return self._to_plan(routes, optimal=True)
        settings = Settings(*self._weights, seed, round(effort * STEPS))
        searched = self._to_plan(run_kernel(site, starts, jobs, settings, compiled=True))
        return min(searched, self.sampling(sampling, seed), key=lambda plan: plan.cost)

    def sampling(self, sampling: Sampling, seed: int = 0) -> SupplyPlan:
        """Return the plan of the paper's search."""
        settings = Settings(*self._weights, seed).with_sampling(sampling)
        compiled = needs_kernel(len(self._jobs), "sampling", sampling)
        routes = run_kernel(self._site, self._starts, self._jobs, settings, compiled=compiled)
        return self._to_plan(routes, optimal=not self._jobs)

    def _to_plan(self, routes: Routes, *, optimal: bool = False) -> SupplyPlan:
        supply = self._supply
        stages = [0] * len(self._jobs)
        trips = {}
        time = distance = 0.0
        for mau, start, route in zip(supply.maus, self._starts, routes, strict=True):
            steps = []
            here, clock = start.place, 0.0
            for index in route:
                job, box = self._jobs[index], supply.boxes[index].id
                place = (job.market, job.station, job.market)[stages[index]]
                if place != here:
                    distance += supply.distance[here][place]
                    clock += supply.distance[here][place] / mau.speed
                    steps.append(Step("move", supply.places[place], box, clock))
                    here = place
                for action in _HANDLING[stages[index]]:
                    clock += supply.handling_time
                    steps.append(Step(action, supply.places[place], box, clock))
                stages[index] += 1
            trips[mau.id] = tuple(steps)
            time = max(time, clock)
        cost = self.per_second * time + self.per_metre * distance
        return SupplyPlan(time, distance, cost, optimal, trips)
