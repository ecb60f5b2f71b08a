"""An executor that lets a node sleep through `/clock`."""

from collections.abc import Callable
from typing import Any

from rclpy.event_handler import EventHandler
from rclpy.executors import SingleThreadedExecutor


class QuietExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Leaves out of its wait set what the node does not need to be woken for.

    rclpy builds its wait set anew, in Python, twice for every message. That costs about a
    millisecond, which at the rate of `/clock` would be most of an idle cell's load. QoS event
    handlers are half of the set, and only log a mismatch that the other side logs too.
    """

    def __init__(self, sleeps_through: Callable[[Any], bool]) -> None:
        super().__init__()
        self._sleeps_through = sleeps_through

    def can_execute(self, entity: Any) -> bool:
        """Return whether to wait for an entity."""
        if isinstance(entity, EventHandler) or self._sleeps_through(entity):
            return False
        return bool(super().can_execute(entity))
