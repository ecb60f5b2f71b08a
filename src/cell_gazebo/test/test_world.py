import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from cell_gazebo.world.clearance import find_warnings
from cell_gazebo.world_files import write_world
from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.plant.plant import Plant
from cobot_sim import motions
from cobot_sim.kinematics import forward, link_frames
from cobot_sim.layout import Layout
from cobot_sim.models import UR5E
from cobot_sim.simulated_arm import Motion

ROOT = Path(__file__).parents[3]
EXAMPLES = [
    "automotive",
    "pump_cell",
    "gearbox_cell",
    "valve_shop",
    "machining_cell",
    "welding_cell",
]
FILES = {"world.sdf", "map.yaml", "map.pgm", "bridge.yaml", "arm.urdf", "cell.rviz"}


def plant_path(example):
    return ROOT / "examples" / example / "plant.yaml"


def example(name="pump_cell"):
    return read_plant(plant_path(name)).plant


def edited(edit):
    data = example().model_dump(mode="json")
    edit(data["floor"])
    return Plant.model_validate(data)


def numbers(text):
    return [float(word) for word in text.split()]


def read_world(folder):
    return ElementTree.parse(folder / "world.sdf").find("world")


def read_map(folder):
    """Return whether a point is occupied, read as Nav2's map server reads it."""
    settings = yaml.safe_load((folder / "map.yaml").read_text())
    _, size, _, pixels = (folder / settings["image"]).read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    assert len(pixels) == width * height

    def occupied(*point):
        column, row = (
            math.floor((at - origin) / settings["resolution"])
            for at, origin in zip(point, settings["origin"], strict=False)
        )
        return 1 - pixels[(height - 1 - row) * width + column] / 255 > settings["occupied_thresh"]

    return occupied


def transform(x, y, z, roll, pitch, yaw):
    matrix = np.eye(4)
    for (a, b), angle in (((0, 1), yaw), ((2, 0), pitch), ((1, 2), roll)):
        turn = np.eye(4)
        turn[a, a] = turn[b, b] = math.cos(angle)
        turn[b, a], turn[a, b] = math.sin(angle), -math.sin(angle)
        matrix = matrix @ turn
    matrix[:3, 3] = x, y, z
    return matrix


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_stored_world_is_in_step_with_its_plant(name, tmp_path):
    write_world(example(name), tmp_path)
    stored = ROOT / "worlds" / name
    stale = [f for f in FILES if (stored / f).read_bytes() != (tmp_path / f).read_bytes()]
    assert not stale, f"Run: cell world examples/{name}/plant.yaml --out worlds/{name}"


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_have_no_warnings(name):
    assert find_warnings(example(name)) == []


def test_the_map_shows_walls_and_fixtures_where_the_plant_puts_them(tmp_path):
    plant = example("gearbox_cell")
    write_world(plant, tmp_path)
    occupied = read_map(tmp_path)
    edges = [(-0.02, 4), (13.02, 4), (6, -0.02), (6, 8.52)]
    assert all(occupied(*at) for at in [*edges, (4.9, 1), (8.7, 2.2), (6, 6), (0.9, 3.3)])
    free = [(0.02, 0.02), (12.98, 8.48), (4.9, 2.5), (4.8, 1), (5, 1), (4.9, 7.5)]
    assert not any(occupied(*at) for at in [*free, *plant.floor.places.values()])


@pytest.mark.parametrize("part", ["collision", "visual"])
def test_the_map_is_what_a_laser_or_a_bumper_meets(part, tmp_path):
    def slant(floor):
        floor["walls"] = [[[11, 1], [12.5, 3.1]]]
        floor["markets"][0]["at"] = [0.9, 7.1]

    write_world(edited(slant), tmp_path)
    occupied = read_map(tmp_path)
    xs, ys = np.meshgrid(np.arange(-0.075, 13.1, 0.05), np.arange(-0.075, 10.1, 0.05))
    cells = np.stack([xs.ravel(), ys.ravel(), np.full(xs.size, 0.2), np.ones(xs.size)])
    depth = np.full(xs.size, -np.inf)
    for solid in read_world(tmp_path).findall(f"model[static='true']/link/{part}"):
        if size := solid.findtext("geometry/box/size"):
            local = np.linalg.inv(transform(*numbers(solid.findtext("pose")))) @ cells
            inside = np.array(numbers(size))[:, None] / 2 - abs(local[:3])
            depth = np.maximum(depth, inside.min(axis=0))
    mapped = np.array([occupied(x, y) for x, y in cells[:2].T])
    assert mapped[depth > 0.001].all()
    assert not mapped[depth < -0.011].any()


