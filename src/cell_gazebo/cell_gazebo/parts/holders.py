"""Where parts lie in one arm's bins, trays and fixtures, in the floor's frame."""

import math
from dataclasses import dataclass

from cell_gazebo.parts import part
from cell_gazebo.robots.arm_model import arm_base
from cell_gazebo.shapes import BRASS, Colour, Vector
from cell_gazebo.world import boxes
from cell_gazebo.world.room import floor_of
from cell_model.plant.geometry import offset
from cell_model.plant.plant import Plant
from cobot_sim.kinematics import forward
from cobot_sim.layout import Layout

# Along the way of the fingers, and across. The middle row stays free for the gripper, and none
# touches the rim, however the tray is turned.
_PLACES = (
    *((along * 0.03, side * 0.068) for side in (-1, 1) for along in (-1, 0, 1)),
    *((along * 0.03, side * 0.04) for side in (-1, 1) for along in (-2, -1, 0, 1, 2)),
)


@dataclass(frozen=True)
class Holder:
    """A bin, a tray or a fixture, named as the arm's spot.

    `middle` is the centre of a part that the gripper takes or leaves there, and `heading` is the
    way in which the fingers move. `box` is the plant's, if it is one.
    """

    name: str
    middle: Vector
    heading: float
    box: str | None = None
    colour: Colour = BRASS

    @property
    def is_bin(self) -> bool:
        """Whether parts only come from it."""
        return self.name.partition("/")[0] == "bin"

    @property
    def places(self) -> list[Vector]:
        """Where a tray keeps its parts, clear of the gripper."""
        x, y, z = self.middle
        return [(*offset((x, y), self.heading, *place), z) for place in _PLACES]

    def holds(self, at: Vector) -> bool:
        """Return whether a part that is centred on a point is inside."""
        is_low = abs(at[2] - self.middle[2]) < part.SIZE[2] / 2
        return is_low and math.dist(at[:2], self.middle[:2]) < boxes.SIDE / 2


def find_holders(plant: Plant, cobot: str) -> dict[str, Holder]:
    """Return the holder at each of an arm's spots. Without a floor, several spots share one."""
    floor = floor_of(plant)
    station = floor.station_of[cobot].id
    colours = boxes.type_colours(floor)
    own = {f"bin/{box.part}": box for box in floor.boxes if box.station == station}
    layout = Layout(plant, cobot)
    x, y, z = arm_base(plant, cobot)
    by_middle: dict[Vector, Holder] = {}
    holders = {}
    for name, spot in layout.spots.items():
        tool = forward(spot.down, layout.model)
        middle = (x + tool.origin[0], y + tool.origin[1], z + boxes.SKIN + part.SIZE[2] / 2)
        heading = math.atan2(tool.x[1], tool.x[0])
        if box := own.get(name):
            holder = Holder(name, middle, heading, box.id, colours[box.type])
        else:
            holder = Holder(name, middle, heading)
        holders[name] = by_middle.setdefault(middle, holder)
    return holders
