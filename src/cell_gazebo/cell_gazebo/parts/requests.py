"""The changes that the scene asks of Gazebo's models. Each does no harm if it is repeated."""

from dataclasses import dataclass

from cell_gazebo.shapes import Colour, Vector


@dataclass(frozen=True)
class Create:
    """Make a part, unless there is one of that name."""

    name: str
    at: Vector
    heading: float
    colour: Colour


@dataclass(frozen=True)
class Move:
    """Put a model somewhere else, upright."""

    name: str
    at: Vector
    heading: float


@dataclass(frozen=True)
class Remove:
    """Take a model out of the world."""

    name: str


Request = Create | Move | Remove