def test_a_mau_starts_at_home_facing_its_lane_and_fits_its_radius(tmp_path):
    write_world(example(), tmp_path)
    model = read_world(tmp_path).find("model[@name='mau1']")
    assert numbers(model.findtext("pose")) == pytest.approx([4, 8.6, 0, 0, 0, -math.pi / 2])
    for link in model.findall("link"):
        x, y = numbers(link.findtext("pose", "0 0"))[:2]
        for part in [*link.findall("visual"), *link.findall("collision")]:
            at = numbers(part.findtext("pose"))
            far = (abs(x + at[0]), abs(y + at[1]))
            if size := part.findtext("geometry/box/size"):
                reach = math.hypot(far[0] + numbers(size)[0] / 2, far[1] + numbers(size)[1] / 2)
            else:
                reach = math.hypot(*far) + float(part.findtext("geometry/*/radius"))
            assert reach <= 0.35


@pytest.mark.parametrize(("lidar", "source"), [(False, "OdometryPublisher"), (True, "DiffDrive")])
def test_odometry_is_the_truth_unless_there_is_a_laser(lidar, source, tmp_path):
    write_world(example(), tmp_path, lidar=lidar)
    scene = read_world(tmp_path)
    [plugin] = scene.findall(".//plugin[odom_topic='/cell/mau2/odom']")
    assert plugin.get("name") == f"gz::sim::systems::{source}"
    assert plugin.findtext("tf_topic") == "/cell/mau2/tf"
    assert len(scene.findall(".//sensor[@type='gpu_lidar']")) == 2 * lidar
    assert len(scene.findall("plugin[@filename='gz-sim-sensors-system']")) == lidar


def test_a_laser_sees_other_maus_but_not_its_own(tmp_path):
    write_world(example(), tmp_path, lidar=True)
    own, other = (read_world(tmp_path).find(f"model[@name='{mau}']") for mau in ("mau1", "mau2"))
    mask = int(own.findtext(".//visibility_mask"))
    assert not any(int(v.findtext("visibility_flags")) & mask for v in own.iter("visual"))
    assert all(int(v.findtext("visibility_flags")) & mask for v in other.iter("visual"))


@pytest.mark.parametrize("lidar", [False, True])
def test_each_bridged_topic_is_bridged_once_and_exists_in_the_world(lidar, tmp_path):
    write_world(example(), tmp_path, lidar=lidar)
    entries = yaml.safe_load((tmp_path / "bridge.yaml").read_text())
    bridged = [entry.get("topic_name") or entry["gz_topic_name"] for entry in entries]
    known = {e.text for e in read_world(tmp_path).iter() if e.tag.endswith("topic")}
    assert len(set(bridged)) == len(bridged)
    assert set(bridged) - known == {"/clock"}
    assert ("/cell/mau1/scan" in bridged) == lidar


def test_speed_is_the_real_time_factor(tmp_path):
    write_world(example(), tmp_path, speed=2.5)
    assert read_world(tmp_path).findtext("physics/real_time_factor") == "2.5"


