"""Where batches lie, and how long a MAU takes to carry one from area to area."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from statistics import fmean

from cell_model.plant.floor import Floor, Mau
from cell_model.plant.resources import Crew
from cell_model.plant.routing import Operation

Crews = Callable[[str, str], Iterable[Crew]]
"""Returns the crews for a product's operation."""


def groups(floor: Floor) -> tuple[tuple[str, ...], ...]:
    """Return each area's stations. A floor that names no areas is one."""
    return floor.areas or (tuple(station.id for station in floor.stations if station.resources),)


class Areas:
    """An area goes by the id of its first station with a dock, where its batches are loaded."""

    def __init__(self, floor: Floor, crews: Crews) -> None:
        self._floor = floor
        self._crews = crews
        self.of_station = {
            station: next(name for name in group if name in floor.docks)
            for group in groups(floor)
            for station in group
        }
        self.of_crew = cache(self._of_crew)
        self.of_operation = cache(self._of_operation)
        self._trip_time = cache(self._mean_trip_time)
        self._routes = cache(floor.routes)

    def carrying_time(self, product_id: str, operation: Operation) -> float:
        """Return the mean seconds to bring a batch to an operation, if a MAU is free at home."""
        ends = self.of_operation(product_id, operation.id)
        starts = (self.of_operation(product_id, earlier) for earlier in operation.after or ())
        means = (fmean(self._trip_time(*pair) for pair in product(one, ends)) for one in starts)
        return max(means, default=0.0)

    def _of_crew(self, by: tuple[str, ...]) -> str:
        """Return where a crew works: at its machine, or else at its lead's station."""
        stations = [self._floor.station_of[name] for name in by]
        return self.of_station[next((one for one in stations if one.machine), stations[0]).id]

    def _of_operation(self, product_id: str, operation: str) -> tuple[str, ...]:
        areas = (self.of_crew(crew.by) for crew in self._crews(product_id, operation))
        return tuple(dict.fromkeys(areas)) or (next(iter(self.of_station.values())),)

    def _mean_trip_time(self, start: str, end: str) -> float:
        if start == end:
            return 0.0
        maus = self._floor.maus
        drives = (self._drive(mau, mau.id, start) + self._drive(mau, start, end) for mau in maus)
        return fmean(drives) + 2 * self._floor.handling_time

    def _drive(self, mau: Mau, start: str, end: str) -> float:
        """Return a rough time: turning round, and a quarter turn at every other place."""
        route = self._routes(start)[end]
        stop = math.pi / 2 / mau.turn_rate + mau.speed / mau.acceleration
        return self._floor.length(route) / mau.speed + (1 + len(route) / 2) * stop
