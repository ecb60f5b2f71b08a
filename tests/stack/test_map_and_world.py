"""The launch with the user's map, world and robots, and with arguments that it cannot use."""

import signal
from contextlib import closing

import pytest

from harness import stack
from harness.live_cell import LiveCell, box_in, wait_until
from harness.maps import PILLAR, moved_pump_plant, write_hall_world, write_map
from harness.plants import orders_csv, pump_plant, small_plant

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]

PARENT = """<launch>
  <arg name="robot" default="tb3"/>
  <let name="world" value="theirs"/>
  <include file="$(find-pkg-share cell_bringup)/launch/cell.launch.py"/>
</launch>"""


@pytest.mark.parametrize("laser", [False, True], ids=["blind", "laser"])
def test_a_box_is_delivered_in_the_users_world_on_their_turned_map(launch_cell, tmp_path, laser):
    cell = launch_cell(
        moved_pump_plant({"map": "overridden.yaml"}, impellers=5),
        orders_csv(1),
        map=write_map(tmp_path / "hall", turned=True),
        world=write_hall_world(tmp_path / "hall"),
        **({"lidar": "true", "gz_args": "--headless-rendering"} if laser else {}),
    )
    state = cell.wait(lambda state: state["deliveries"], "a delivery")
    assert (state["alerts"], box_in(state, "impellers")["quantity"] > 30) == ([], True)
    models = stack.tool(cell.variables, "gz", "model", "--list").stdout
    assert all(f"- {name}" in models for name in ("hall-walls", "cobot1", "mau1")), models
    assert 'class="occupied"' in cell.page("/api/floor")


def test_nav2_and_the_check_see_a_pillar_that_only_the_map_has(launch_cell, tmp_path):
    cell = launch_cell(moved_pump_plant(impellers=5), map=write_map(tmp_path, PILLAR))
    assert "touches an occupied cell of the map" in cell.output
    assert "Gazebo's room lacks the walls of the map" in cell.output
    state = cell.wait(lambda state: state["blocked_lanes"], "a blocked lane")
    assert {state["blocked_lanes"][0][end] for end in ("start", "end")} == {"north-west", "north"}


def test_someone_elses_robot_gets_no_model_and_no_nav2(launch_cell):
    plant = pump_plant()
    plant["floor"]["maus"][1] |= {"speed": 2, "nav2": {"base_frame": "base_footprint"}}
    cell = launch_cell(plant, ready=False)
    wait_until(lambda: "mau1_static_transform_publisher" in cell.output, "mau1's Nav2")
    cell.process.send_signal(signal.SIGINT)
    cell.process.wait(120)
    assert "mau2_" not in cell.output
    assert "mau2" not in (cell.state_folder / "world/world.sdf").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"wrold": "hall.sdf"}, "There is no argument 'wrold'. Did you mean 'world'?"),
        ({"world": "hall.sdf", "sim": "kinematic"}, "world:= is not used with sim:=kinematic"),
        ({"map": "hall.yaml", "plant": small_plant()}, "the plant has no floor"),
        ({"world": "gone.sdf"}, "gone.sdf: cannot be read"),
        ({"map": "gone.yaml"}, "gone.yaml: cannot be read"),
    ],
)
def test_an_argument_that_cannot_be_used_ends_the_launch(launch_cell, arguments, words):
    cell = launch_cell(ready=False, **arguments)
    assert cell.process.wait(120) != 0
    assert words in cell.output


def test_a_launch_file_with_arguments_of_its_own_can_include_the_cell(tmp_path):
    (tmp_path / "parent.launch.xml").write_text(PARENT)
    given = ("robot:=tb4", "sim:=kinematic", "port:=0", f"state:={tmp_path / 'state'}")
    command = ["ros2", "launch", str(tmp_path / "parent.launch.xml"), *given]
    variables = stack.isolation() | {"ROS_LOG_DIR": str(tmp_path / "ros-logs")}
    with closing(LiveCell(command, tmp_path / "state", tmp_path / "log.txt", **variables)) as cell:
        cell.wait_ready()
        assert "Note: world:= is not used" in cell.output