def test_the_urdf_puts_the_tool_where_the_kinematics_do(tmp_path):
    write_world(example(), tmp_path)
    joints = ElementTree.parse(tmp_path / "arm.urdf").findall("joint")
    assert [j.get("name") for j in joints if j.get("type") != "fixed"] == [
        j.name for j in UR5E.joints
    ]
    for angles in np.random.default_rng(1).uniform(-math.pi, math.pi, (20, 6)):
        frames, turns = {"base": np.eye(4)}, iter(angles)
        for joint in joints:
            origin = joint.find("origin")
            frame = frames[joint.find("parent").get("link")]
            frame = frame @ transform(*numbers(f"{origin.get('xyz')} {origin.get('rpy', '0 0 0')}"))
            if joint.get("type") == "revolute":
                assert joint.find("axis").get("xyz") == "0 0 1"
                frame = frame @ transform(0, 0, 0, 0, 0, next(turns))
            frames[joint.find("child").get("link")] = frame
        tool = forward(angles)
        expected = np.array([tool.x, tool.y, tool.z, tool.origin]).T
        assert frames["tool"][:3] == pytest.approx(expected, abs=1e-5)


def test_gazebos_arm_has_the_urdfs_chain_and_stands_on_its_table(tmp_path):
    write_world(example(), tmp_path)
    model = read_world(tmp_path).find("model[@name='cobot1']")
    assert numbers(model.findtext("pose")) == [9.5, 5, 0.75, 0, 0, 0]
    for joint in ElementTree.parse(tmp_path / "arm.urdf").findall("joint[axis]"):
        twin, origin = model.find(f"joint[@name='{joint.get('name')}']"), joint.find("origin")
        pose = model.find(f"link[@name='{twin.findtext('child')}']/pose")
        assert pose.get("relative_to") == joint.find("parent").get("link")
        assert pose.text == f"{origin.get('xyz')} {origin.get('rpy')}"
        assert twin.findtext("axis/xyz") == joint.find("axis").get("xyz")


def test_a_plant_without_a_floor_gets_a_room_whatever_its_ids(tmp_path):
    plant = Plant(
        version=1,
        products=[{"id": "pump", "cobot_time": 2, "assembly_time": 4}],
        cobots=[{"id": "factory"}, {"id": "world"}],
        workers=[{"id": name} for name in ("<b>&", "a::b", '"' * 100)],
    )
    write_world(plant, tmp_path)
    scene = read_world(tmp_path)
    assert len({model.get("name") for model in scene.findall("model")} - {"world"}) == 3
    assert sum(part.get("name").startswith("bench") for part in scene.iter("collision")) == 3
    assert find_warnings(plant) == []


def test_ids_with_markup_give_plain_and_unique_names(tmp_path):
    text = plant_path("pump_cell").read_text()
    for plain, odd in (("type: B", 'type: "<a b>"'), ("type: C", 'type: "<a:b>"')):
        text = text.replace(plain, odd)
    (tmp_path / "plant.yaml").write_text(text.replace("bench1", '"it\'s </model> & ::"'))
    write_world(read_plant(tmp_path / "plant.yaml").plant, tmp_path)
    for parent in read_world(tmp_path).iter():
        named = [e.get("name") for e in parent if e.get("name") and e.tag != "plugin"]
        assert len(set(named)) == len(named)
        assert all(name.replace("-", "_").isidentifier() for name in named)


def machine_shop(machine=None, *, floor=True, arm=True, **more):
    stations = [{"id": "mill", "machine": "cnc", "at": (5, 4), **(machine or {})}]
    stations += [{"id": "kitting", "cobot": "arm", "at": (5, 5)}] if arm else []
    tending = {"tended_by": "cobot", "load": 5, "unload": 5} if arm else {}
    return Plant(
        version=1,
        products=[{"id": "valve", "routing": [{"id": "mill", "by": "cnc", "time": 9, **tending}]}],
        cobots=[{"id": "arm"}] if arm else [],
        machines=[{"id": "cnc"}],
        floor={"size": (10, 10), "stations": stations, **more} if floor else None,
    )


def depth_inside(folder, points):
    """Return how far the deepest of some points is inside any block that is drawn, in metres."""
    points = np.array([(*point, 1) for point in points]).T
    depths = []
    for solid in read_world(folder).findall("model[static='true']/link/visual"):
        if size := solid.findtext("geometry/box/size"):
            local = np.linalg.inv(transform(*numbers(solid.findtext("pose")))) @ points
            depths.append((np.array(numbers(size))[:, None] / 2 - abs(local[:3])).min(axis=0).max())
    return max(depths)


