from pathlib import Path

import pytest
import yaml

from cell_gazebo.arm_clearance import find_collisions
from cell_model.files.plant_file import read_plant

EXAMPLES = Path(__file__).parents[3] / "examples"


def collisions(tmp_path, *, boxes=None, walls=(), cobot=None):
    """Those of the pump shop, whose arm stands at (9.5, 5), with some changes."""
    plant = yaml.safe_load((EXAMPLES / "pump_cell/plant.yaml").read_text())
    plant["cobots"][0] |= cobot or {}
    floor = plant["floor"]
    floor["walls"] = list(walls)
    for box in floor["boxes"]:
        if box["id"] in (boxes or {}):
            box["at"] = boxes[box["id"]]
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump(plant))
    return find_collisions(read_plant(tmp_path / "plant.yaml").plant)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*/plant.yaml")), ids=lambda f: f.parent.name)
def test_the_examples_are_clear(file):
    assert find_collisions(read_plant(file).plant) == []


def test_a_wall_between_a_bin_and_a_tray_is_named_with_the_way(tmp_path):
    # It is 0.45 m higher than the table, and the tool travels at 0.19 m.
    (problem,) = collisions(tmp_path, walls=[[[9.2, 5.5], [9.0, 5.9]]])
    assert problem.location == ("floor", "walls", 0)
    assert problem.message.startswith("'cobot1' would hit the wall on its way from 'bin/")


def test_a_wall_just_beyond_the_arm_is_no_obstacle(tmp_path):
    assert collisions(tmp_path, walls=[[[10.5, 4.5], [10.5, 5.5]]]) == []


@pytest.mark.parametrize(("aside", "hit"), [(0.12, True), (0.23, False)])
def test_the_gripper_does_not_get_into_a_tray_with_a_box_over_its_middle(tmp_path, aside, hit):
    # The shared buffer is at (10.02, 5). A box is 0.22 m wide.
    problems = collisions(tmp_path, boxes={"impellers": [10.02, 5 + aside]})
    message = "'cobot1' would hit box 'impellers' on its way down into 'tray'. Move one of them."
    assert (message in [problem.message for problem in problems], bool(problems)) == (hit, hit)


def test_an_arm_with_taught_poses_is_not_checked(tmp_path):
    wall = [[9.2, 5.5], [9.0, 5.9]]
    assert collisions(tmp_path, walls=[wall], cobot={"poses": "poses.yaml"}) == []
