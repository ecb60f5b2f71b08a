"""The rule for retries, which the supervisor and the twin share."""

from cell_model.plant.plant import Supervision


class Attempts:
    """The failures of one job since its last progress."""

    def __init__(self, rules: Supervision) -> None:
        self._rules = rules
        self._reasons: list[str] = []
        self.retry_at = 0.0

    @property
    def spent(self) -> bool:
        """Whether the job has failed as often in a row as the plant allows."""
        return len(self._reasons) >= self._rules.attempts

    @property
    def reason(self) -> str:
        """Why the last attempt has failed."""
        return self._reasons[-1]

    def succeed(self) -> None:
        """Note progress, which earns a fresh set of attempts."""
        self._reasons.clear()

    def fail(self, now: float, reason: str) -> None:
        """Use up an attempt, and put off the next."""
        self._reasons.append(reason)
        self.postpone(now)

    def postpone(self, now: float) -> None:
        """Put off the next attempt without using one up, as for a device that was busy."""
        self.retry_at = round(now + self._rules.retry_delay, 6)

    def summary(self) -> str:
        """Return why the job is given up."""
        count = len(self._reasons)
        return f"{self.reason} ({count} {'attempt' if count == 1 else 'attempts'})"
