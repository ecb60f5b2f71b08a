"""What the arm does, as lists of steps: move a unit, work at a tray, miss a grasp, wind down."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from cobot_sim.kinematics import Angles
from cobot_sim.layout import Route, Spot
from cobot_sim.models import FINGER_JOINTS, FINGERS_ON_KIT, FINGERS_OPEN, Joint
from cobot_sim.moves import JointState, Move, Posture, braking, fastest


class Phase(Enum):
    """What the arm is doing, as the action's feedback names it."""

    REACHING = "reaching"
    GRASPING = "grasping"
    CARRYING = "carrying"
    PLACING = "placing"
    STOPPING = "stopping"


class Milestone(Enum):
    """What is settled when a step ends."""

    MISS = auto()
    RELEASE = auto()


@dataclass(frozen=True)
class Step:
    """One move. `held` are the bins whose parts are in the gripper until it ends.

    `inside` is the bin or tray that the tool must rise from before it may travel.
    """

    move: Move
    phase: Phase
    held: tuple[Spot, ...]
    inside: Spot | None
    milestone: Milestone | None = None


def duration(steps: Sequence[Step]) -> float:
    """Return the seconds that steps take, one after the other."""
    return sum(step.move.duration for step in steps)


def empty_handed(angles: Angles) -> Posture:
    """Return the posture with the arm at these angles and the gripper open."""
    return angles + (FINGERS_OPEN,) * len(FINGER_JOINTS)


def unit(start: Posture, route: Route, seconds: float = 0.0) -> tuple[Step, ...]:
    """Return the steps of one unit, which take `seconds`, or longer if the limits demand it."""
    if not route.bins:
        return _work_at_tray(start, route, seconds)
    script = _Script(start, route)
    for count, spot in enumerate(route.bins, start=1):
        script.enter(spot, Phase.REACHING, Phase.GRASPING)
        script.grip(route.bins[:count], Phase.GRASPING)
        script.rise(Phase.GRASPING)
    script.enter(route.tray, Phase.CARRYING, Phase.PLACING)
    script.grip((), Phase.PLACING, Milestone.RELEASE)
    script.rise(Phase.PLACING)
    # The last lift is never slowed, so that the kit lies on the tray just before the unit ends.
    *work, lift = script.steps
    factor = max(1.0, (seconds - lift.move.duration) / duration(work))
    return (*(replace(step, move=step.move.stretched(factor)) for step in work), lift)


def miss(start: Posture, route: Route, seconds: float) -> tuple[Step, ...]:
    """Return the steps of an attempt that comes up empty from the first bin, timed like `unit`."""
    script = _Script(start, route)
    script.enter(route.bins[0], Phase.REACHING, Phase.GRASPING)
    script.rise(Phase.STOPPING)
    factor = max(1.0, seconds / duration(script.steps))
    *steps, last = (replace(step, move=step.move.stretched(factor)) for step in script.steps)
    return (*steps, replace(last, milestone=Milestone.MISS))


def wind_down(
    state: JointState, route: Route, held: tuple[Spot, ...], inside: Spot | None
) -> tuple[Step, ...]:
    """Return the quickest steps that brake, put every part back and leave the tool raised."""
    brake = braking(state, route.joints)
    script = _Script(brake.end, route, held, inside)
    script.steps.append(Step(brake, Phase.STOPPING, held, inside))
    script.grip(held, Phase.STOPPING)  # The fingers may have stopped half way.
    while script.held:
        script.enter(script.held[-1], Phase.STOPPING, Phase.STOPPING)
        script.grip(script.held[:-1], Phase.STOPPING)
    script.rise(Phase.STOPPING)
    return tuple(script.steps)


def interrupted(step: Step, elapsed: float, joints: Sequence[Joint]) -> tuple[Step, Step]:
    """Return the step that brakes at some seconds into another, and the one that completes that."""
    brake = braking(step.move.state(elapsed), joints)
    rest = fastest(brake.end, step.move.end, joints)
    left = step.move.duration - elapsed
    if not rest.duration:
        rest = replace(rest, cruising=left)
    elif rest.duration < left:
        rest = rest.stretched(left / rest.duration)
    return Step(brake, Phase.STOPPING, step.held, step.inside), replace(step, move=rest)


def _work_at_tray(start: Posture, route: Route, seconds: float) -> tuple[Step, ...]:
    """The tool goes down at full speed, and stays there for the rest of the unit's time."""
    script = _Script(start, route)
    script.enter(route.tray, Phase.REACHING, Phase.REACHING)
    down = script.posture
    script.rise(Phase.PLACING)
    *approach, lift = script.steps
    stay = Move(down, down, cruising=max(0.0, seconds - duration(script.steps)))
    return (*approach, Step(stay, Phase.PLACING, (), route.tray, Milestone.RELEASE), lift)


@dataclass
class _Script:
    """Collects steps at full speed, each from where the last one ended."""

    posture: Posture
    route: Route
    held: tuple[Spot, ...] = ()
    inside: Spot | None = None
    steps: list[Step] = field(default_factory=list)

    def enter(self, spot: Spot, travelling: Phase, descending: Phase) -> None:
        if self.inside != spot:
            self.rise(travelling)
            self._move_arm(spot.above, travelling)
        self.inside = spot
        self._move_arm(spot.down, descending)

    def rise(self, phase: Phase) -> None:
        if self.inside:
            self._move_arm(self.inside.above, phase)
            self.inside = None

    def grip(
        self, held: tuple[Spot, ...], phase: Phase, milestone: Milestone | None = None
    ) -> None:
        # The fingers close further at each bin, so they never open on what they have gathered.
        share = len(held) / len(self.route.bins) if held else 0.0
        finger = FINGERS_OPEN + (FINGERS_ON_KIT - FINGERS_OPEN) * share
        end = self.posture[: -len(FINGER_JOINTS)] + (finger,) * len(FINGER_JOINTS)
        self._move(end, phase, milestone)
        self.held = held

    def _move_arm(self, angles: Angles, phase: Phase) -> None:
        self._move(angles + self.posture[len(angles) :], phase)

    def _move(self, end: Posture, phase: Phase, milestone: Milestone | None = None) -> None:
        move = fastest(self.posture, end, self.route.joints)
        self.steps.append(Step(move, phase, self.held, self.inside, milestone))
        self.posture = end
