"""What `PickAndPlace` needs of an arm: the simulated one, or one under ros2_control."""

from collections.abc import Iterator
from typing import Protocol

from cobot_sim.jobs import Job
from cobot_sim.motions import Milestone, Phase


class Arm(Protocol):
    """Moves one unit at a time. No method blocks."""

    time: float
    """The cell time of the last `run_until`, at which commands take effect."""

    @property
    def phase(self) -> Phase | None:
        """What it is doing, or None at rest."""

    @property
    def halted(self) -> bool:
        """Whether it must stay where it is."""

    @property
    def next_wake(self) -> float:
        """When to call `run_until` again, if that can be foreseen."""

    @property
    def travel(self) -> int:
        """A number that rises while it moves, if its moves may take any time."""

    def pick(self, job: Job, *, misses: bool = False) -> None:
        """Start an attempt at a unit, from rest. One that `misses` comes up empty."""

    def stop(self) -> None:
        """Give up the unit, and put back what is in the gripper once it may move."""

    def halt(self) -> None:
        """Brake, and stay there with whatever is in the gripper."""

    def resume(self) -> None:
        """Go on from where a halt has stopped it."""

    def run_until(self, now: float) -> Iterator[Milestone | None]:
        """Move on to `now`, and yield at the end of each move what that has settled."""
