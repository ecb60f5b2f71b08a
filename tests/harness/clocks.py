"""A simulator's `/clock` beside a cell, and what must hold for `cell run` and a launch alike."""

import time

from rosgraph_msgs.msg import Clock

from harness.live_cell import wait_until


class Simulator:
    """Publishes `/clock` at 50 Hz. A test may change `time` and `speed` at any moment."""

    def __init__(self, probe, start, speed):
        self.time = start
        self.speed = speed
        self._probe = probe
        self._publisher = probe.node.create_publisher(Clock, "/clock", 1)
        probe.node.create_timer(0.02, self._tick)

    def _tick(self):
        self.time += 0.02 * self.speed
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(round(self.time * 1e9), 10**9)
        self._publisher.publish(message)

    def is_alone(self):
        return self._probe.node.count_publishers("/clock") == 1


def record_time(probe, topic="/cell/clock"):
    return probe.record(Clock, topic, keep=lambda m: m.clock.sec + m.clock.nanosec / 1e9)


def follow_a_simulator(cell, probe):
    """The cell has `use_sim_time` true, and nobody publishes `/clock` yet. Return its last time."""
    times = record_time(probe)
    assert cell.submit("a", 20) == 201
    assert "/clock stands still" in cell.wait_alert("clock_stopped")["message"]
    assert (cell.state()["mode"], times[-1]) == ("running", times[0])

    simulator = Simulator(probe, start=1_700_000_000, speed=20)
    cell.wait(lambda state: state["orders"][0]["picked"] and not state["alerts"], "the work")
    simulator.time = 0
    cell.node("clock").kill()
    order = cell.wait_order("a", "done")
    # 20 units take 40 s to pick and 80 s to assemble. A wall second's lag adds 20 s.
    assert 120 <= order["worker_end"] - order["cobot_start"] < 600
    assert simulator.is_alone()

    simulator.speed = 0.2
    simulator.time = 0
    wait_until(lambda: 0 < times[-1] - times[-2] < 0.03, "a step of a fifth of the wall's")
    assert times == sorted(times)
    assert "attempt" not in cell.logs
    return times[-1]


def keep_wall_time(cell, probe):
    """The cell has `use_sim_time` false."""
    cell.let_pass(1.2)
    assert probe.node.count_publishers("/clock") == 0
    Simulator(probe, start=5, speed=100)
    began, before = time.monotonic(), cell.state()["time"]
    passed = cell.let_pass(1)["time"] - before
    assert passed < time.monotonic() - began + 3
    assert probe.node.count_subscribers("/clock") == 0
    assert "message_ignored" not in [alert["kind"] for alert in cell.state()["alerts"]]


def give_way(cell, probe):
    """The cell publishes `/clock`, until a simulator starts at another time."""
    shared = record_time(probe, "/clock")
    before = cell.state()["time"]
    wait_until(lambda: shared and shared[-1] > before, "cell time on /clock")
    simulator = Simulator(probe, start=0, speed=0)
    alert = cell.wait_alert("message_ignored")
    assert (alert["subject"], "given way" in alert["message"]) == ("/clock", True)
    wait_until(simulator.is_alone, "the cell to stop publishing")
    assert cell.submit("beside") == 201
    assert cell.wait_order("beside", "done")["cobot_start"] >= before
    assert "starting again" not in cell.output
