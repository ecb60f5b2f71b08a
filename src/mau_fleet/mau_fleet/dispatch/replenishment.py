"""The supply policies: which boxes to request now, and when to check again."""

import math
from collections.abc import Callable, Container
from statistics import fmean

from cell_model.plant.floor import Box, Floor
from cell_model.plant.plant import Plant
from cell_model.plant.shelves import fits
from cell_model.plant.shifts import Span
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory.depletion import NEARLY_FULL, Depletion
from mau_fleet.inventory.ledger import Ledger

_SOON = 1.0
"""A request that is due within this many seconds is made at once."""

_EFFECTIVE_MAUS = 1.5
"""How many MAUs are assumed to work at a time, since they wait for each other's lanes."""

_LEAST_YIELD = 0.8
"""For orders, an early swap must bring this share of what one at the threshold would."""


class ByThreshold:
    """The policy of Kousi and others (2018): a box is requested once it is low."""

    def __init__(self, ledger: Ledger, depletion: Depletion) -> None:
        self._levels, self._depletion = ledger.boxes, depletion

    def due_boxes(
        self, now: float, skip: Container[str], free_at: Callable[[], float], gap: Span | None
    ) -> tuple[list[str], float]:
        """Return the boxes to request, except those to skip, and when more may follow."""
        levels, lows = self._levels, self._depletion.low.items()
        requested = [box for box, low in lows if levels[box] <= low and box not in skip]
        return requested, self._depletion.next_low(now)

    def fillers(self, now: float, markets: Container[str], skip: Container[str]) -> list[str]:
        """Return the boxes to take along from some markets if there is room: none."""
        return []


class Predictive:
    """Ours: a box is requested when it could not otherwise be swapped before it runs dry.

    That allows for the boxes that run dry before it. Orders may come unannounced or run late, so
    a box that they draw on is also requested once it is low, and earlier only if few parts would
    go back.
    """

    def __init__(
        self, plant: Plant, floor: Floor, ledger: Ledger, depletion: Depletion, travel: TravelTimes
    ) -> None:
        self._levels, self._depletion = ledger.boxes, depletion
        rules = plant.supply
        self._low = {
            box.id: depletion.low[box.id]
            for box in floor.boxes
            if box.station not in plant.line_stations
        }
        boxes = [box for box in floor.boxes if travel.capable[box.id]]
        self._boxes = travel.boxes
        self._half = {box.id: box.capacity / 2 for box in boxes}
        few = min(rules.fill_below, NEARLY_FULL)
        self._nearly_empty = [(box.id, box.market, box.capacity * few) for box in boxes]
        self._lead_time = {}
        self._busy_time = {}
        self._least_time: dict[str, float] = {}
        for box in boxes:
            times = (_trip_times(floor, travel, box, mau) for mau in travel.capable[box.id])
            least, lead, busy = zip(*times, strict=True)
            self._least_time[box.id] = min(least)
            self._lead_time[box.id] = rules.margin + max(lead)
            self._busy_time[box.id] = fmean(busy) / min(len(busy), _EFFECTIVE_MAUS)
        self._dry_at: dict[str, float] = {}

    def due_boxes(
        self, now: float, skip: Container[str], free_at: Callable[[], float], gap: Span | None
    ) -> tuple[list[str], float]:
        """Return the boxes to request, except those to skip, and when more may follow.

        `free_at` tells when the MAUs will have ended their trips. A box at half or less
        that would run dry in the `gap` between the MAUs' shifts is swapped before that.
        """
        levels, lead, half = self._levels, self._lead_time, self._half
        self._dry_at = self._depletion.dry_at(now)
        requested = [
            box for box, low in self._low.items() if levels[box] <= low and box not in skip
        ]
        wake = math.inf
        queue = []
        for box, time in self._dry_at.items():
            if box in skip or box not in lead:
                continue
            deadline = gap[0] if gap and gap[0] < time < gap[1] else time
            by_orders = box in self._low and deadline == time
            if by_orders and not self._is_worth_swapping(box, time - now):
                # Each draw brings a new decision. Without one, only the nearing of a task does.
                if (last_call := time - self._least_time[box]) > now + _SOON:
                    wake = min(wake, last_call)
            elif levels[box] <= half[box]:
                queue.append((deadline, box))
            elif time - lead[box] > now + _SOON:
                # It may have fallen to half by the last moment before the gap.
                latest = deadline - lead[box]
                wake = min(wake, latest if latest > now + _SOON else time - lead[box])
            elif self._depletion.is_nearly_full(box):
                wake = min(wake, now + max((time - now) * (1 - NEARLY_FULL), _SOON))
            else:
                requested.append(box)
        queue.sort()
        start = (free_at() if queue else now) + _SOON
        ahead = 0.0
        urgent = 0
        for place, (time, box) in enumerate(queue, start=1):
            latest = time - lead[box] - ahead
            if latest <= start:
                urgent = place
            elif latest < wake:
                wake = latest
            ahead += self._busy_time[box]
        return list(dict.fromkeys([*(box for _, box in queue[:urgent]), *requested])), wake

    def fillers(self, now: float, markets: Container[str], skip: Container[str]) -> list[str]:
        """Return the boxes to take along from some markets if there is room, soonest dry first."""
        levels, dry_at = self._levels, self._dry_at
        due = [
            box
            for box, market, few in self._nearly_empty
            if levels[box] <= few and market in markets and box in dry_at and box not in skip
        ]
        return sorted(due, key=dry_at.__getitem__)

    def _is_worth_swapping(self, box: str, lasts: float) -> bool:
        """Return whether few parts would go back from a box that `lasts` so many more seconds."""
        level, low, capacity = self._levels[box], self._low[box], self._boxes[box].capacity
        if self._depletion.is_nearly_full(box):
            return False
        used_meanwhile = level * self._least_time[box] / max(lasts, self._least_time[box])
        brought_now = capacity - (level - used_meanwhile)
        brought_at_threshold = capacity - max(low - used_meanwhile, 0.0)
        return brought_now >= _LEAST_YIELD * brought_at_threshold


def _trip_times(
    floor: Floor, travel: TravelTimes, box: Box, index: int
) -> tuple[float, float, float]:
    """Return the least and the most seconds from a request to the swap, and a MAU's for it all."""
    mau, handling = floor.maus[index], floor.handling_time
    slots = 1
    while slots < 3 and fits(floor.shelves_of(mau), [box.type] * (slots + 1)):
        slots += 1
    starts = [p for p in (mau.id, *floor.chargers) if p in travel.reachable[mau.id]] or [box.market]
    fetch = max(travel.seconds(mau.id, start, box.market) for start in starts)
    out = travel.seconds(mau.id, box.market, box.station)
    back = travel.seconds(mau.id, box.station, box.market)
    # It may just have set off for home. With room for more boxes, it loads those too.
    markets = {one.market for one in floor.boxes} & travel.reachable[mau.id]
    homeward = max(travel.seconds(mau.id, market, mau.id) for market in markets)
    # On its way to the market and on its way out, it may have to let another MAU pass.
    giving_way = 2 * out if len(floor.maus) > 1 else 0.0
    lead = homeward + fetch + out + giving_way + (2 + slots) * handling
    least = travel.seconds(mau.id, mau.id, box.market) + out + 3 * handling
    return least, lead, 4 * handling + fetch + out + back
