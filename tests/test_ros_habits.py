"""One live cell among strangers: its parameters, another `/clock`, and messages that are wrong."""

import re

from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import String

from cell_interfaces import msg
from cell_runtime.parameters import DESCRIPTIONS
from cell_runtime.ros.topics import LATCHED
from harness import clocks
from harness.plants import ROOT


def test_a_live_cell_among_strangers(start_cell, connect):
    cell = start_cell()
    probe = connect(cell)
    check_parameters(probe)
    clocks.give_way(cell, probe)
    send_what_cannot_be_right(cell, probe)


def check_parameters(probe):
    """Each is described, and all but `fail_picks` refuse a change."""
    for node in ("clock", "scheduler", "fleet", "supervisor", "web", "benches", "cobot1", "mau1"):
        names = probe.call(ListParameters, f"/cell/{node}/list_parameters").result.names
        assert {"use_sim_time", "plant", "speed"} <= set(names)
        answer = probe.call(DescribeParameters, f"/cell/{node}/describe_parameters", names=names)
        for name, one in zip(names, answer.descriptors, strict=True):
            assert one.description, f"{node} does not describe {name}"
            assert one.read_only == (name != "fail_picks"), f"{name} of {node}"
    changes = [Parameter("policy", value="nonsense"), Parameter("use_sim_time", value=False)]
    changes = [change.to_parameter_msg() for change in changes]
    answer = probe.call(SetParameters, "/cell/scheduler/set_parameters", parameters=changes)
    assert [(r.successful, "read-only" in r.reason) for r in answer.results] == [(False, True)] * 2


def send_what_cannot_be_right(cell, probe):
    """Each is named in an alert, and no node ends."""
    strangers = {
        "mau1/state": (msg.MauState(state="idle", place="mau1"), "its id is ''"),
        "mau2/state": (msg.MauState(id="mau2", state="dancing\n"), r"'dancing\n' is no"),
        "order_changes": (msg.OrderBook(), "it names no policy"),
        "traffic": (msg.Traffic(), "it lacks the MAU 'mau1'"),
        "done_button": (String(data="w9"), "there is no worker 'w9'"),
    }
    for topic, (message, words) in strangers.items():
        publisher = probe.node.create_publisher(type(message), f"/cell/{topic}", LATCHED)

        def is_named(state, publisher=publisher, message=message, words=words):
            publisher.publish(message)
            return any(words in alert["message"] for alert in state["alerts"])

        cell.wait(is_named, f"an alert on {topic}")
    assert cell.submit("after") == 201
    cell.wait_order("after", "done")
    assert "starting again" not in cell.output


def test_every_setting_in_the_code_is_described_and_in_the_manual():
    code = "".join(file.read_text() for file in ROOT.glob("src/*/*/**/*.py"))
    assert {"use_sim_time", *re.findall(r'\.setting\(\s*"(\w+)"', code)} == set(DESCRIPTIONS)
    manual = (ROOT / "docs" / "ros.md").read_text()
    assert [name for name in DESCRIPTIONS if f"`{name}`" not in manual] == []
