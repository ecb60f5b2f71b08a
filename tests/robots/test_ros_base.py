"""The parts of a Nav2 robot's driver that need no Nav2, over real DDS."""

import math
from contextlib import closing

import pytest
import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import BatteryState

from cell_bringup.network import claimed_domain
from cell_interfaces.action import HandleLoad
from cell_model.state.goals import GoalError
from cell_model.state.supply import StepAction, TripStep
from cell_runtime.storage.work_count import WorkCount
from harness.live_cell import wait_until
from harness.own_robot import Lift
from harness.probe import Probe
from mau_fleet.driver.battery import MeasuredGauge
from mau_fleet.driver.handling import HandlingLog
from mau_fleet.driver.vehicle import StepError
from mau_fleet.ros.battery_topic import BatteryReader
from mau_fleet.ros.load_server import LoadServer
from mau_fleet.ros.wheels import Wheels

STEP = TripStep(StepAction.LOAD_FULL, "castings", "impellers")


@pytest.fixture
def nodes():
    """The robot's node, and the driver's, which is spun only while `until` waits."""
    with claimed_domain(None) as domain, closing(Probe(domain)) as robot:
        driver = rclpy.create_node("driver", context=robot.node.context)
        executor = SingleThreadedExecutor(context=driver.context)
        executor.add_node(driver)

        def until(condition):
            return wait_until(lambda: executor.spin_once(0.02) or condition(), condition)

        yield robot.node, driver, until
        executor.shutdown()
        driver.destroy_node()


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_a_command_that_is_not_renewed_is_followed_by_a_stop_that_the_base_takes(nodes, kind):
    robot, driver, until = nodes
    wheels = Wheels(driver, "/cmd_vel", None, lambda: (12.5, "chassis"), lambda: None)
    wheels.connect()
    assert "nothing subscribes to /cmd_vel" in wheels.check().detail
    heard = []
    robot.create_subscription(kind, "/cmd_vel", heard.append, 10)
    nav2 = robot.create_publisher(kind, "/cmd_vel", 10)
    until(lambda: wheels.connect() or (wheels.check().passed and nav2.get_subscription_count() > 1))
    wheels.watch()
    ahead = kind()
    getattr(ahead, "twist", ahead).linear.x = 0.5
    nav2.publish(ahead)
    stop = until(lambda: heard[1:])[0]
    assert getattr(stop, "twist", stop) == Twist()
    if kind is TwistStamped:
        assert (stop.header.stamp.sec, stop.header.frame_id) == (12, "chassis")


def test_a_setting_that_the_base_would_not_hear_is_named(nodes):
    robot, driver, until = nodes
    robot.create_subscription(TwistStamped, "/cmd_vel", print, 10)
    wheels = Wheels(driver, "/cmd_vel", False, lambda: (0.0, ""), lambda: None)
    until(lambda: wheels.connect() or "takes TwistStamped" in wheels.check().detail)
    assert not wheels.check().passed


def test_a_battery_is_read_on_either_scale_or_refused_aloud(nodes):
    robot, driver, until = nodes
    gauge = MeasuredGauge()
    BatteryReader(driver, "/battery_state", gauge)
    publisher = robot.create_publisher(BatteryState, "/battery_state", 10)
    assert (gauge.level, gauge.check().passed) == (None, False)

    def read(**fields):
        before = (gauge.level, gauge.lack)
        until(
            lambda: publisher.publish(BatteryState(**fields)) or before != (gauge.level, gauge.lack)
        )
        return gauge.level and round(gauge.level, 3), gauge.full

    full = BatteryState.POWER_SUPPLY_STATUS_FULL
    assert read(percentage=0.97, power_supply_status=full) == (0.97, True)
    assert read(percentage=math.nan, charge=3.0, capacity=12.0) == (0.25, False)
    assert read(percentage=42.0) == (0.42, False)
    assert read(percentage=0.9) == (0.009, False)
    assert read(percentage=-7.0) == (None, False)
    assert "has a percentage of -7" in gauge.check().detail


def test_a_load_is_handled_once_across_a_halt_and_a_restart(nodes, tmp_path):
    robot, driver, until = nodes
    lift = Lift(robot)
    lift.endings = [HandleLoad.Result.FAILED, None, HandleLoad.Result.UNKNOWN]

    def start_driver():
        count = WorkCount(tmp_path / "count.json")
        count.keep("trip-1", 1)
        loads = LoadServer(driver, "/amr/lift", HandlingLog(count), lambda: None)
        loads.paused = False
        return loads, count

    loads, _ = start_driver()
    with pytest.raises(StepError, match="could not load at castings: the fork is bent"):
        until(lambda: loads.handle(STEP))
    until(lambda: loads.handle(STEP) or len(lift.goals) == 2)
    loads.paused = True
    until(lambda: loads.poll() or lift.cancelled)
    lift.end_the_last()
    loads, count = start_driver()
    until(lambda: loads.handle(STEP))
    assert [goal.resumed for goal in lift.goals] == [False, False, True]
    assert (len({goal.id for goal in lift.goals}), len(lift.moved)) == (2, 1)

    count.keep("trip-1", 2)
    with pytest.raises(StepError) as raised:
        until(lambda: loads.handle(STEP))
    assert raised.value.code is GoalError.HANDLING_UNKNOWN
