"""A halt of the arm and of two driving MAUs, by what Gazebo says that they really do."""

import math

import pytest
from sensor_msgs.msg import JointState

from cobot_sim.models import UR5E
from harness.gazebo_watch import record_truth, seconds
from harness.live_cell import order_in, parts_in, wait_until
from harness.plants import PUMP_PARTS, orders_csv, pump_plant
from harness.stack import PATIENCE

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]

MAUS = ("mau1", "mau2")
UNITS = 8


def arm_angles(state):
    at = dict(zip(state.name, state.position, strict=True))
    return seconds(state.header.stamp), [at[joint.name] for joint in UR5E.arm_joints]


def test_a_halt_stops_the_arm_and_two_maus_within_a_second_and_a_resume_goes_on(
    launch_cell, connect
):
    cell = launch_cell(pump_plant(), orders_csv(UNITS))
    probe = connect(cell)
    tracks = [record_truth(probe, mau) for mau in MAUS]
    arm = probe.record(JointState, "/cell/cobot1/gazebo/joint_states", keep=arm_angles)
    wait_until(lambda: arm and all(tracks), "news from Gazebo", PATIENCE)
    cell.wait_order("o1", "picking")
    for box in ("large-casings", "bolts2"):
        assert cell.request("/api/boxes/count", {"box": box, "quantity": 0})[0] == 200

    def all_move():
        driving = all(math.dist(t[-1].pose.point, t[-3:][0].pose.point) > 0.01 for t in tracks)
        fast = all(track[-1].speed > 0.5 for track in tracks)
        return driving and fast and math.dist(arm[-1][1], arm[-3:][0][1]) > 0.002

    wait_until(all_move, "the arm and both MAUs to move", PATIENCE)
    halted_at = max(track[-1].time for track in tracks)
    assert cell.request("/api/halt", {})[0] == 200
    before = cell.let_pass(2)
    during = cell.let_pass(8)

    for track in tracks:
        later = [truth for truth in list(track) if truth.time >= halted_at + 1]
        assert max(truth.speed for truth in later) < 0.02
        assert math.dist(later[0].pose.point, later[-1].pose.point) < 0.01
    postures = [angles for time, angles in list(arm) if time >= halted_at + 1]
    assert max(math.dist(postures[0], angles) for angles in postures) < 0.01
    assert order_in(during, "o1")["picked"] == order_in(before, "o1")["picked"] < UNITS
    assert [alert["kind"] for alert in during["alerts"]] == ["halted"]

    assert cell.request("/api/start", {})[0] == 200
    state = cell.wait(lambda s: s["counts"]["done"] and s["deliveries"] >= 2, "the work to end")
    assert (order_in(state, "o1")["picked"], state["alerts"]) == (UNITS, [])
    # The two counts have written off 20 casings and 42 bolts.
    assert parts_in(state) == PUMP_PARTS | {"large-casing": 400, "bolt": 5090}
    assert "attempt" not in cell.output
