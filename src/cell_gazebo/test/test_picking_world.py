"""The world of an arm that really picks."""

import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from cell_gazebo.parts.levels import level
from cell_gazebo.robots.arm_body import arm_body
from cell_gazebo.robots.arm_control import ArmDescription, picks_in_gazebo
from cell_gazebo.user_world import read_world
from cell_gazebo.world_sdf import world_sdf
from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.plant.resources import Cobot

FILE = Path(__file__).parents[3] / "examples/pump_cell/plant.yaml"
PLANT = read_plant(FILE).plant


def world(**options):
    return ET.fromstring(world_sdf(PLANT, lidar=False, speed=1, **options))


def test_the_arm_weighs_about_what_its_maker_says_and_each_moving_link_is_solid():
    links = arm_body(PLANT.cobots[0], Path("c.yaml"), "cell").findall("model/link")
    masses = [float(link.findtext("inertial/mass")) for link in links]
    assert sum(masses) == pytest.approx(20.6, rel=0.05)
    for link in links[1:]:
        solids = [solid.get("name") for solid in link.findall("collision")]
        assert solids == [one.text for one in link.findall("sensor/contact/collision")] != []
        a, b, c = sorted(float(moment.text) for moment in link.find("inertial/inertia"))
        assert 0 < c <= a + b


def test_the_body_has_the_joints_that_ros2_control_is_told_of():
    cobot = Cobot(id="cobot1", ros2_control={"joints": [f"j{number}" for number in range(6)]})
    body = arm_body(cobot, Path("c.yaml"), "hall")
    system = ArmDescription(PLANT, cobot, FILE).in_gazebo().find("ros2_control")
    moving = [one.get("name") for one in body.iter("joint") if one.get("type") != "fixed"]
    assert [one.get("name") for one in system.findall("joint")] == moving
    assert moving[0] == "j0"
    assert [one.text for one in body.find(".//ros")] == ["/hall/cobot1", "/clock:=/hall/clock"]


@pytest.mark.parametrize(
    ("settings", "picks"),
    [
        ({"model": "ur10e", "ros2_control": {"gripper": {"parallel": True}}}, True),
        ({"urdf": "a.urdf", "poses": "p.yaml"}, False),
        ({"ros2_control": {"action": "/own"}}, False),
        ({"ros2_control": {"gripper": {"open": 0.8}}}, False),
    ],
)
def test_only_our_own_arms_and_gripper_have_a_body(settings, picks):
    assert picks_in_gazebo(Cobot(id="a", **settings)) is picks


def test_only_a_world_with_a_picking_arm_has_solid_bins_and_levels():
    def floor_of_a_bin(root):
        poses = (one.findtext("pose") for one in root.iter("collision"))
        return any(pose.startswith("8.98 5 0.756 ") for pose in poses)

    def names(root):
        return {model.get("name") for model in root.iter("model")}

    plain, picking = world(), world(picking=["cobot1"])
    assert (floor_of_a_bin(plain), floor_of_a_bin(picking)) == (False, True)
    assert names(plain) - names(picking) == {"cobot1"}
    assert names(picking) - names(plain) == {f"box-level-{index}" for index in range(5)}


def test_a_box_s_heap_rises_from_under_its_floor_to_just_below_the_gripper_s_palm():
    heights = [level(PLANT.floor, PLANT.floor.boxes[1], n).at[2] for n in (0, 1, 20, 40, 80)]
    empty, one, half, full, overfull = heights
    assert empty < 0.762 < one
    assert half == pytest.approx((0.762 + full) / 2)
    assert 0.85 < full == overfull < 0.86


def test_a_user_s_world_may_not_have_a_model_named_like_the_spawned_arm(tmp_path):
    hall = tmp_path / "hall.sdf"
    hall.write_text('<sdf version="1.9"><world name="hall"><model name="cobot1"/></world></sdf>')
    with pytest.raises(InputError, match="has a model 'cobot1' already"):
        world(picking=["cobot1"], into=read_world(hall))
