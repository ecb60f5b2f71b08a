"""A driver's dealings with Nav2, against stand-ins for its servers."""

import gc
import threading
import time
from contextlib import closing

import pytest
import rclpy
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.action import ActionServer, GoalResponse
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Task

from cell_bringup.network import claimed_domain
from harness.live_cell import wait_until
from harness.probe import Probe
from mau_fleet.ros.nav2_servers import Nav2Servers


@pytest.fixture
def nav2():
    """A node that answers as an active `bt_navigator`, in the domain of the global context."""
    active = GetState.Response(current_state=State(id=State.PRIMARY_STATE_ACTIVE))
    with claimed_domain(None) as domain, closing(Probe(domain)) as probe:
        probe.node.create_service(GetState, "bt_navigator/get_state", lambda *_: active)
        rclpy.init(
            args=["--ros-args", "--disable-external-lib-logs"],
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        yield probe.node
        rclpy.try_shutdown()


def backlog():
    """Count this process's unfinished tasks, as rclpy has no public list of an executor's."""
    return sum(type(item) is Task and not item.done() for item in gc.get_objects())


def test_watching_the_servers_leaves_no_backlog_in_the_executor(nav2):
    left_by_other_tests = backlog()
    node = rclpy.create_node("watcher")
    servers = Nav2Servers(node, [])
    wait_until(lambda: servers.bring_up() or servers.problem() is None, "an answer")
    for _ in range(100):
        servers.bring_up()
    assert backlog() - left_by_other_tests < 10
    node.destroy_node()


@pytest.mark.stack
def test_drives_leave_no_backlog_in_the_executor(nav2):
    from nav2_msgs.action import NavigateToPose

    from mau_fleet.ros.commander import Commander, Drive

    def navigate(goal):
        for _ in range(50):
            goal.publish_feedback(NavigateToPose.Feedback())
            time.sleep(0.005)
        goal.succeed()
        return NavigateToPose.Result()

    left_by_other_tests = backlog()
    backlogs = []
    ActionServer(nav2, NavigateToPose, "navigate_to_pose", navigate)
    with closing(Commander("", [], lambda: backlogs.append(backlog()))) as commander:
        wait_until(lambda: commander.servers.problem() is None, "an answer")
        for _ in range(5):
            drive = Drive(PoseStamped())
            commander.want(drive)
            wait_until(lambda drive=drive: drive.arrival, "the arrival")
            assert drive.arrival.failure is None
    assert max(backlogs) - left_by_other_tests < 10


@pytest.mark.stack
def test_a_request_that_outlasts_the_driver_ends_without_a_traceback(nav2, monkeypatch):
    from nav2_msgs.action import NavigateToPose

    from mau_fleet.ros.commander import Commander, Drive

    asked, answer, uncaught = threading.Event(), threading.Event(), []

    def hang(_):
        asked.set()
        answer.wait(60)
        return GoalResponse.REJECT

    monkeypatch.setattr(threading, "excepthook", uncaught.append)
    ActionServer(nav2, NavigateToPose, "navigate_to_pose", print, goal_callback=hang)
    commander = Commander("", [], lambda: None)
    wait_until(lambda: commander.servers.problem() is None, "an answer")
    commander.want(Drive(PoseStamped()))
    assert asked.wait(60)
    monkeypatch.setattr("mau_fleet.ros.commander.PATIENCE", 0.0)
    commander.close()
    rclpy.shutdown()
    wait_until(lambda: not commander.alive, "the thread's end")
    answer.set()
    assert uncaught == []
