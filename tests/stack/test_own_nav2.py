"""A robot whose real Nav2 is started apart from the cell, on wall time and without Gazebo."""

import math
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from cell_interfaces.action import HandleLoad
from cell_model.files.plant_file import read_plant
from harness import own_robot
from harness.live_cell import LiveCell, box_in, tally, wait_until
from harness.plants import as_files, pump_plant
from harness.probe import Probe
from harness.stack import PATIENCE, isolation

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]


@pytest.fixture
def start(launch_cell, tmp_path):
    def start(before=lambda robot: None, **settings):
        plant = pump_plant(impellers=5, bolts2=160)
        floor = plant["floor"]
        floor["maus"] = [floor["maus"][0] | {"nav2": own_robot.SETTINGS | settings}]
        floor["lanes"][0].remove("mau2")
        checked = read_plant(as_files(tmp_path, plant, None)[0]).plant
        variables = isolation() | {"ROS_LOG_DIR": str(tmp_path / "ros-logs")}
        node = running.enter_context(closing(Probe(int(variables["ROS_DOMAIN_ID"]))))
        base = own_robot.Base(node.node, checked.floor.pose_at("mau1"))
        lift = own_robot.Lift(node.node, where=lambda: (base.x, base.y))
        launch = Path(__file__).with_name("own_nav2_launch.py")
        params = own_robot.write_parameters(tmp_path / "robot", checked)
        command = ["ros2", "launch", launch, f"params:={params}"]
        nav2 = LiveCell(command, tmp_path, tmp_path / "nav2.txt", **variables)
        running.enter_context(closing(nav2))
        wait_until(lambda: "Managed nodes are active" in nav2.output, "Nav2", PATIENCE)
        robot = SimpleNamespace(base=base, lift=lift, nav2=nav2, probe=node)
        before(robot)
        return robot, launch_cell(plant, sim="kinematic", use_sim_time="false")

    with ExitStack() as running:
        yield start


def at_speed(base):
    wait_until(lambda: base.speed > 0.7 and base.x > 4.2, "the long leg", PATIENCE)


def finish(cell):
    state = cell.wait(lambda state: state["deliveries"] and not state["trips"], "the trip's end")
    assert (box_in(state, "impellers")["quantity"], tally(state, "carried")) == (40, {})


def test_it_docks_by_nav2_and_loads_by_its_own_action_whatever_restarts(start):
    def jam(robot):
        robot.lift.endings = [HandleLoad.Result.FAILED, HandleLoad.Result.NONE, None]

    robot, cell = start(jam, docks={"kitting": "arm_table"}, load_action="lift")
    lift = robot.lift
    report = cell.command("commission").stdout
    for heard in ("hall → odom → base_footprint → chassis", "TwistStamped on /amr/cmd_vel"):
        assert heard in report
    wait_until(lambda: len(lift.goals) == 3, "the loading at the dock", PATIENCE)
    cell.node("mau1").kill()
    wait_until(lambda: len(lift.goals) > 3, "the same goal again", PATIENCE)
    assert (lift.goals[3].id, lift.goals[3].resumed) == (lift.goals[2].id, True)
    lift.end_the_last()
    finish(cell)
    actions = ["load_full", "load_empty", "unload_full", "unload_empty"]
    assert [action for action, _, _ in lift.moved] == actions
    assert all(math.dist(at, own_robot.KITTING_DOCK) < 0.1 for _, _, at in lift.moved[1:3])
    assert "Robot has undocked" in robot.nav2.output


def test_a_stop_reaches_a_base_that_takes_twist_stamped(start):
    robot, _ = start()
    at_speed(robot.base)
    struck_at = robot.base.x
    robot.nav2.process_of("controller_server").kill()
    wait_until(lambda: robot.base.speed == 0, "a stop", 5)
    assert robot.base.x - struck_at < 0.8


def test_it_docks_although_its_localisation_is_corrected_on_the_last_leg(start):
    robot, cell = start()
    wait_until(lambda: robot.base.x > 6.8, "the last leg", PATIENCE)
    robot.base.correction = 0.12
    finish(cell)
    assert "Failed to make progress" not in robot.nav2.output


def test_a_missing_frame_is_named(start):
    _, cell = start(base_frame="base_link")
    assert (
        "leads to 'base_link', only to 'base_footprint'" in cell.wait_alert("node_lost")["message"]
    )


def test_an_old_transform_and_a_stalled_clock_stop_it_and_are_named(start):
    robot, cell = start()
    base = robot.base

    def named(words):
        def is_named(state):
            return any(words in alert["message"] for alert in state["alerts"])

        cell.wait(is_named, words)

    wait_until(lambda: base.speed > 0.5, "the first leg", PATIENCE)
    base.correction_age = 590
    named("the transform from 'hall' to 'odom' is over 10 s old")
    assert base.speed == 0
    base.correction_age = 0

    wait_until(
        lambda: base.speed > 0.5 and base.x < 3 and math.cos(base.heading) > 0, "the way out"
    )
    clock = cell.freeze("clock")
    named("the cell's clock stands still")
    assert (base.speed, base.x < 6) == (0, True), "the leg ends at 6.5"
    clock.resume()
    finish(cell)


def test_a_server_that_an_operator_deactivates_stays_so(launch_cell, connect):
    cell = launch_cell(pump_plant(bolts2=160))
    probe = connect(cell)

    def change(transition):
        service = "/cell/mau1/controller_server/change_state"
        assert probe.call(ChangeState, service, transition=Transition(id=transition)).success

    change(Transition.TRANSITION_DEACTIVATE)
    assert "waits to be activated" in cell.wait_alert("node_lost")["message"]
    cell.node("mau1").kill()
    assert "waits to be activated" in cell.let_pass(20)["alerts"][0]["message"]
    change(Transition.TRANSITION_CLEANUP)
    assert "waits to be activated" in cell.let_pass(10)["alerts"][0]["message"]
    change(Transition.TRANSITION_CONFIGURE)
    change(Transition.TRANSITION_ACTIVATE)
    cell.wait(lambda state: not state["alerts"], "the MAU to be back")
