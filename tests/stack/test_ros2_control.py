"""The arm on ros2_control's real controller manager, with mock hardware."""

import math
import shutil
import xml.etree.ElementTree as ET
from contextlib import closing

import pytest
from rclpy.action import ActionClient, ActionServer
from rclpy.duration import Duration
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from cell_model.files.pose_file import read_poses
from harness.live_cell import LiveCell, wait_until
from harness.plants import PUMP_ORDERS, PUMP_PLANT, ROOT, orders_csv, pump_plant, small_plant
from harness.shifts import finish_all_orders, units_set_down
from harness.stack import PATIENCE

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]

MOCK = {"sim": "kinematic", "arm": "ros2_control"}
TAUGHT = ROOT / "examples" / "taught_arm"


def record_pan(probe):
    def pan(state):
        return state.position[state.name.index("shoulder_pan_joint")]

    return probe.record(JointState, "/cell/cobot1/joint_states", keep=pan)


def in_a_swing(pans):
    wait_until(lambda: len(pans) > 3 and abs(pans[-1] - pans[-3]) > 0.03, "a swing", PATIENCE)


def test_the_pump_shop_finishes_its_orders(launch_cell):
    cell = launch_cell(PUMP_PLANT, PUMP_ORDERS, **MOCK)
    finish_all_orders(cell, orders=8, deliveries=2)


def test_a_deactivated_controller_a_halt_and_a_kill_leave_the_count_right(launch_cell, connect):
    from controller_manager_msgs.srv import SwitchController

    cell = launch_cell(pump_plant(), orders_csv(3), **MOCK)
    probe = connect(cell)
    pans = record_pan(probe)

    def switch(**controllers):
        service = "/cell/cobot1/controller_manager/switch_controller"
        assert probe.call(SwitchController, service, strictness=2, **controllers).ok

    def stands_still():
        cell.let_pass(1)
        first = len(pans)
        cell.let_pass(4)
        return max(pans[first:]) - min(pans[first:]) < 1e-6

    cell.wait_order("o1", "picking", picked=1)
    in_a_swing(pans)
    switch(deactivate_controllers=["joint_trajectory_controller"])
    cell.wait_alert("arm_stopped")
    switch(activate_controllers=["joint_trajectory_controller"])
    assert stands_still()
    cell.request("/api/start", {})
    in_a_swing(pans)
    cell.request("/api/halt", {})
    assert stands_still()
    cell.request("/api/start", {})
    in_a_swing(pans)
    cell.node("cobot1").kill()
    assert cell.wait_order("o1", "done")["picked"] == 3
    assert [cell.output.count(f"Set down unit {unit} ") for unit in (1, 2, 3, 4)] == [1, 1, 1, 0]


def serve_a_speed_slider(node, name, controller, share):
    """Pass each trajectory on at a share of its speed, as a scaled controller plays it."""
    from control_msgs.action import FollowJointTrajectory

    client = ActionClient(node, FollowJointTrajectory, controller)
    assert client.wait_for_server(PATIENCE)

    async def execute(goal):
        for point in goal.request.trajectory.points:
            nanoseconds = Duration.from_msg(point.time_from_start).nanoseconds / share
            point.time_from_start = Duration(nanoseconds=nanoseconds).to_msg()
            point.velocities = [velocity * share for velocity in point.velocities]
        sent = await client.send_goal_async(goal.request)
        ended = await sent.get_result_async()
        goal.succeed()
        return ended.result

    return ActionServer(node, FollowJointTrajectory, name, execute)


def test_controllers_of_ones_own_at_30_percent_cause_no_time_out(launch_cell, connect, tmp_path):
    plant = small_plant(supervision={"attempts": 1, "time_factor": 1, "time_margin": 1})
    plant["cobots"][0]["ros2_control"] = {
        "action": "/slider",
        "joint_states": "/own/cobot1/joint_states",
        "gripper": {"action": "/own/cobot1/gripper_controller/gripper_cmd"},
    }
    cell = launch_cell(plant, **MOCK, use_sim_time="false", ready=False).wait_for_address()
    own = MOCK | {"plant": PUMP_PLANT, "cobot": "cobot1", "world": tmp_path, "namespace": "own"}
    command = ["ros2", "launch", "cell_bringup", "arm.launch.py"]
    command += [f"{name}:={value}" for name, value in own.items()]
    with closing(LiveCell(command, tmp_path, tmp_path / "arm.txt", **cell.variables)):
        controller = "/own/cobot1/joint_trajectory_controller/follow_joint_trajectory"
        serve_a_speed_slider(connect(cell).node, "/slider", controller, 0.3)
        cell.wait_ready()
        wait_until(lambda: cell.command("commission").returncode == 0, "the arm", PATIENCE)
        said = len(cell.output)
        assert cell.submit("o1", 3) == 201
        order = cell.wait_order("o1", "done")
        assert "ALERT" not in cell.output[said:]
    assert (order["picked"], units_set_down(cell, "o1")) == (3, [1, 2, 3])
    # A unit's time-out is 3 s, and a goal may be silent for 5 s.
    assert (order["cobot_end"] - order["cobot_start"]) / 3 > 8


@pytest.mark.parametrize("parallel", [False, True])
def test_an_arm_with_only_its_urdf_and_taught_poses_finishes_an_order(
    launch_cell, tmp_path, parallel
):
    folder = shutil.copytree(TAUGHT, tmp_path / "taught")
    plant = folder / "plant.yaml"
    plant.write_text(plant.read_text().replace("{joint:", f"{{parallel: {parallel}, joint:"))
    cell = launch_cell(plant, folder / "orders.csv", **MOCK)
    assert cell.wait_order("A", "done")["picked"] == 3
    assert "ALERT" not in cell.output
    assert cell.command("teach", "scara", "tray/w1", "above").returncode == 0
    spots = read_poses(folder / "poses.yaml").spots
    assert spots["tray"].above == pytest.approx(spots["tray/w1"].above, abs=0.003)


@pytest.mark.parametrize(
    "arguments", [{"sim": "kinematic"}, MOCK, {}], ids=["kinematic", "mock", "gazebo"]
)
def test_one_tf_tree_leads_from_the_map_to_the_gripper_and_every_mau(
    launch_cell, connect, arguments
):
    from tf2_ros import Buffer, TransformListener

    cell = launch_cell(pump_plant(bolts2=160), **arguments)
    probe = connect(cell)
    buffer = Buffer()
    TransformListener(buffer, probe.node)

    def position(frame):
        wait_until(lambda: buffer.can_transform("map", frame, Time()), frame)
        at = buffer.lookup_transform("map", frame, Time()).transform.translation
        return at.x, at.y, at.z

    # The arm rests 0.19 m above its shared buffer, 0.52 m behind its base on a table of 0.75 m.
    assert math.dist(position("cobot1/tool"), (10.02, 5, 0.94)) < 0.01
    assert math.dist(position("mau1/base_link"), (4, 8.6, 0)) < 0.05
    assert math.dist(position("mau2/base_link"), (4, 1.4, 0)) < 0.05
    for device in ("cobot1", "mau1", "mau2"):
        (description,) = probe.record(String, f"/cell/{device}/robot_description", latched=True)
        assert ET.fromstring(description.data).find("link/visual") is not None
