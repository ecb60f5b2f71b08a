"""A worker's or cobot's presence, which its work and its record both follow."""

from cell_model.state.utilisation import Activity
from cell_twin.sim.clock import Bell, Clock, Steps
from cell_twin.sim.timeline import Track


class Attendance:
    """Work stops while the resource is away, and goes on from there when it is back."""

    def __init__(self, clock: Clock, track: Track) -> None:
        self._clock, self._track = clock, track
        self.away: Activity | None = None
        self.changed = Bell(clock)
        self._doing: tuple[Activity, str | None, str | None] = (Activity.IDLE, None, None)
        self._ticks_worked = 0
        self._working_since: int | None = None

    @property
    def ticks_worked(self) -> int:
        """How far the present or last `work` has got."""
        running = 0 if self._working_since is None else self._clock.tick - self._working_since
        return self._ticks_worked + running

    def set_away(self, away: Activity | None) -> bool:
        """Leave or come back. Return whether that is a change."""
        if away is self.away:
            return False
        self.away = away
        self.do(*self._doing)
        self.changed.ring()
        return True

    def do(self, activity: Activity, order: str | None = None, part: str | None = None) -> None:
        """Note what the resource is at whenever it is there."""
        self._doing = (activity, order, part)
        if self.away:
            self._track.enter(self.away, order)
        else:
            self._track.enter(*self._doing)

    def work(self, activity: Activity, order: str, ticks: int) -> Steps:
        """Spend so many ticks of presence on an order."""
        self._ticks_worked = 0
        while self._ticks_worked < ticks:
            self.do(activity, order)
            while self.away:
                yield self.changed.wait()
            self._working_since = self._clock.tick
            yield self._clock.env.timeout(ticks - self._ticks_worked) | self.changed.wait()
            self._ticks_worked, self._working_since = self.ticks_worked, None
