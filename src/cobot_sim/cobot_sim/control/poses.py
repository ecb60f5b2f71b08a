"""The joint positions at each of an arm's spots: as they were taught, or else as computed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cell_model.errors import InputError, quote
from cell_model.files.pose_file import HEIGHTS, Poses, read_poses
from cell_model.state.status import Check
from cobot_sim.kinematics import Angles
from cobot_sim.layout import Spot
from cobot_sim.models import Joint

_NEAR = 0.05
"""Radians or metres within which the joints count as being on the way into a spot."""

_MOST_NAMED = 6


class ArmPoses:
    """Follows the file of taught poses, and the full turns by which the joints are off."""

    def __init__(self, joints: Sequence[Joint], file: Path | None, *, computed: bool) -> None:
        self._joints = joints
        self._file = file
        self._is_computed = computed
        self._layout: Mapping[str, Spot] = {}
        self._read_at: object = None
        self._spots: dict[str, Spot] = {}
        self._lack: str | None = None
        self._turns: Angles = (0.0,) * len(joints)

    @property
    def names(self) -> tuple[str, ...]:
        """The spots that the arm needs."""
        return tuple(self._layout)

    def __getitem__(self, name: str) -> Spot:
        spot = self._spots[name]
        above, down = (_shifted(angles, self._turns) for angles in (spot.above, spot.down))
        return Spot(above, down, name=name)

    def __contains__(self, name: str) -> bool:
        return name in self._spots

    def use(self, layout: Mapping[str, Spot]) -> None:
        """Take the spots of a plant."""
        self._layout = layout
        self._load()

    def refresh(self) -> None:
        """Read the file again, if it has changed."""
        if self._stamp() != self._read_at:
            self._load()

    def check(self) -> Check:
        """Return whether each spot has its poses."""
        return Check("poses", self._lack is None, self._lack or ", ".join(self._spots))

    def align(self, measured: Angles) -> None:
        """Move the poses by whole turns to where the joints are, as far as their limits allow."""
        poses = [angles for spot in self._spots.values() for angles in (spot.above, spot.down)]
        turns = []
        for joint, at, used in zip(self._joints, measured, zip(*poses, strict=True), strict=True):
            shift = math.tau * round((at - (min(used) + max(used)) / 2) / math.tau)
            fits = joint.lower <= min(used) + shift and max(used) + shift <= joint.upper
            turns.append(shift if fits else 0.0)
        self._turns = tuple(turns)

    def inside(self, measured: Angles) -> Spot | None:
        """Return the spot that the tool must rise from before it may travel, if any."""
        spots = [self[name] for name in self._spots]
        nearest = min(spots, key=lambda spot: _off_line(measured, spot.above, spot.down))
        return nearest if _off_line(measured, nearest.above, nearest.down) < _NEAR else None

    def _stamp(self) -> object:
        try:
            status = self._file.stat() if self._file else None
        except OSError:
            return None
        return status and (status.st_ino, status.st_mtime_ns, status.st_size)

    def _load(self) -> None:
        self._read_at = self._stamp()
        try:
            taught = read_poses(self._file) if self._file else Poses()
            found = {name: list(self._poses_at(taught, name)) for name in self._layout}
        except InputError as error:
            self._lack = str(error).partition("\n")[0].rstrip(".")
            return
        self._spots = {
            name: Spot(above, down, name=name)
            for name, (above, down) in found.items()
            if above and down
        }
        missing = [
            f"{name} {height}"
            for name, poses in found.items()
            for height, pose in zip(HEIGHTS, poses, strict=True)
            if not pose
        ]
        more = ", ..." if len(missing) > _MOST_NAMED else ""
        lack = f"it has no pose for {', '.join(missing[:_MOST_NAMED])}{more}. Use 'cell teach'"
        self._lack = lack if missing else None

    def _poses_at(self, taught: Poses, name: str) -> Iterator[Angles]:
        """Yield the poses above and down, with an empty one for each that is missing."""
        for height in HEIGHTS:
            pose = getattr(taught.spots.get(name), height, None)
            if pose is None:
                yield getattr(self._layout[name], height) if self._is_computed else ()
                continue
            for joint in self._joints:
                if not joint.lower <= pose.get(joint.name, math.nan) <= joint.upper:
                    raise InputError(
                        f"{self._file}: {name} {height} has no position for {quote(joint.name)} "
                        "within its limits. Teach it again."
                    )
            yield tuple(pose[joint.name] for joint in self._joints)


def _shifted(angles: Angles, shifts: Angles) -> Angles:
    return tuple(angle + shift for angle, shift in zip(angles, shifts, strict=True))


def _off_line(point: Angles, start: Angles, end: Angles) -> float:
    """Return the distance in joint space from a point to the line between two others."""
    length = math.dist(start, end) ** 2
    along = sum((p - a) * (b - a) for p, a, b in zip(point, start, end, strict=True))
    share = min(max(along / length, 0.0), 1.0) if length else 0.0
    return math.dist(point, [a + (b - a) * share for a, b in zip(start, end, strict=True)])
