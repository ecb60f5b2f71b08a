"""The messages that a node has lately ignored, for its heartbeat."""

from collections.abc import Callable

from cell_model.state.status import Complaint

LASTS = 20.0
"""Wall seconds for which a complaint is carried."""


class Complaints:
    """One complaint for each topic. A flood of bad messages renews it only now and then."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._made: dict[str, tuple[Complaint, float]] = {}

    def add(self, topic: str, reason: str, wall: float) -> None:
        """Note an ignored message, and log it unless that has just been done."""
        complaint = Complaint(topic, reason)
        if topic in self._made and wall - self._made[topic][1] < LASTS / 2:
            return
        if complaint not in self.current(wall):
            self._warn(f"Ignored a message on {topic}: {reason}.")
        self._made[topic] = (complaint, wall)

    def current(self, wall: float) -> tuple[Complaint, ...]:
        """Return those that have not run out."""
        return tuple(complaint for complaint, at in self._made.values() if wall - at < LASTS)
