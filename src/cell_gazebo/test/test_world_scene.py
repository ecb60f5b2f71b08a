import math
from dataclasses import replace
from pathlib import Path

import pytest

from cell_gazebo import markers
from cell_gazebo.robots import cargo
from cell_gazebo.shapes import quaternion
from cell_model.files.plant_file import read_plant
from cell_model.plant.floor import Floor
from cell_model.state.orders import BookState, Order, OrderState, WorkerState
from cell_model.state.supply import BoxLevel, Stock, Trip
from cell_model.state.tasks import Phase, Task
from mau_fleet.dispatch import trips

FLOOR = read_plant(Path(__file__).parents[3] / "examples/pump_cell/plant.yaml").plant.floor
IMPELLERS = FLOOR.boxes[1]  # Of type C, the third.
JOINTS = ["elbow_joint", "left_finger_joint"]
PICK = [cargo.Waypoint(time, (time, gap)) for time, gap in enumerate([0.04, 0.034, 0.028, 0.04])]
SHOP = Floor(
    size=(9, 9),
    stations=[
        {"id": "kitting", "cobot": "arm", "at": (2, 2)},
        {"id": "mill", "machine": "cnc", "at": (3, 2)},
        {"id": "bench", "worker": ["early", "late"], "at": (6, 6)},
        {"id": "s", "at": (8, 8)},
    ],
)
MILL = Task("1", "a", "valve", "mill", 1, 10, ("cnc",), units=3)


def raised(steps, done, mau="mau1"):
    shown = cargo.boxes_on_board(FLOOR, [Trip("trip-1", "mau1", steps, done)], mau)
    command = cargo.shelf_command(FLOOR, shown)
    positions = zip(command.joints, command.waypoints[0].positions, strict=True)
    return {joint.removesuffix("_joint") for joint, position in positions if position}


def labels(marks):
    return [mark for mark in marks if isinstance(mark, markers.Label)]


def test_the_shelves_follow_the_seven_tasks_of_a_trip():
    full, empty = {"full_box_2"}, {"empty_box"}
    expected = [set(), set(), full, full, full | empty, empty, empty, set()]
    assert [raised(trips.steps_for([IMPELLERS] * 3, {}), done) for done in range(8)] == expected
    assert raised(trips.steps_for([IMPELLERS] * 3, {}), 4, "mau2") == set()


def test_a_box_that_is_taken_back_is_in_view_until_it_is_unloaded():
    back = trips.steps_for([IMPELLERS], {IMPELLERS.id: True})
    seen = [bool(raised(back, done)) for done in range(3)]
    assert seen == [True, True, False]


def test_the_kit_is_in_view_while_the_gripper_is_closed():
    command = cargo.arm_command(JOINTS, PICK, elapsed=0.0)
    kit = command.joints.index("kit_joint")
    assert [point.positions[kit] > 0 for point in command.waypoints] == [False, True, True, False]


@pytest.mark.parametrize(("late", "left"), [(1.5, [(0.5, 2), (1.5, 3)]), (60, [(0, 3)])])
def test_a_late_trajectory_keeps_to_the_cobots_own_time(late, left):
    command = cargo.arm_command(JOINTS, PICK, late)
    elbow = command.joints.index("elbow_joint")
    assert [(point.time, point.positions[elbow]) for point in command.waypoints] == left


def book_with(tasks, orders=()):
    """Return a book in which each resource is at the last of its tasks."""
    doing = {name: task.id for task in tasks for name in task.by}
    workers = tuple(WorkerState(name, None, 0, (), task=task) for name, task in doing.items())
    return BookState(1, 0.0, "fcfs", False, 0, orders, workers, 4, 0, 0, 0, tasks=tuple(tasks))


def test_each_station_is_labelled_with_its_order_and_its_waiting_kits():
    tasks = (
        Task("1", "a", "pump-1", "pick", 1, 3, ("cobot1",), whole=True, units=1),
        Task("2", "b", "pump-1", "assemble", 1, 2, ("w1",), whole=True, waiting_for="bolt"),
    )
    orders = (
        Order("a", "pump-1", 3, state=OrderState.PICKING, cobot="cobot1", worker="w2"),
        Order("c", "pump-1", 1, state=OrderState.BUFFERED, cobot="cobot1", worker="w2"),
        Order("d", "pump-1", 1, state=OrderState.BUFFERED, cobot="cobot1"),
    )
    book = book_with(tasks, orders)
    assert [label.text for label in labels(markers.order_marks(FLOOR, book))] == [
        "cobot1: a 1/3\ntray: d",
        "w1: b 0/2, waiting for bolt",
        "w2: idle\ntray: c",
    ]


def test_a_tender_shows_its_machine_and_a_shared_bench_whoever_works_there():
    load = Task("2", "a", "valve", "mill", 1, 1, ("arm",), phase=Phase.LOAD, machine="cnc")
    pack = Task("3", "b", "valve", "pack", 2, 5, ("late",), units=4)
    busy, idle = (labels(markers.order_marks(SHOP, book_with(t))) for t in ([load, pack], []))
    assert [label.text for label in busy] == [
        "arm: a load cnc",
        "cnc: idle",
        "late: b pack 4/5",
        "s",
    ]
    assert idle[2].text == "early, late: idle"


def test_a_machine_has_a_label_and_a_lamp_for_each_state():
    states = {
        "cnc: a mill 3/10": [MILL],
        "cnc: a mill 3/10, waiting": [replace(MILL, held_since=5.0)],
        "cnc: a mill 3/10, broken down": [replace(MILL, held_since=5.0, broken=True)],
        "cnc: idle": [],
    }
    colours = set()
    for text, tasks in states.items():
        _, label, lamp, *_ = markers.order_marks(SHOP, book_with(tasks))
        assert label.text == text
        colours.add(lamp.colour)
    assert len(colours) == 4


@pytest.mark.parametrize(("quantity", "red"), [(0, True), (10, True), (11, False)])
def test_a_box_turns_red_at_its_threshold(quantity, red):
    level = BoxLevel("impellers", "kitting", "impeller", quantity, 40, 10, None)
    [label] = labels(markers.stock_marks(FLOOR, Stock(0, (level,), (), (), (), 0)))
    assert label.text == f"{quantity}/40"
    assert (label.colour[0] > label.colour[1]) == red


def test_a_roll_and_then_a_yaw_of_a_quarter_turn_swap_the_three_axes():
    assert quaternion((math.pi / 2, 0, math.pi / 2)) == pytest.approx((0.5, 0.5, 0.5, 0.5))


@pytest.mark.parametrize(
    ("positions", "velocities", "words"),
    [
        ((0.1, 0.2), (), None),
        ((0.1,), (), "one value for each joint"),
        ((0.1, 0.2), (0.0,), "one value for each joint"),
        ((0.1, float("nan")), (0.0, 0.0), "no number"),
    ],
)
def test_a_trajectory_that_gazebo_could_not_follow_is_found(positions, velocities, words):
    flaw = cargo.trajectory_flaw(["a", "b"], [cargo.Waypoint(1.0, positions, velocities)])
    assert words in flaw if words else flaw is None
