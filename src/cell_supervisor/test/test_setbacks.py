from dataclasses import replace

from cell_model.state.diagnostics import Level, diagnose
from cell_model.state.goals import GoalError, Result
from cell_model.state.orders import Order
from cell_model.state.supply import Trip, TripProgress
from cell_model.state.tasks import OrderProgress, Shortage, Stage
from mau_fleet.dispatch.trips import steps_for


def test_a_shortage_names_the_shortfall_and_the_orders(rig):
    rig.cell.book = replace(rig.cell.book, shortages=(Shortage("casing", 228, ("a", "b")),))
    rig.tick()
    assert rig.alerts() == [("parts_short", "casing")]
    assert "228 more of casing than the cell has, which holds up a, b" in rig.cell.alerts[0].message


def remedies(rig):
    return [(alert.kind, alert.remedy, alert.target) for alert in rig.cell.alerts]


def test_a_device_that_is_busy_for_ever_raises_an_alert_and_can_be_taken_out(rig):
    # A unit of 6 s is allowed 3 x 6 + 20 s, and a goal is sent every 3.1 s.
    rig.assign()
    for _ in range(13):
        assert rig.cell.alerts == []
        rig.cell.wall += 3.1
        rig.end_goal(0, "The arm is picking order 'x'.", GoalError.BUSY)
    rig.tick()
    assert remedies(rig) == [("device_stuck", "disable_resource", "cobot1")]
    assert "keeps refusing its work: The arm is picking order 'x'." in rig.cell.alerts[0].message
    rig.assign(stopping=True)
    assert rig.reports[-1] == OrderProgress("o", Stage.PICK, 0, None, True, task="o/pick/1")


def test_an_arm_that_does_not_come_to_rest_raises_an_alert(rig):
    rig.assign(stopping=True)
    for _ in range(3):
        rig.end_goal(0, "brake fault")
    assert rig.cell.alerts[0].message.startswith("cobot1 does not come to rest: brake fault.")
    assert rig.reports == []


def test_a_halt_cancels_a_trip_and_costs_neither_attempts_nor_time(rig):
    trip = Trip("t", "mau1", steps_for([rig.cell.plant.floor.boxes[0]] * 3, {}), firm=7)
    rig.cell.stock = replace(rig.cell.stock, trips=(trip,))
    rig.tick()
    rig.cell.book = replace(rig.cell.book, paused=True, halted=True)
    rig.assign(away=True)
    rig.goals[0].result = Result(GoalError.CANCELLED, 2, "")
    for _ in range(4):
        rig.end_goal(0, "cobot1 restarted")
    rig.tick(50_000, 50_000)
    assert (rig.cancelled[0], rig.reports[-1]) == (("t", 0), TripProgress("t", 2))
    assert remedies(rig) == [("halted", "start", "")]
    rig.cell.book = replace(rig.cell.book, paused=False, halted=False)
    rig.assign()
    rig.tick(3)
    assert {("t", 2), ("o", 0, 3)} <= set(rig.asked)
    assert not any(news.failure for news in rig.reports)


def test_a_dead_device_that_is_out_of_service_is_no_fault_and_is_not_waited_for(rig):
    del rig.runs["cobot1"], rig.runs["mau1"]
    rig.cell.book = replace(rig.cell.book, disabled=("cobot1", "mau1"))
    rig.tick()
    status = rig.cell.status()
    assert (status.mode, status.unavailable, status.alerts) == ("running", ("cobot1", "mau1"), ())
    assert {part.level for part in diagnose(rig.cell.plant, status)} == {Level.OK}


def test_one_that_still_has_its_task_is_waited_for_since_it_may_know_of_more_units(rig):
    del rig.runs["cobot1"]
    rig.cell.book = replace(rig.cell.book, disabled=("cobot1",))
    rig.assign(stopping=True)
    assert rig.cell.status().mode == "starting"


def test_a_task_that_was_put_back_goes_on_from_the_devices_stored_count(rig):
    rig.tick()
    rig.cell.book = replace(rig.cell.book, orders=(Order("o", "pump-1", 3, put_back=1),))
    rig.assign()
    assert rig.first_run == "unknown"
