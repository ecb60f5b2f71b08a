"""Saying how far a study has got, neither too often nor too seldom."""

from cell_model.times import roughly

PULSE = 1.0
"""Seconds after which whoever carries runs out says what is going on."""

_AFTER_A_RUN = 2.0
_WITHOUT_A_RUN = 15.0
_SHARE_TO_JUDGE_BY = 0.15
"""At first, the runs that are nearly over outnumber those that are done."""


class Progress:
    """Counts the runs of a study, of which `done` were there at the time `now`."""

    def __init__(self, total: int, done: int, now: float) -> None:
        self._total, self._done, self._before = total, done, done
        self._began = self._told = now
        self._activity = ""

    def __str__(self) -> str:
        return f"{self._done:,} of {self._total:,} runs done"

    def finished(self, now: float) -> str | None:
        """Count a run, and return a line if one is due."""
        self._done += 1
        spent, left = now - self._began, self._total - self._done
        if not left:
            return f"{self} in {roughly(spent)}."
        if now < self._told + _AFTER_A_RUN:
            return None
        self._told = now
        done = self._done - self._before
        if done < _SHARE_TO_JUDGE_BY * left:
            return f"{self} after {roughly(spent)}"
        return f"{self}, about {roughly(spent / done * left)} left"

    def waiting(self, now: float, activity: str) -> str | None:
        """Return a line if the activity is news, or if it has been quiet for long."""
        if activity == self._activity and now < self._told + _WITHOUT_A_RUN:
            return None
        self._told, self._activity = now, activity
        return f"{self} after {roughly(now - self._began)}, {activity}"
