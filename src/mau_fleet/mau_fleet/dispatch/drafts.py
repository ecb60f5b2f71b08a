"""Drafting each MAU's next steps: building the planner's problem, and reading its answer."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

from cell_model.plant.floor import Box, Mau
from mau_fleet.dispatch import trips
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory.ledger import OpenTrip
from mau_fleet.planning.problem import Job, Routes, Site, Stage, Start

Planner = Callable[[Site, Sequence[Start], Sequence[Job]], Routes | None]
"""Returns None if its answer is not ready yet."""
Due = Callable[[str], float]
"""Returns the seconds from now until a box runs dry."""

_BOXES_AHEAD = 64
"""About so many boxes are planned at once, for all MAUs together. The others wait their turn."""
_FEWEST_EACH = 4


@dataclass
class Draft:
    """One MAU from where its firm steps end: at `place` in `ready` seconds, carrying `aboard`."""

    vehicle: Mau
    trip: OpenTrip | None
    place: str
    ready: float
    aboard: trips.Aboard
    excluded: set[str]
    """The boxes that it cannot load anew, as they are aboard or in its firm steps."""
    visits: list[Box] = field(default_factory=list)

    @property
    def mau(self) -> str:
        """The MAU's id."""
        return self.vehicle.id

    def new_boxes(self) -> list[str]:
        """Return the boxes that it would load, in that order."""
        return [box for box in dict.fromkeys(b.id for b in self.visits) if box not in self.aboard]

    def steps(self) -> trips.Steps:
        """Return its visits as steps."""
        here = self.place if self.trip else None
        return trips.steps_for(self.visits, self.aboard, here, spare_shelf=self.vehicle.spare_shelf)

    def leave_out(self, box: str) -> None:
        """Leave a new box out. The rest still fit."""
        self.visits = [visit for visit in self.visits if visit.id != box]


def most_urgent(
    travel: TravelTimes, drafts: Sequence[Draft], queue: list[str], stocked: Callable[[str], int]
) -> list[str]:
    """Return the first boxes of a queue: for each MAU, a few that it can take and are stocked."""
    each = max(_BOXES_AHEAD // (len(drafts) or 1), _FEWEST_EACH)
    if len(queue) <= each:
        return queue
    chosen: set[str] = set()
    for draft in drafts:
        index = travel.mau[draft.mau]
        free = (box for box in queue if box not in chosen and box not in draft.excluded)
        able = (box for box in free if index in travel.capable[box] and stocked(box))
        chosen.update(islice(able, each))
    return [box for box in queue if box in chosen]


def plan_visits(
    planner: Planner,
    travel: TravelTimes,
    drafts: Sequence[Draft],
    wanted: Sequence[str],
    due: Due,
    needless: Collection[str],
) -> bool:
    """Assign the wanted boxes and order all visits. Return False if the planner is not ready.

    A full box on board that has become `needless` goes back to its market.
    """
    stop = travel.stop
    jobs = []
    job_boxes = []
    starts = [Start(travel.mau[d.mau], stop[d.place], d.ready) for d in drafts]

    def add(box: Box, maus: tuple[int, ...], stage: Stage, time: float) -> None:
        jobs.append(Job(box.type, stop[box.market], stop[box.station], maus, stage, time))
        job_boxes.append(box)

    for draft, start in zip(drafts, starts, strict=True):
        reach = travel.reachable[draft.mau]
        for name, full in draft.aboard.items():
            box = travel.boxes[name]
            if box.market not in reach:
                add(box, (start.mau,), Stage.KEPT, math.inf)
            elif full and box.station in reach and name not in needless:
                add(box, (start.mau,), Stage.FULL, due(name))
            else:
                add(box, (start.mau,), Stage.EMPTY, math.inf)
    for name in wanted:
        able = travel.capable[name]
        pairs = zip(drafts, starts, strict=True)
        if maus := tuple(s.mau for d, s in pairs if s.mau in able and name not in d.excluded):
            add(travel.boxes[name], maus, Stage.WANTED, due(name))
    routes = planner(travel.site, starts, jobs) if jobs else [()] * len(drafts)
    if routes is None:
        return False
    for draft, route in zip(drafts, routes, strict=True):
        draft.visits = [job_boxes[job] for job in route]
    return True
