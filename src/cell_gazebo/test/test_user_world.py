"""The world with a user's world, map or robots."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from cell_gazebo.user_world import read_world
from cell_gazebo.world.clearance import find_warnings
from cell_gazebo.world_files import write_world
from cell_model.errors import InputError
from cell_model.files.map_file import read_map
from cell_model.files.plant_file import read_plant
from cell_model.plant.floor_map import FloorMap, Occupancy
from cell_model.plant.geometry import Pose
from cell_model.plant.robots import Nav2

PLANT = read_plant(Path(__file__).parents[3] / "examples/pump_cell/plant.yaml").plant


def with_first_mau(**changes):
    first, second = PLANT.floor.maus
    return PLANT.changed(floor=PLANT.floor.changed(maus=(first.changed(**changes), second)))


def user_world(folder, content, version="1.9"):
    text = f"<sdf version='{version}'>\n<world name='hall'>{content}</world></sdf>"
    (folder / "hall.sdf").write_text(f"\n<?xml version='1.0'?>{text}")
    return read_world(folder / "hall.sdf")


def merged(folder, content, **options):
    write_world(PLANT, folder / "out", into=user_world(folder, content), **options)
    return ElementTree.parse(folder / "out/world.sdf").find("world")


def test_the_models_go_into_the_users_world_without_the_room(tmp_path):
    world = merged(tmp_path, "<model name='shelf'/>")
    names = [model.get("name") for model in world.findall("model")]
    assert names == ["shelf", "factory-floor", "cobot1", "mau1", "mau2"]
    assert (world.get("name"), world.find("light"), world.find("gui")) == ("hall", None, None)
    parts = {part.get("name").partition("_")[0] for part in world.iter("visual")}
    assert ({"table", "rack", "lanes"} - parts, {"edge", "ground"} & parts) == (set(), set())


def test_only_the_systems_that_are_missing_are_added(tmp_path):
    own = (
        "<plugin name='ignition::gazebo::systems::Physics'/><plugin name='gz::sim::systems::Imu'/>"
    )
    plugins = merged(tmp_path, own, lidar=True).findall("plugin")
    names = [plugin.get("name").rpartition(":")[2] for plugin in plugins]
    assert names == ["Physics", "Imu", "UserCommands", "SceneBroadcaster", "Sensors"]


@pytest.mark.parametrize(("given", "used"), [(None, "0.01"), ("0.003", "0.003"), ("0.1", "0.01")])
def test_the_speed_is_set_and_only_a_short_step_is_kept(tmp_path, given, used):
    physics = f"<physics><max_step_size>{given}</max_step_size></physics>" if given else ""
    (found,) = merged(tmp_path, physics, speed=0.5).findall("physics")
    assert (found.findtext("max_step_size"), found.findtext("real_time_factor")) == (used, "0.5")


def test_files_beside_the_world_are_still_found_and_other_uris_stay(tmp_path):
    (tmp_path / "rack.dae").touch()
    uris = ["rack.dae", "file://rack.dae", "model://rack", "elsewhere/rack.dae"]
    world = merged(tmp_path, "".join(f"<include><uri> {uri} </uri></include>" for uri in uris))
    assert [uri.text for uri in world.iter("uri")] == [str(tmp_path / "rack.dae")] * 2 + uris[2:]


def test_what_only_gazebos_parser_allows_is_read(tmp_path):
    world = user_world(tmp_path, "<!-- gz topic --echo --><model name='a' gz:type='b'/>")
    write_world(PLANT, tmp_path / "out", into=world)
    assert 'gz:type="b"' in (tmp_path / "out/world.sdf").read_text()


@pytest.mark.parametrize(
    ("content", "version", "words"),
    [
        ("<!--\n--><model>", "1.9", r"hall\.sdf:4: is not XML: mismatched tag"),
        ("<xacro:if value='1'/>", "1.9", "is a xacro template"),
        ("</world><world>", "1.9", "is no SDF world"),
        ("", "1.4", "is SDF 1.4. Convert it"),
        ("<include><name>mau2</name></include>", "1.10", "has a model 'mau2' already"),
    ],
)
def test_a_world_that_cannot_take_the_cell_is_refused(tmp_path, content, version, words):
    with pytest.raises(InputError, match=words):
        write_world(PLANT, tmp_path / "out", into=user_world(tmp_path, content, version))


@pytest.mark.parametrize("own_world", [False, True])
def test_nav2_gets_the_users_map_upright_with_what_the_cell_adds_to_the_world(tmp_path, own_world):
    cells = np.zeros((150, 120), np.uint8)
    cells[80, 60] = Occupancy.OCCUPIED
    turned = FloorMap(cells, 0.1, Pose(14, -1, np.pi / 2))
    into = user_world(tmp_path, "") if own_world else None
    write_world(PLANT, tmp_path / "out", floor_map=turned, into=into)
    written = read_map(tmp_path / "out/map.yaml")
    pillar, table, edge, aisle = (5.95, 5.05), (9.5, 5), (-0.05, 5), (4, 5)
    solid = [bool(written.obstacle_near([at], 0.01)) for at in (pillar, table, edge, aisle)]
    assert (written.origin.heading, solid) == (0, [True, True, not own_world, False])


def test_the_users_map_is_never_overwritten(tmp_path):
    write_world(PLANT, tmp_path)
    with pytest.raises(InputError, match=r"map\.yaml: would be overwritten"):
        write_world(PLANT, tmp_path, floor_map=read_map(tmp_path / "map.yaml"))


def test_someone_elses_robot_gets_no_model_no_bridge_and_no_plan(tmp_path):
    write_world(with_first_mau(nav2=Nav2()), tmp_path, lidar=True)
    for name in ("world.sdf", "bridge.yaml"):
        text = (tmp_path / name).read_text()
        assert ("mau1" in text, "mau2" in text) == (False, True)
    topics = {word for word in (tmp_path / "cell.rviz").read_text().split() if "/mau1/" in word}
    assert topics == {"/cell/mau1/markers", "/cell/mau1/robot_description"}


def test_the_room_that_is_needed_grows_with_the_largest_mau():
    messages = [warning.message for warning in find_warnings(with_first_mau(radius=0.7))]
    assert messages
    assert all("a MAU needs 0.8 m" in message for message in messages)
