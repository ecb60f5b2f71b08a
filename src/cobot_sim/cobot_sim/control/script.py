"""What a real arm does for one unit, part by part, from wherever it was last stopped."""

from collections.abc import Callable, Generator
from enum import Enum
from typing import NamedTuple

from cell_runtime.storage.work_count import WorkCount
from cobot_sim.control.poses import ArmPoses
from cobot_sim.jobs import Job
from cobot_sim.kinematics import Angles
from cobot_sim.motions import Milestone, Phase


class MoveTo(NamedTuple):
    angles: Angles
    phase: Phase


class Grip(NamedTuple):
    """Close or open the gripper. The answer to closing is whether it holds a part."""

    closes: bool
    phase: Phase


class Stay(NamedTuple):
    until: float
    phase: Phase = Phase.PLACING


Command = MoveTo | Grip | Stay
Steps = Generator[Command | Milestone, bool, None]


class Stage(str, Enum):
    """How far the arm is with the next part."""

    FETCHING = "fetching"
    CARRYING = "carrying"
    RELEASING = "releasing"


class Script:
    """A script may be dropped after any command, and begun anew.

    What it must not forget is in the note of the count of units, which ends with that unit.
    """

    def __init__(self, poses: ArmPoses, count: WorkCount, measure: Callable[[], Angles]) -> None:
        self._poses = poses
        self._count = count
        self._measure = measure
        self._held_from: str | None = count.note.get("held_from")
        """The spot that the part in the gripper came from. This outlasts its unit's note."""

    @property
    def is_releasing(self) -> bool:
        """Whether the part may be on the tray already, so that it must be counted."""
        return self._stage is Stage.RELEASING

    def unit(self, job: Job, began: float, *, misses: bool, ends: Callable[[], bool]) -> Steps:
        """Move a unit's parts to its tray. Between two parts, stop if `ends` says so."""
        tray = job.route.tray.name
        if not job.sources:
            yield from self.wind_down(rise=False)
            yield from self._enter(tray, Phase.REACHING, Phase.REACHING)
            yield Stay(began + job.seconds)
        while job.sources:
            placed = min(int(self._count.note.get("placed", 0)), len(job.sources) - 1)
            if self._stage is Stage.FETCHING:
                yield from self._fetch(job.sources[placed].name, placed, misses=misses)
            elif self._stage is Stage.RELEASING:  # It may have been jogged since it was stopped.
                yield from self._enter(tray, Phase.CARRYING, Phase.PLACING)
            if self._stage is Stage.CARRYING:
                yield from self._carry(tray, placed)
            if self._stage is Stage.FETCHING:
                yield from self.wind_down()
                yield Milestone.MISS
                return
            yield Grip(False, Phase.PLACING)
            self._held_from = None
            if placed + 1 == len(job.sources):
                break
            self._note(placed + 1, Stage.FETCHING)
            if ends():
                return
        yield Milestone.RELEASE

    def wind_down(self, phase: Phase = Phase.STOPPING, *, rise: bool = True) -> Steps:
        """Put back what is in the gripper, open it, and rise."""
        if self._held_from and self._held_from in self._poses:
            # The note of the part's own order is gone if another order has begun.
            self._count.keep_note(self._count.note | {"held_from": self._held_from})
            yield from self._enter(self._held_from, phase, phase)
            self._note(int(self._count.note.get("placed", 0)), Stage.FETCHING)
        yield Grip(False, phase)
        self._held_from = None
        if rise and (spot := self._poses.inside(self._measure())):
            yield MoveTo(spot.above, phase)

    @property
    def _stage(self) -> Stage:
        return Stage(self._count.note.get("stage", Stage.FETCHING))

    def _fetch(self, source: str, placed: int, *, misses: bool) -> Steps:
        yield from self.wind_down(Phase.REACHING, rise=False)
        yield from self._enter(source, Phase.REACHING, Phase.GRASPING)
        if not misses and (yield Grip(True, Phase.GRASPING)):
            self._held_from = source
            self._note(placed, Stage.CARRYING)

    def _carry(self, tray: str, placed: int) -> Steps:
        yield from self._enter(tray, Phase.CARRYING, Phase.PLACING)
        # Only closing again shows whether the part has been lost on the way.
        if (yield Grip(True, Phase.PLACING)):
            self._note(placed, Stage.RELEASING)
        else:
            self._held_from = None
            self._note(placed, Stage.FETCHING)

    def _enter(self, name: str, travelling: Phase, descending: Phase) -> Steps:
        spot, inside = self._poses[name], self._poses.inside(self._measure())
        if inside is None or (inside.above, inside.down) != (spot.above, spot.down):
            if inside:
                yield MoveTo(inside.above, travelling)
            yield MoveTo(spot.above, travelling)
        yield MoveTo(spot.down, descending)

    def _note(self, placed: int, stage: Stage) -> None:
        held_from = self._held_from if stage is Stage.CARRYING else None
        self._count.keep_note({"placed": placed, "stage": stage.value, "held_from": held_from})
