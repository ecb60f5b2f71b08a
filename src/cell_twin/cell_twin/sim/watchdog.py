"""Telling a cell that has stopped for good from one that waits for a shift or a release."""

from collections.abc import Sequence

from cell_model.times import DAY
from cell_twin.sim.scenario import Scenario, worked_shifts
from cell_twin.sim.timeline import Track


class Watchdog:
    """While nothing works, only the calendar can change anything.

    Once every release, break, day off and single shift is past, the calendar repeats. A cell that
    has stood still through two rounds of it will not move again.
    """

    def __init__(self, scenario: Scenario, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        plant = scenario.plant
        shifts = worked_shifts(plant)
        self._last_single_event = max(
            (
                *(order.release for order in scenario.orders),
                *(end for worker in plant.workers for _, end in scenario.truth.breaks(worker.id)),
                *(off.span(scenario.clock)[1] for one in plant.calendars for off in one.time_off),
                *(shift.end for shift in shifts if isinstance(shift.end, float)),
            ),
            default=0.0,
        )
        rounds = [7 * DAY if shift.daily else shift.every or 0.0 for shift in shifts]
        # A minute is left in any case, for MAUs that linger at a dock before they clear it.
        # With lines, a box may wait its turn for much longer.
        self._timeout = 2 * max(rounds, default=0.0) + (DAY if plant.lines else 60)

    @property
    def worked_until(self) -> float:
        """When anything last worked."""
        return max(track.worked_until for track in self._tracks)

    def gives_up(self, next_event: float) -> bool:
        """Return whether it is pointless to wait for the next event."""
        if any(track.working for track in self._tracks):
            return False
        return next_event > max(self.worked_until, self._last_single_event) + self._timeout
