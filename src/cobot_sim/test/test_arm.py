import math
from itertools import groupby, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.plant.floor import ARM_FARTHEST, ARM_NEAREST
from cobot_sim.jobs import Job
from cobot_sim.kinematics import forward, link_frames
from cobot_sim.layout import Layout
from cobot_sim.models import UR5E
from cobot_sim.simulated_arm import SimulatedArm

STEP = 0.01
BOX_HEIGHT = 0.12
LOAD_BELOW_TOOL = 0.05

points = st.builds(
    lambda radius, heading: (5 + radius * math.cos(heading), 5 + radius * math.sin(heading)),
    st.floats(ARM_NEAREST, ARM_FARTHEST),
    st.floats(-math.pi, math.pi),
)
layouts = settings(derandomize=True, deadline=None, database=None, max_examples=25)


def start_unit(plant, worker="w1", seconds=0.0):
    layout, product = Layout(plant, plant.cobots[0].id), plant.products[0]
    arm = SimulatedArm(layout.visit(""))
    arm.pick(Job(layout.kit(product.id, product.operations[0], worker), seconds))
    return arm


def tool_position(arm):
    return forward(arm.state.positions[:6]).origin


def watch(arm, look, stop_at=math.inf):
    """Look at the arm at every step of the clock until it rests."""
    seen = [look(arm)]
    while arm.phase:
        list(arm.run_until(arm.time + STEP))
        if arm.time >= stop_at:
            arm.stop()
        seen.append(look(arm))
    return seen


@layouts
@given(bins=st.lists(points, min_size=1, max_size=3), tray=points, stop_share=st.floats(0, 1.3))
def test_joints_keep_their_limits_at_full_speed_and_when_stopped(
    make_plant, bins, tray, stop_share
):
    arm = start_unit(make_plant(bins=bins, bench={"tray": tray}))
    states = watch(arm, lambda arm: arm.state, stop_share * arm.motion.duration)
    for index, joint in enumerate(UR5E.joints):
        positions = [state.positions[index] for state in states]
        speeds = [(b - a) / STEP for a, b in pairwise(positions)]
        assert joint.lower <= min(positions) <= max(positions) <= joint.upper
        assert max(map(abs, speeds)) <= joint.speed + 1e-6
        changes = [abs(b - a) / STEP for a, b in pairwise([0, *speeds, 0])]
        assert max(changes) <= joint.acceleration + 1e-6
        told = [state.velocities[index] for state in states[:-1]]
        assert told == pytest.approx(speeds, abs=joint.acceleration * STEP)


@layouts
@given(bins=st.lists(points, min_size=1, max_size=3), tray=points, stop_share=st.floats(0, 1.3))
def test_the_arm_stays_clear_of_the_table_the_base_and_the_boxes(
    make_plant, bins, tray, stop_share
):
    arm = start_unit(make_plant(bins=bins, bench={"tray": tray}))
    postures = watch(arm, lambda arm: arm.state.positions[:6], stop_share * arm.motion.duration)
    for angles in postures:
        tool = forward(angles)
        x, y, z = tool.origin
        assert tool.z == pytest.approx((0, 0, -1), abs=1e-9)
        assert z >= LOAD_BELOW_TOOL - 1e-9
        assert math.hypot(x, y) > 0.28
        assert min(frame.origin[2] for frame in link_frames(angles)) > BOX_HEIGHT
        if z - LOAD_BELOW_TOOL < BOX_HEIGHT:
            assert min(math.dist((5 + x, 5 + y), spot) for spot in [*bins, tray]) < 0.015


def handovers(arm, stop_at=math.inf):
    """Return what the gripper holds after each change, and where on the floor that happened."""
    seen = watch(arm, lambda arm: (arm.held_parts, tool_position(arm)), stop_at)
    firsts = [next(run) for _, run in groupby(seen, key=lambda look: look[0])]
    return [(held, (round(5 + x, 2), round(5 + y, 2))) for held, (x, y, _) in firsts[1:]]


@pytest.mark.parametrize(
    ("worker", "tray"), [("w1", (5, 5.65)), ("w2", (5, 4.35)), ("", (5.52, 5))]
)
def test_a_kit_is_gathered_bin_by_bin_and_left_on_the_tray(make_plant, worker, tray):
    arm = start_unit(make_plant(bins=[(4.5, 5.2), (4.5, 4.8)]), worker)
    assert handovers(arm) == [
        (("part0",), (4.5, 5.2)),
        (("part0", "part1"), (4.5, 4.8)),
        ((), tray),
    ]


@pytest.mark.parametrize("before_the_end", [0.3, 0.5, 1.5], ids=["opening", "lowering", "carrying"])
def test_a_stop_puts_each_part_back_in_its_own_bin(make_plant, before_the_end):
    arm = start_unit(make_plant(bins=[(4.5, 5.2), (4.5, 4.8)]), seconds=8.0)
    assert handovers(arm, 8.0 - before_the_end)[2:] == [(("part0",), (4.5, 4.8)), ((), (4.5, 5.2))]
    assert tool_position(arm)[2] > BOX_HEIGHT


def test_a_sampled_motion_runs_from_rest_to_rest_in_its_time(pump_cell):
    arm = start_unit(pump_cell, seconds=6.0)
    times, states = zip(*arm.motion.samples(0.05), strict=True)
    assert (times[0], times[-1]) == pytest.approx((0, 6))
    assert all(0.04 < b - a < 0.0501 for a, b in pairwise(times))
    assert not any(states[0].velocities + states[-1].velocities)
    for time, state in zip(times, states, strict=True):
        list(arm.run_until(time))
        assert arm.state.positions == pytest.approx(state.positions)


def test_a_clock_that_jumps_back_neither_moves_nor_stalls_the_arm(pump_cell):
    arm = start_unit(pump_cell, seconds=6.0)
    list(arm.run_until(5.0))
    before = arm.state.positions
    list(arm.run_until(1.0))
    assert arm.state.positions == pytest.approx(before)
    list(arm.run_until(2.01))
    assert arm.phase is None
