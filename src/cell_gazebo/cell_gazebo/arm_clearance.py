"""Warnings about bins and trays that an arm cannot get into, or between, without a collision.

The arm is taken as a cloud of balls, at many points of each straight move in joint space.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from cell_gazebo.parts import part
from cell_gazebo.robots import arm
from cell_gazebo.robots.arm_model import arm_base
from cell_gazebo.shapes import BRASS, Form, Shape
from cell_gazebo.world import boxes
from cell_gazebo.world.obstacles import obstacles
from cell_model.errors import Problem, quote
from cell_model.plant.plant import Plant
from cell_model.plant.resources import Cobot
from cobot_sim.kinematics import Angles
from cobot_sim.layout import GRASP_HEIGHT, Layout, Spot
from cobot_sim.models import FINGERS_OPEN, Model

Array = NDArray[np.float64]

_STRIDE = 0.04
"""The most radians that a joint turns between two postures that are checked."""

_GRAIN = 0.03
"""The most metres between two points on the edge of a block."""

_RESTING = 0.002
"""Metres by which the part in the gripper counts as shorter, since it stands in its bin."""


def find_collisions(plant: Plant) -> list[Problem]:
    """Return each thing that an arm would hit, in a plant where the arms reach everything.

    An arm with a URDF or with taught poses goes ways of its own, and is not checked.
    """
    if plant.floor is None:
        return []
    computed = (cobot for cobot in plant.cobots if not (cobot.urdf or cobot.poses))
    return [problem for cobot in computed for problem in _collisions(plant, cobot)]


def _collisions(plant: Plant, cobot: Cobot) -> Iterator[Problem]:
    layout = Layout(plant, cobot.id)
    unhit = obstacles(plant, cobot)
    base = np.array(arm_base(plant, cobot.id))
    balls = _balls(layout.model)
    radii = np.concatenate([link[:, 3] for link in balls])
    for words, start, end in _moves(list(layout.spots.values())):
        count = math.ceil(np.abs(np.subtract(end, start)).max() / _STRIDE) + 1
        centres = base + _centres(layout.model, balls, np.linspace(start, end, count))
        # Each ball's lowest point in the move: most pass high over most things.
        lowest = centres[..., 2].min(axis=0) - radii
        for obstacle in list(unhit):
            for shape in obstacle.shapes:
                low = lowest < shape.at[2] + shape.extent[2] / 2
                if low.any() and _hits(shape, centres[:, low], radii[low]):
                    unhit.remove(obstacle)
                    message = f"{quote(cobot.id)} would hit {obstacle.name} on its way {words}."
                    yield Problem(obstacle.location, f"{message} Move one of them.")
                    break


def _moves(spots: Sequence[Spot]) -> Iterator[tuple[str, Angles, Angles]]:
    """After a stop or a failed pick, the arm may go from any spot to any other."""
    for spot in spots:
        yield f"down into {quote(spot.name)}", spot.above, spot.down
    for a, b in combinations(spots, 2):
        yield f"from {quote(a.name)} to {quote(b.name)}", a.above, b.above


def _balls(model: Model) -> list[Array]:
    """Return x, y, z and radius of each link's balls. The gripper is open, and yet has a part."""
    parts = arm.parts(model)
    links = [[ball for shape in one.shapes for ball in _fill(shape)] for one in parts[:6]]
    for finger in parts[6:]:
        origin = np.add(finger.at, np.multiply(finger.axis, FINGERS_OPEN))
        links[-1] += [ball + np.append(origin, 0) for ball in _fill(finger.shapes[0])]
    beyond = GRASP_HEIGHT - boxes.SKIN - part.SIZE[2] / 2 - _RESTING
    links[-1] += _fill(Shape(Form.BOX, part.SIZE, (0, 0, arm.tool_point(model)[2] + beyond), BRASS))
    return [np.array(link) for link in links]


def _fill(shape: Shape) -> list[Array]:
    """Return points along the edges of a block, or balls along the axis of a rod."""
    if shape.form is Form.BOX:
        ticks = [np.linspace(-s / 2, s / 2, math.ceil(s / _GRAIN) + 1) for s in shape.size]
        on_edges = (
            point
            for point in product(*ticks)
            if sum(abs(at) == s / 2 for at, s in zip(point, shape.size, strict=True)) > 1
        )
        return [np.append(np.add(shape.at, point), 0) for point in on_edges]
    radius, length = shape.size[0] / 2, shape.size[2]
    axis = _turn(1, np.array(shape.rpy[1])) @ _turn(0, np.array(shape.rpy[0]))[:, 2]
    half = max(length / 2 - radius / 2, 0.0)
    along = np.linspace(-half, half, math.ceil(2 * half / radius) + 1)
    return [np.append(shape.at + axis * at, radius) for at in along]


def _centres(model: Model, balls: Sequence[Array], postures: Array) -> Array:
    """Return where each ball is in each posture, from the arm's base."""
    origin = np.zeros((len(postures), 3))
    axes = np.tile(np.eye(3), (len(postures), 1, 1))
    centres = []
    for link, own, angles in zip(arm.parts(model), balls, postures.T, strict=False):
        origin = origin + axes @ link.at
        axes = axes @ _turn(0, np.array(link.roll)) @ _turn(2, angles)
        centres.append(origin[:, None] + own[:, :3] @ axes.swapaxes(1, 2))
    return np.concatenate(centres, axis=1)


def _hits(shape: Shape, centres: Array, radii: Array) -> bool:
    """Return whether a ball reaches into the upright box around a shape."""
    local = (centres - shape.at) @ _turn(2, np.array(shape.rpy[2]))
    outside = np.maximum(np.abs(local) - np.divide(shape.extent, 2), 0)
    return bool(((outside**2).sum(axis=-1) <= radii**2).any())


def _turn(axis: int, angles: Array) -> Array:
    """Return the matrix of a turn about x, y or z, or one for each of several angles."""
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.zeros((*angles.shape, 3, 3))
    matrix[..., axis, axis] = 1
    matrix[..., a, a] = matrix[..., b, b] = np.cos(angles)
    matrix[..., b, a] = np.sin(angles)
    matrix[..., a, b] = -np.sin(angles)
    return matrix
