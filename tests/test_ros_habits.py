"""One live cell among strangers: its parameters, another `/clock`, and messages that are wrong."""

import re

from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter

from cell_runtime.parameters import DESCRIPTIONS
from harness import clocks
from harness.plants import ROOT


def test_a_live_cell_among_strangers(start_cell, connect):
    cell = start_cell()
    probe = connect(cell)
    check_parameters(probe)
    clocks.give_way(cell, probe)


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


def test_every_setting_in_the_code_is_described_and_in_the_manual():
    code = "".join(file.read_text() for file in ROOT.glob("src/*/*/**/*.py"))
    assert {"use_sim_time", *re.findall(r'\.setting\(\s*"(\w+)"', code)} == set(DESCRIPTIONS)
    manual = (ROOT / "docs" / "ros.md").read_text()
    assert [name for name in DESCRIPTIONS if f"`{name}`" not in manual] == []
