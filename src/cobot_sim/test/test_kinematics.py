import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.plant.arms import REACH
from cobot_sim.kinematics import forward, inverse, link_frames
from cobot_sim.layout import GRASP_HEIGHT, TRAVEL_HEIGHT
from cobot_sim.models import MODELS


# Sums of the maker's link lengths, with the arm laid out along the axes.
@pytest.mark.parametrize(
    ("degrees", "flange", "pointing"),
    [
        ((0, 0, 0, 0, 0, 0), (-0.8172, -0.2329, 0.0628), (0, -1, 0)),
        ((0, -90, 0, -90, 0, 0), (0, -0.2329, 1.0794), (0, -1, 0)),
        ((0, -90, 90, -90, -90, 0), (-0.4919, -0.1333, 0.4879), (0, 0, -1)),
        ((90, -90, 90, -90, -90, 30), (0.1333, -0.4919, 0.4879), (0, 0, -1)),
    ],
)
def test_square_poses_put_the_flange_where_the_link_lengths_add_up(degrees, flange, pointing):
    angles = [math.radians(angle) for angle in degrees]
    assert link_frames(angles)[-1].origin == pytest.approx(flange)
    assert forward(angles).z == pytest.approx(pointing)
    tip = [at + 0.15 * along for at, along in zip(flange, pointing, strict=True)]
    assert forward(angles).origin == pytest.approx(tip)


@pytest.mark.parametrize(
    ("name", "flange"), [("ur3e", (0, -0.22315, 0.69395)), ("ur10e", (0, -0.2907, 1.4848))]
)
def test_the_other_models_stand_as_high_as_their_link_lengths_add_up(name, flange):
    upright = [math.radians(angle) for angle in (0, -90, 0, -90, 0, 0)]
    assert link_frames(upright, MODELS[name])[-1].origin == pytest.approx(flange, abs=1e-9)


@pytest.mark.parametrize("name", REACH)
@settings(derandomize=True, deadline=None, database=None)
@given(
    out=st.floats(0, 1),
    heading=st.floats(-math.pi, math.pi),
    height=st.floats(GRASP_HEIGHT, TRAVEL_HEIGHT),
    least_pan=st.floats(-math.tau, 0),
)
def test_the_whole_range_is_reached_elbow_up_and_tool_down(name, out, heading, height, least_pan):
    model, (nearest, farthest) = MODELS[name], REACH[name]
    radius = nearest + out * (farthest - nearest)
    point = (radius * math.cos(heading), radius * math.sin(heading), height)
    angles = inverse(point, least_pan, model)
    assert forward(angles, model).origin == pytest.approx(point, abs=1e-9)
    assert forward(angles, model).z == pytest.approx((0, 0, -1), abs=1e-9)
    assert least_pan <= angles[0] <= least_pan + math.tau
    shoulder, elbow, wrist = (frame.origin[2] for frame in link_frames(angles, model)[:3])
    assert elbow > (shoulder + wrist) / 2


@pytest.mark.parametrize("point", [(0, 0, 0.1), (0.1, 0, 0.1), (1.0, 0, 0.1), (0.3, 0, 0.9)])
def test_a_point_out_of_reach_is_refused(point):
    with pytest.raises(ValueError, match="arm's"):
        inverse(point)
