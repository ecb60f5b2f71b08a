"""What an arm under ros2_control tells the cell."""

from dataclasses import dataclass

AWAITS_RESUME = "motion"
"""The name of the check that an arm fails from a stop of its own until the cell is resumed."""


@dataclass(frozen=True)
class ArmPose:
    """Where an arm stands. `ArmPose.msg` defines each field."""

    spots: tuple[str, ...]
    joints: tuple[str, ...] = ()
    positions: tuple[float, ...] = ()
