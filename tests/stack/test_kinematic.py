"""Faults and interruptions under `ros2 launch`, on the kinematic floor."""

from functools import partial

import pytest

from harness import shifts
from harness.plants import small_plant

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]


@pytest.fixture
def launch(launch_cell):
    return partial(launch_cell, sim="kinematic", speed=20)


def test_a_scheduler_killed_after_two_of_five_orders_loses_nothing(launch):
    cell = launch(orders=shifts.FIVE_ORDERS, workers="manual")
    shifts.kill_after_two_of_five_orders(cell, ["scheduler"], shifts.press_done_until)
    assert "The scheduler node was killed" in cell.output


def test_a_cobot_killed_in_mid_goal_picks_no_unit_twice(launch):
    shifts.kill_the_cobot_in_mid_goal(launch(small_plant(cobot_time=15)))


def test_an_order_cancelled_in_mid_pick_ends_with_the_arm_at_rest(launch, connect):
    cell = launch(small_plant(cobot_time=15))
    shifts.cancel_in_mid_pick(cell, connect(cell))


def test_ctrl_c_in_mid_delivery_ends_cleanly_and_the_next_launch_goes_on(launch):
    shifts.interrupt_in_mid_delivery(launch)
