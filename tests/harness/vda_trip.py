"""One trip of a VDA 5050 robot, and the ways to follow it."""

from harness.live_cell import box_in, tally
from harness.mqtt import agv_plant

BROKER = "mqtt://127.0.0.1:1883"
SWAP = [("pick", "castings"), ("drop", "kitting"), ("pick", "kitting"), ("drop", "castings")]


def one_trip(version="2.0", **mau):
    """The pump shop with one AGV, and only the impellers low."""
    plant = agv_plant(BROKER, version=version, impellers=5, bolts2=160)
    plant["floor"]["maus"] = [plant["floor"]["maus"][0] | mau]
    plant["floor"]["lanes"][0].remove("mau2")
    return plant


def until(cell, condition, seconds=600):
    deadline = cell.clock.now + seconds
    while not condition():
        assert cell.clock.now < deadline, cell.logs
        cell.run_for(0.2)


def is_handling(robot):
    return "RUNNING" in robot.actions.values()


def finish(cell, handled=SWAP):
    """The trip ends with one box swapped, in the books as on the floor."""
    robot = cell.robots["mau1"]
    until(cell, lambda: len(robot.handled) >= 4 and robot.point == (4, 8.6))
    state = cell.let_pass(30)
    assert (robot.handled, state["alerts"], tally(state, "carried")) == (handled, [], {})
    assert (box_in(state, "impellers")["quantity"], state["deliveries"]) == (40, 1)


def orders_of(robot):
    return [message for topic, message in robot.received if topic == "order"]
