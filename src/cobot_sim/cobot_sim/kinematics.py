"""The joint angles that put the tool at a point, in the frame of the arm's base.

That is frame 0 of the Denavit-Hartenberg table, which the maker's controller calls `base`.
Its axes are parallel to the floor's, and z is the height above the table.
"""

import math

from cobot_sim.ur5e import GRIPPER_LENGTH, LINKS

Vector = tuple[float, float, float]
Angles = tuple[float, ...]

_SHOULDER_HEIGHT = LINKS[0].d
_UPPER_ARM = -LINKS[1].a
_FOREARM = -LINKS[2].a
_WRIST_ASIDE = LINKS[3].d
_WRIST_AHEAD = LINKS[4].d
_WRIST_ABOVE_TOOL = LINKS[5].d + GRIPPER_LENGTH


def inverse(tool: Vector, least_pan: float = -math.pi) -> Angles:
    """Return the angles that put the tool at a point, pointing down, or raise ValueError.

    Of the eight solutions this is always the one with the elbow up and the wrist ahead of the
    forearm, so a straight line between two results keeps the tool upright and meets no
    singularity. The last joint stays at 0, and the first within one turn above `least_pan`.
    """
    x, y, z = tool
    radius = math.hypot(x, y)
    if radius < _WRIST_ASIDE:
        raise ValueError(f"{tool} is too near the axis of the arm's base")
    # With the tool upright, what is left is a two-link arm in a vertical plane.
    ahead = math.sqrt(radius**2 - _WRIST_ASIDE**2) - _WRIST_AHEAD
    above = z + _WRIST_ABOVE_TOOL - _SHOULDER_HEIGHT
    bend = (ahead**2 + above**2 - _UPPER_ARM**2 - _FOREARM**2) / (2 * _UPPER_ARM * _FOREARM)
    if abs(bend) > 1:
        raise ValueError(f"{tool} is out of the arm's reach")
    elbow = math.acos(bend)
    lift = -math.atan2(above, ahead) - math.atan2(
        _FOREARM * math.sin(elbow), _UPPER_ARM + _FOREARM * bend
    )
    # The links have negative `a`: at a pan of 0, the arm points along -x.
    pan = math.atan2(y, x) + math.pi - math.asin(_WRIST_ASIDE / radius)
    pan = least_pan + (pan - least_pan) % math.tau
    return (pan, lift, elbow, -math.pi / 2 - lift - elbow, -math.pi / 2, 0.0)
