"""What a VDA 5050 robot needs in order to work, and what has been heard of each."""

from collections.abc import Iterator

from cell_model.errors import printable, quote
from cell_model.plant.floor import Floor, Mau
from cell_model.plant.geometry import Pose, gap
from cell_model.state.status import Check
from mau_fleet.driver.vehicle import ASTRAY
from mau_fleet.vda5050.reports import Factsheet, State
from mau_fleet.vda5050.robot import Robot


def pose_of(robot: Robot, floor: Floor) -> Pose | None:
    """Return where a robot is. One that reports no position is taken to be at its last node."""
    if position := robot.position:
        on_the_map = position.localised and position.map_id == robot.settings.map
        return Pose(position.x, position.y, position.theta) if on_the_map else None
    if robot.state and robot.state.last_node_id in floor.places:
        return floor.pose_at(robot.state.last_node_id)
    return None


def checks(robot: Robot, floor: Floor, mau: Mau) -> Iterator[Check]:
    """Yield the checks that the robot must pass, each after those that it builds on."""
    settings, state = robot.settings, robot.state
    lack = robot.lack_of_news()
    if lack and lack == robot.broker.trouble:
        yield Check("broker", False, lack)
        return
    security = "with TLS" if settings.uses_tls else "without TLS"
    yield Check("broker", True, f"connected to {settings.broker}, {security}")
    if state is None:
        strangers = ", ".join(robot.strangers)
        hint = f", but the broker knows {strangers}" if strangers else ""
        yield Check("state", False, f"{lack}{hint}")
        return
    heard = f"version {quote(state.version)} on {settings.topic}/state"
    yield Check("state", lack is None, lack or heard)
    yield Check(
        "operating mode", state.is_automatic, f"it is in {quote(state.operating_mode)} mode"
    )
    yield _errors(state)
    yield _position(robot, floor)
    yield Check("loads", True, "it does not say" if state.loads is None else str(len(state.loads)))
    yield _factsheet(robot.factsheet, mau)


def _errors(state: State) -> Check:
    if state.emergency_stop != "NONE":
        return Check("errors", False, f"its emergency stop is on ({quote(state.emergency_stop)})")
    fatal = [error for error in state.errors if error.error_level == "FATAL"]
    if errors := fatal or state.errors:
        return Check("errors", not fatal, f"it reports {errors[-1].words}")
    return Check("errors", True, "none")


def _position(robot: Robot, floor: Floor) -> Check:
    position, pose = robot.position, pose_of(robot, floor)
    if pose is None:
        lack = "it reports no position, and its last node is no place of the floor"
        if position and not position.localised:
            lack = "it is not localised"
        elif position:
            lack = f"it is on the map {quote(position.map_id)}, not {quote(robot.settings.map)}"
        return Check("position", False, lack)
    where = f"({pose.x:.2f}, {pose.y:.2f})"
    lanes = (floor.points(ends) for ends in floor.stretches)
    if not any(gap([pose.point], lane) < ASTRAY for lane in lanes):
        return Check("position", False, f"it is at {where}, off the lanes. Drive it to its home")
    return Check("position", True, where)


def _factsheet(sheet: Factsheet | None, mau: Mau) -> Check:
    if sheet is None:
        return Check("factsheet", True, "none has come, so no limits are known")
    needed = ("pick", "drop", *(("startCharging", "stopCharging") if mau.battery else ()))
    if lacking := [action for action in needed if sheet.lacks(action)]:
        return Check("factsheet", False, f"its factsheet lists no action {', '.join(lacking)}")
    if sheet.least_radius > mau.radius:
        size = f"{sheet.length:g} by {sheet.width:g} m"
        fix = f"Raise its 'radius' in the plant from {mau.radius:g}"
        return Check("factsheet", False, f"its factsheet makes it {size}. {fix}")
    notes = [printable(sheet.series) or "it names no series"]
    if 0 < sheet.speed < mau.speed:
        notes.append(f"its top speed of {sheet.speed:g} m/s is below the plant's {mau.speed:g}")
    return Check("factsheet", True, "; ".join(notes))
