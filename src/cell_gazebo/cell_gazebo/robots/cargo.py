"""What the arm and the MAUs are seen to carry, and the commands that show it in Gazebo."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cell_gazebo.robots.arm import KIT_JOINT
from cell_gazebo.robots.mau import CargoBox, cargo_boxes
from cell_model.plant.floor import Floor
from cell_model.state.supply import StepAction, Trip
from cobot_sim.models import FINGER_JOINTS, FINGERS_OPEN

_LARGEST_VALUE = 1000.0
_CLOSED_BELOW = FINGERS_OPEN - 1e-6


@dataclass(frozen=True)
class Waypoint:
    """The joints' positions and velocities, some seconds after a trajectory's start."""

    time: float
    positions: tuple[float, ...]
    velocities: tuple[float, ...] = ()


@dataclass(frozen=True)
class Command:
    """A trajectory for Gazebo, which starts it on arrival."""

    joints: tuple[str, ...]
    waypoints: tuple[Waypoint, ...]


def trajectory_flaw(joints: Sequence[str], waypoints: Sequence[Waypoint]) -> str | None:
    """Return why Gazebo's controller, which checks nothing, must not be given a trajectory."""
    for point in waypoints:
        if len(point.positions) != len(joints) or len(point.velocities) not in (0, len(joints)):
            return "a point does not have one value for each joint"
        if not all(abs(value) < _LARGEST_VALUE for value in (*point.positions, *point.velocities)):
            return "a joint's position or speed is absurd, or no number"
    return None


def arm_command(joints: Sequence[str], waypoints: Sequence[Waypoint], elapsed: float) -> Command:
    """Return what is left of a trajectory that began `elapsed` seconds ago, with the kit added."""
    fingers = [joints.index(finger.name) for finger in FINGER_JOINTS if finger.name in joints]

    def with_kit(point: Waypoint) -> Waypoint:
        closed = any(at < _CLOSED_BELOW for i, at in enumerate(point.positions) if i in fingers)
        return Waypoint(
            max(point.time - elapsed, 0.0),
            (KIT_JOINT.upper if closed else 0.0, *point.positions),
            (0.0, *point.velocities),
        )

    ahead = [point for point in waypoints if point.time >= elapsed] or waypoints[-1:]
    # The kit comes first, because a trajectory may leave its velocities out.
    return Command((KIT_JOINT.name, *joints), tuple(map(with_kit, ahead)))


def boxes_on_board(floor: Floor, trips: Iterable[Trip], mau: str) -> list[CargoBox]:
    """Return the boxes to show on a MAU: the next full one that it unloads, and a plain one.

    That stands for an empty box, and for the load of a transport.
    """
    steps = [step for trip in trips if trip.mau == mau for step in trip.steps[trip.done :]]

    def carried(load: StepAction, unload: StepAction) -> list[str]:
        # Decided by the remaining steps: a trip that returns a box has no step that loads it.
        first: dict[str, StepAction] = {}
        for step in steps:
            if step.action in {load, unload}:
                first.setdefault(step.subject, step.action)
        return [box for box, action in first.items() if action is unload]

    types = {box.id: box.type for box in floor.boxes}
    by_type = cargo_boxes(floor)
    full = carried(StepAction.LOAD_FULL, StepAction.UNLOAD_FULL)
    shown = [by_type[types[box]] for box in full if box in types][:1]
    empty = carried(StepAction.LOAD_EMPTY, StepAction.UNLOAD_EMPTY)
    if empty or carried(StepAction.LOAD, StepAction.UNLOAD):
        shown.append(by_type[None])
    return shown


def shelf_command(floor: Floor, shown: Sequence[CargoBox]) -> Command:
    """Return the command that raises these boxes, and hides the others."""
    every = cargo_boxes(floor).values()
    positions = tuple(box.travel if box in shown else 0.0 for box in every)
    return Command(tuple(box.joint for box in every), (Waypoint(0.0, positions),))