def test_a_machine_is_on_the_map_and_a_lane_is_kept_clear_of_it(tmp_path):
    lane = {"junctions": {"a": (2, 3.3), "b": (8, 3.3)}, "lanes": [["a", "b"]]}
    plant = machine_shop(**lane)
    write_world(plant, tmp_path)
    assert [read_map(tmp_path)(5, y) for y in (3.5, 3.6)] == [False, True]
    [warning] = find_warnings(plant)
    assert "is 0.25 m from the machine of 'mill'" in warning.message


@pytest.mark.parametrize(
    "machine",
    [{}, {"at": (5.8, 4.15)}, {"at": (5, 4.25)}, {"at": (5, 4.2), "tray": (5, 4.2)}],
    ids=["default", "farthest", "near", "fixture in the middle"],
)
def test_the_arm_tends_a_machine_without_touching_its_housing(machine, tmp_path):
    plant = machine_shop(machine)
    write_world(plant, tmp_path)
    route = Layout(plant, "arm").transfer("valve", "", "cnc")
    motion = Motion(0.0, motions.unit(motions.empty_handed(route.tray.above), route))
    postures = [state.positions[:6] for _, state in motion.samples(0.02)]
    links = [frame.origin for angles in postures for frame in link_frames(angles)]
    tool = [forward(angles).origin for angles in postures]
    base = (5, 5, 0.75)
    assert depth_inside(tmp_path, np.add(links, base)) < -0.05
    assert depth_inside(tmp_path, np.add(tool, base)) < -0.02
    roof = [(5 + x / 10, 4 + y / 10, 1.5) for x in range(-15, 15) for y in range(-9, 0)]
    assert depth_inside(tmp_path, roof) > 0


def test_a_housing_leaves_room_for_the_machines_boxes(tmp_path):
    box = {"id": "b", "part": "blank", "station": "mill", "market": "m", "capacity": 9}
    write_world(machine_shop({"dock": (5, 2.5)}, boxes=[box]), tmp_path)
    assert depth_inside(tmp_path, [(5, 3.72, z) for z in (1.0, 1.5)]) < -0.1


@pytest.mark.parametrize("floor", [True, False])
@pytest.mark.parametrize("arm", [True, False])
def test_a_world_needs_no_worker_cobot_mau_or_box(floor, arm, tmp_path):
    write_world(machine_shop(floor=floor, arm=arm), tmp_path)
    scene = read_world(tmp_path)
    assert len(scene.findall("model")) == 1 + arm
    assert sum(part.get("name").startswith("machine") for part in scene.iter("collision")) == 1


def test_a_box_away_from_its_bench_gets_a_stand(tmp_path):
    write_world(edited(lambda floor: floor["boxes"][3].update(at=[12, 8])), tmp_path)
    assert read_map(tmp_path)(12, 8)


@pytest.mark.parametrize(
    ("edit", "location", "words"),
    [
        (
            lambda floor: floor.update(walls=[[[5, 6], [5, 7]]]),
            ("lanes", 1),
            (
                "'north-west' to 'north' runs into the wall, and a MAU needs 0.45 m. "
                "Lead it round by a junction, or change floor.walls[0]."
            ),
        ),
        (
            lambda floor: floor["markets"][0].update(dock=[1.5, 6.5]),
            ("markets", 0, "dock"),
            "is 0.3 m from the rack of 'castings', and a MAU needs 0.45 m. Move it 0.15 m",
        ),
        (
            lambda floor: floor["maus"][0].update(home=[4, 9.6]),
            ("maus", 0, "home"),
            "is 0.4 m from the floor's edge",
        ),
    ],
)
def test_a_tight_spot_is_told_once_with_its_place_and_fix(edit, location, words):
    [warning] = find_warnings(edited(edit))
    assert warning.location == ("floor", *location)
    assert words in warning.message


def test_exactly_enough_room_is_enough():
    assert find_warnings(edited(lambda floor: floor["maus"][0].update(home=[4, 9.55]))) == []


def test_a_file_in_the_folders_place_is_the_users_to_fix(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken: cannot write the world"):
        write_world(example(), tmp_path / "taken")
