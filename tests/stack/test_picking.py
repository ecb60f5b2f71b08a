"""The arm as a body in Gazebo, under gz_ros2_control, with parts that it holds by friction."""

import math
import re
from contextlib import ExitStack, closing
from itertools import groupby

import pytest
from sensor_msgs.msg import JointState

from cell_model.files.plant_file import read_plant
from harness.live_cell import wait_until
from harness.maps import write_hall_world
from harness.picking_watch import PickingWatch, stands_in
from harness.plants import PUMP_ORDERS, PUMP_PLANT, orders_csv, small_plant
from harness.shifts import finish_all_orders, units_set_down
from harness.stack import PATIENCE, gazebo_service, tool

pytestmark = [pytest.mark.stack, pytest.mark.timeout(2400)]

# Without a floor, the one arm stands at (2, 2.4).
BIN = (1.36, 2.52)
TRAY = (1.36, 2.28)


@pytest.fixture
def launch_and_watch(launch_cell):
    with ExitStack() as watches:

        def launch(*files, watched=(), **arguments):
            cell = launch_cell(*files, ready=False, arm="ros2_control", **arguments)
            watch = watches.enter_context(closing(PickingWatch(cell.wait_for_address(), *watched)))
            cell.wait(lambda _: watch.parts, "the first parts")
            return cell.wait_ready(), watch

        yield launch


def finger(state):
    return state.position[state.name.index("left_finger_joint")]


def height_of(cell, model):
    def ask():  # The command gives up on a Gazebo that is busy for 5 s.
        said = tool(cell.variables, "gz", "model", "-m", model, "--pose").stdout
        return re.search(r"XYZ.*\s+\[\S+ \S+ (\S+)\]", said)

    return float(wait_until(ask, f"the pose of {model}", PATIENCE)[1])


def test_the_pump_shop_finishes_with_each_part_on_a_tray_and_nothing_else_touched(launch_and_watch):
    cell, watch = launch_and_watch(PUMP_PLANT, PUMP_ORDERS)
    cell.patience *= 3
    finish_all_orders(cell, orders=8, deliveries=2)
    floor = read_plant(PUMP_PLANT).plant.floor
    trays = [floor.tray_position(station) for station in floor.stations]
    bins = {box.part: floor.box_position(box) for box in floor.boxes if box.station == "kitting"}
    lifted = watch.lifted()
    taken = {part: sum(stands_in(first, at) for first, _ in lifted) for part, at in bins.items()}
    assert taken == {"small-casing": 14, "large-casing": 6, "impeller": 20}
    assert [last for _, last in lifted if not any(stands_in(last, at) for at in trays)] == []
    assert len({model for _, model in watch.touched}) == 40
    assert watch.collisions() == set()
    wait_until(lambda: not any(map(watch.lying_in, trays)), "the kits to go", PATIENCE)
    for index, box in enumerate(cell.state()["boxes"][:3]):
        # A full box's heap is 0.095 m high, on the box's floor.
        level = 0.762 + 0.095 * box["quantity"] / box["capacity"]
        assert height_of(cell, f"box-level-{index}") == pytest.approx(level, abs=0.002)


def test_a_part_taken_from_under_the_gripper_is_a_failed_pick(launch_and_watch, connect):
    cell, watch = launch_and_watch(small_plant(cobot_time=4, supervision={"attempts": 20}))
    gaps = connect(cell).record(JointState, "/cell/cobot1/joint_states", keep=finger)
    # While the scene node stands, no other part takes its place.
    scene = cell.freeze("scene")
    (part,) = watch.lying_in(BIN)
    gazebo_service(cell, "remove", "Entity", f'name: "{part}" type: MODEL')
    wait_until(lambda: not watch.lying_in(BIN), "the part to go")
    assert cell.submit("o1", 3) == 201

    def empty_grasps():
        return sum(is_shut for is_shut, _ in groupby(gap < 0.004 for gap in list(gaps)))

    cell.wait(lambda _: empty_grasps() >= 2, "a second try")
    assert (cell.wait_order("o1", "picking")["picked"], watch.lifted()) == (0, [])
    scene.resume()

    assert cell.wait_order("o1", "done")["picked"] == 3
    assert units_set_down(cell, "o1") == [1, 2, 3]
    places = [last for _, last in watch.lifted()]
    assert [stands_in(place, TRAY) for place in places] == [True] * 3
    # The third may get the place of one that the worker has taken already.
    assert math.dist(*places[:2]) > 0.024
    assert watch.collisions() == set()


def test_the_arm_loads_and_unloads_a_machine_and_touches_nothing_else(launch_and_watch):
    mill = {"id": "mill", "by": "cnc", "time": 3, "tended_by": "cobot", "load": 5, "unload": 5}
    plant = {
        "version": 1,
        "cobots": [{"id": "cobot1"}],
        "machines": [{"id": "cnc"}],
        "products": [{"id": "pump-1", "routing": [mill]}],
        "floor": {
            "size": [5, 4],
            "stations": [
                {"id": "tending", "cobot": "cobot1", "at": [2, 2], "tray": [2, 2.5]},
                {"id": "milling", "machine": "cnc", "at": [3.1, 2], "tray": [2.75, 2]},
            ],
        },
    }
    cell, watch = launch_and_watch(plant, orders_csv(2))
    cell.wait_order("o1", "done")
    holders = {"buffer": (2, 2.5), "fixture": (2.75, 2)}
    visits = [
        name
        for track in list(watch.tracks.values())
        for name, _ in groupby(n for at in track for n in holders if stands_in(at, holders[n]))
    ]
    assert visits.count("fixture") == 2
    assert all(stands_in(at, holders["buffer"]) for ends in watch.lifted() for at in ends)
    assert watch.collisions() == set()


def test_a_ur3e_and_a_ur10e_pick_in_the_users_world_and_namespace(launch_and_watch, tmp_path):
    trays = {"small": (-18.15, -2.5), "large": (-17.7, 0)}
    plant = small_plant(cobot_time=8, assembly_time=1) | {
        "cobots": [{"id": "small", "model": "ur3e"}, {"id": "large", "model": "ur10e"}],
        "floor": {
            "origin": [-20, -4],
            "size": [6, 6],
            "stations": [
                {"id": "left", "cobot": "small", "at": [-18.5, -2.5], "tray": trays["small"]},
                {"id": "right", "cobot": "large", "at": [-18.2, 0], "tray": trays["large"]},
                {"id": "bench", "worker": "w1", "at": [-15, -1]},
            ],
        },
    }
    cell, watch = launch_and_watch(
        plant,
        orders_csv(2, 2),
        watched=(trays, "hall"),
        namespace="shop",
        world=write_hall_world(tmp_path / "hall"),
    )
    assert {cell.wait_order(order, "done")["cobot"] for order in ("o1", "o2")} == set(trays)
    places = [last for _, last in watch.lifted()]
    assert [sum(stands_in(at, tray) for at in places) for tray in trays.values()] == [2, 2]
    assert (len(watch.touched), watch.collisions()) == (2 * 4, set())
    assert "action goal" not in cell.output
