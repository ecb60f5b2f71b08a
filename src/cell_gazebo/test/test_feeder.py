import math
from dataclasses import replace
from itertools import combinations, starmap
from pathlib import Path

import pytest

from cell_gazebo.parts.feeder import Feeder
from cell_gazebo.parts.requests import Create, Remove
from cell_model.files.plant_file import read_plant
from cell_model.state.orders import BookState, DeviceState, Order, OrderState
from cell_model.state.tasks import Phase, Task

EXAMPLES = Path(__file__).parents[3] / "examples"
PUMPS = read_plant(EXAMPLES / "pump_cell/plant.yaml").plant
VALVES = read_plant(EXAMPLES / "valve_shop/plant.yaml").plant
PICK = Task("o/pick/1", "o", "pump-1", "pick", 1, 20, ("cobot1",), tray="w1")
ASSEMBLE = Task("o/assemble/1", "o", "pump-1", "assemble", 1, 20, ("w1",), start=9.0)
STANDING = 0.787


class Table:
    """Parts that stay where they are put, by the feeder or by a gripper."""

    def __init__(self, plant):
        self.floor = plant.floor
        self.cobot = plant.cobots[0].id
        self.feeder = Feeder(plant, self.cobot)
        self.parts = {}
        self.tasks = ()
        self.state = OrderState.PICKING
        self.empty = set()
        self.look()

    def look(self, tool=(0, 0, 2), gap=0.08):
        x, y = self.floor.station_of[self.cobot].at
        palm = (tool[0] - x, tool[1] - y, tool[2] - 0.75 + 0.06)
        fingers = {
            f"{self.cobot}-{name}_finger_link": (palm[0] + side * gap / 2, *palm[1:])
            for name, side in (("left", 1), ("right", -1))
        }
        own = next((task.id for task in self.tasks if self.cobot in task.by), None)
        book = replace(
            BookState(1, 0.0, "", False, 0, (), (), 1, 0, 0, 0),
            orders=(Order("o", "pump-1", 20, state=self.state),),
            devices=(DeviceState(self.cobot, "cobot", own, ()),),
            tasks=self.tasks,
        )
        requests = self.feeder.requests(self.parts | fingers, book, self.empty)
        for request in requests:
            if isinstance(request, Remove):
                del self.parts[request.name]
            else:
                self.parts[request.name] = request.at
        return requests

    def lying_in(self, middle):
        return [name for name, at in self.parts.items() if math.dist(at[:2], middle) < 0.09]

    def tray(self, owner):
        return self.floor.tray_position(self.floor.station_of[owner])

    def carry(self, source, target):
        (name,) = self.lying_in(source)
        self.parts[name] = (*target, STANDING)
        assert self.look((*target, 0.8), gap=0.024) == []
        self.look((*target, 0.94))
        self.look((*target, 0.94))
        return name


IMPELLERS = PUMPS.floor.box_position(PUMPS.floor.boxes[1])


@pytest.fixture
def table():
    table = Table(PUMPS)
    table.tasks = (PICK,)
    return table


def test_each_bin_of_the_arm_has_one_part_until_its_box_is_empty(table):
    assert len(table.parts) == 3
    assert table.look() == []
    table.empty = {"impellers"}
    table.look()
    assert (len(table.parts), table.lying_in(IMPELLERS), table.look()) == (2, [], [])


def test_no_part_is_presented_while_the_gripper_may_have_to_put_one_back(table):
    (name,) = table.lying_in(IMPELLERS)
    table.parts[name] = (9.2, 5.5, 0.927)
    assert table.look((9.2, 5.5, 0.94), gap=0.024) == []


def test_a_part_that_is_asked_for_twice_has_the_same_name(table):
    table.parts.clear()
    first = table.look()
    table.parts.clear()
    assert table.look() == first


def test_a_dropped_part_is_cleared_away_and_replaced(table):
    (name,) = table.lying_in(IMPELLERS)
    table.parts[name] = (9.2, 5.5, 0.762)
    assert [type(request) for request in table.look()] == [Remove, Create]
    assert table.lying_in(IMPELLERS) not in ([], [name])


def test_parts_get_places_of_their_own_and_a_full_tray_drops_the_oldest(table):
    tray = table.tray("w1")
    carried = [table.carry(IMPELLERS, tray) for _ in range(18)]
    assert sorted(table.lying_in(tray)) == sorted(carried[2:])
    places = [table.parts[name][:2] for name in carried[2:]]
    assert min(starmap(math.dist, combinations([tray, *places], 2))) > 0.024


def test_a_kit_stays_on_a_bench_until_it_is_assembled(table):
    name = table.carry(IMPELLERS, table.tray("w1"))
    table.tasks = (ASSEMBLE,)
    assert table.look() == []
    table.tasks = (replace(ASSEMBLE, finished=True),)
    assert table.look() == [Remove(name)]


def test_a_kit_leaves_the_shared_buffer_when_its_assembly_begins(table):
    table.tasks = (replace(PICK, tray=None),)
    name = table.carry(IMPELLERS, table.tray("cobot1"))
    table.tasks = (replace(ASSEMBLE, order="other"),)
    assert table.look() == []
    table.tasks = (ASSEMBLE,)
    assert table.look() == [Remove(name)]


def test_the_kit_of_a_cancelled_order_goes(table):
    name = table.carry(IMPELLERS, table.tray("w1"))
    table.state = OrderState.CANCELLED
    assert table.look() == [Remove(name)]


def test_a_part_goes_from_the_buffer_into_a_machine_and_back():
    table = Table(VALVES)
    machine = VALVES.machines[0].id
    buffer, fixture = table.tray(table.cobot), table.tray(machine)
    load = Task("l", "o", "", "mill", 1, 1, (table.cobot,), phase=Phase.LOAD, machine=machine)
    table.tasks = (load,)
    name = table.carry(buffer, fixture)
    assert (table.lying_in(fixture), len(table.lying_in(buffer))) == ([name], 1)
    table.tasks = (replace(load, id="u", phase=Phase.UNLOAD),)
    table.look()
    assert table.lying_in(buffer) == []
    assert table.carry(fixture, buffer) == name
    assert (table.lying_in(fixture), table.lying_in(buffer)) == ([], [name])


def test_a_part_that_was_put_back_askew_is_centred_for_the_next_grasp(table):
    (name,) = table.lying_in(IMPELLERS)
    table.parts[name] = (IMPELLERS[0] - 0.015, IMPELLERS[1], STANDING)
    (move,) = table.look()
    assert (move.name, move.at) == (name, pytest.approx((*IMPELLERS, STANDING)))
