"""The file of an arm's taught poses."""

from pathlib import Path

import yaml
from pydantic import Field, ValidationError

from cell_model.files.validation import explain
from cell_model.files.yaml_file import YamlFile
from cell_model.plant.fields import Id, Section

HEIGHTS = ("above", "down")

_NOTE = "# Written by `cell teach`: each joint's position above a spot, and down in it.\n"


class TaughtSpot(Section):
    """By joint, the positions above a bin or a tray, and where the gripper grasps or lets go."""

    above: dict[Id, float] | None = None
    down: dict[Id, float] | None = None


class Poses(Section):
    """The taught poses, by spot."""

    spots: dict[str, TaughtSpot] = Field(default_factory=dict)

    def with_pose(self, spot: str, height: str, pose: dict[str, float]) -> "Poses":
        """Return these poses with one more, or one replaced."""
        taught = self.spots.get(spot, TaughtSpot()).changed(**{height: pose})
        return self.changed(spots=self.spots | {spot: taught})

    def text(self) -> str:
        """Return the file's content."""
        values = self.model_dump(exclude_none=True)
        return _NOTE + yaml.safe_dump(values, sort_keys=False, allow_unicode=True)


def read_poses(path: Path) -> Poses:
    """Return a file's poses, which are none until it exists, or raise InputError."""
    if not path.exists():
        return Poses()
    source = YamlFile(path)
    try:
        return Poses.model_validate(source.data or {})
    except ValidationError as error:
        raise source.error(explain(error, Poses)) from None
