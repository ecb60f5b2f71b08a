"""A study's progress lines, limited in how often they come."""

from cell_model.times import roughly

STATUS_INTERVAL = 1.0
"""The seconds without a result after which a runner reports its status."""

_AFTER_A_RUN = 2.0
_WITHOUT_A_RUN = 15.0
_SHARE_BEFORE_ESTIMATE = 0.15
"""Until this much is done, runs that are nearly over would distort the estimate of time left."""


class Progress:
    """Counts the runs of a study, of which `done` were finished already at the time `now`."""

    def __init__(self, total: int, done: int, now: float) -> None:
        self._total = total
        self._done = done
        self._done_at_start = done
        self._began = self._printed_at = now
        self._activity = ""

    def __str__(self) -> str:
        return f"{self._done:,} of {self._total:,} runs done"

    def finished(self, now: float) -> str | None:
        """Count a run, and return a line if one is due."""
        self._done += 1
        spent = now - self._began
        left = self._total - self._done
        if not left:
            return f"{self} in {roughly(spent)}."
        if now < self._printed_at + _AFTER_A_RUN:
            return None
        self._printed_at = now
        done = self._done - self._done_at_start
        if done < _SHARE_BEFORE_ESTIMATE * left:
            return f"{self} after {roughly(spent)}"
        return f"{self}, about {roughly(spent / done * left)} left"

    def waiting(self, now: float, activity: str) -> str | None:
        """Return a line if the activity has changed, or if nothing was printed for a long time."""
        if activity == self._activity and now < self._printed_at + _WITHOUT_A_RUN:
            return None
        self._printed_at = now
        self._activity = activity
        return f"{self} after {roughly(now - self._began)}, {activity}"
