"""`use_sim_time` under `ros2 launch`."""

import pytest

from harness import clocks
from harness.plants import small_plant

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]


def test_a_launch_follows_a_simulator(launch_cell, connect):
    cell = launch_cell(small_plant(), sim="kinematic", use_sim_time="true")
    clocks.follow_a_simulator(cell, connect(cell))


def test_a_launch_runs_on_wall_time(launch_cell, connect):
    cell = launch_cell(small_plant(), sim="kinematic", use_sim_time="false")
    clocks.keep_wall_time(cell, connect(cell))


@pytest.mark.parametrize(("sim", "speed"), [("kinematic", 20), ("gazebo", 1)])
def test_a_launch_gives_way_to_another_publisher_of_the_clock(launch_cell, connect, sim, speed):
    cell = launch_cell(small_plant(), sim=sim, speed=speed)
    clocks.give_way(cell, connect(cell))
