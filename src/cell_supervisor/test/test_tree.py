from dataclasses import replace
from pathlib import Path

import pytest
from py_trees.display import unicode_tree

from cell_model.files.plant_file import read_plant
from cell_model.state.goals import Feedback, GoalError
from cell_model.state.orders import Pace, WorkerState
from cell_model.state.replies import RefusedError
from cell_model.state.status import Heartbeat
from cell_model.state.supply import Trip, TripProgress
from cell_model.state.tasks import OrderProgress, Stage
from mau_fleet.dispatch.trips import steps_for

ROOT = Path(__file__).parents[3]
PLANT = read_plant(ROOT / "examples" / "pump_cell" / "plant.yaml").plant
TEN_SECONDS = Pace("pump-1", 10.0, factor=10 / PLANT.product["pump-1"].assembly_time)


def picked(units, waiting_for=None, stopped=False):
    return OrderProgress("o", Stage.PICK, units, waiting_for, stopped, task="o/pick/1")


def test_many_ticks_send_one_goal_and_its_units_are_reported(rig):
    rig.assign()
    for _ in range(50):
        rig.tick(0.5, 0.5)
    rig.end_goal(3)
    assert (rig.asked, rig.cancelled) == ([("o", 0, 3)], [])
    assert rig.reports[-1] == picked(3)


def test_a_goal_reaches_only_as_far_as_the_bins_and_goes_on_after_a_refill(rig):
    rig.set_impellers(2)
    rig.assign(quantity=5)
    rig.end_goal(2)
    rig.set_impellers(0)
    rig.assign(quantity=5, units=2)
    assert rig.reports[-1] == picked(2, "impeller")
    rig.tick(10_000, 100)
    rig.set_impellers(40)
    rig.tick()
    assert rig.asked == [("o", 0, 2), ("o", 2, 5)]


def test_no_goal_is_sent_on_stock_that_is_out_of_date(rig):
    rig.cell.stock = replace(rig.cell.stock, orders_revision=4)
    rig.assign(revision=5)
    assert rig.asked == []


def test_three_failures_in_a_row_give_up_but_progress_earns_new_attempts(rig):
    rig.assign()
    for count in (0, 0, 1, 1):
        rig.end_goal(count, "empty gripper")
    assert not any(news.failure for news in rig.reports)
    rig.end_goal(1, "empty gripper")
    rig.tick()
    assert len(rig.asked) == 5
    assert rig.reports[-1].failure == "empty gripper (3 attempts)"


@pytest.mark.parametrize(
    ("cell_time", "wall", "timed_out"),
    [(39, 39, True), (37, 37, False), (0, 600, False), (90, 3, False)],
    ids=["stuck", "within the limit", "the clock is paused", "a lag at high speed"],
)
def test_a_pick_times_out_in_cell_time(rig, cell_time, wall, timed_out):
    rig.assign()
    rig.tick(cell_time, wall)
    rig.tick(3 if timed_out else 0)
    assert (len(rig.asked), len(rig.cancelled)) == ((2, 1) if timed_out else (1, 0))


def test_cancelling_interrupts_the_pick_and_waits_for_the_arm(rig):
    rig.assign()
    rig.assign(stopping=True)
    assert (rig.asked[-1], rig.cancelled) == (("o", 0, 0), [("o", 0, 3)])
    assert not any(news.stopped for news in rig.reports)
    rig.end_goal(1)
    assert rig.reports[-1] == picked(1, stopped=True)


def test_the_next_order_gets_its_own_goal_and_count(rig):
    rig.assign()
    rig.goals[-1].feedback = Feedback(2, "placing")
    rig.assign("next")
    assert rig.asked[-1] == ("next", 0, 3)
    assert not any(news.order == "next" for news in rig.reports)


def test_a_silent_cobot_raises_an_alert_and_is_asked_for_the_rest_on_its_return(rig):
    rig.assign(units=1)
    del rig.runs["cobot1"]
    for _ in range(10):
        rig.tick(60, 6)
    assert [(a.kind, a.subject) for a in rig.cell.alerts] == [("node_lost", "cobot1")]
    rig.runs["cobot1"] = "second"
    rig.tick()
    assert (rig.asked, rig.cell.alerts) == ([("o", 1, 3), ("o", 1, 3)], [])


def test_a_restarted_cobot_is_sent_its_goal_again(rig):
    rig.assign()
    rig.runs["cobot1"] = "second"
    rig.tick()
    rig.tick(3)
    assert len(rig.asked) == 2


def test_a_goal_names_the_process_that_first_had_the_order_if_that_is_known(rig):
    rig.assign("there before the supervisor")
    assert rig.first_run == "unknown"
    rig.assign("new")
    rig.runs["cobot1"] = "second"
    rig.tick()
    rig.tick(3)
    assert (len(rig.asked), rig.first_run) == (3, "first")


def test_a_lost_count_is_put_to_the_shift_lead_and_the_pick_goes_on_from_the_answer(rig):
    rig.assign(units=1)
    rig.end_goal(1, "lost", GoalError.COUNT_UNKNOWN)
    rig.tick(1000, 1)
    (alert,) = rig.cell.alerts
    assert (alert.kind, alert.subject, len(rig.asked)) == ("count_needed", "cobot1", 1)
    for device, count in (("cobot1", 0), ("cobot1", 4), ("mau1", 2)):
        with pytest.raises(RefusedError):
            rig.cell.answer(device, count)
    for _ in range(2):
        rig.cell.answer("cobot1", 2)
        rig.tick()
    assert (rig.asked[1:], rig.first_run, rig.cell.alerts) == ([("o", 2, 3)], "first", [])


def test_a_mau_that_has_lost_its_count_is_asked_about_the_steps_in_doubt(rig):
    trip = Trip("t", "mau1", steps_for([PLANT.floor.boxes[0]] * 3, {}), done=1, firm=3)
    rig.cell.stock = replace(rig.cell.stock, trips=(trip,))
    rig.tick()
    rig.end_goal(1, "lost", GoalError.COUNT_UNKNOWN)
    assert "2: load full at castings (small-casings); 3: move to" in rig.cell.alerts[0].message
    rig.cell.answer("mau1", 2)
    rig.tick()
    assert rig.asked == [("t", 1), ("t", 2)]


def test_a_late_heartbeat_is_passed_over_and_a_second_process_is_named(rig):
    def hear(*runs):
        for run in runs:
            rig.cell.hear(Heartbeat("mau1", run, None))
        rig.tick(wall=1)

    del rig.runs["mau1"]
    hear("old", "new", "old")
    assert (rig.cell.run_of("mau1"), rig.cell.unavailable) == ("new", {})
    for _ in range(7):
        hear("new", "old")
    assert rig.cell.unavailable == {"mau1": "two processes go by its name"}
    for _ in range(12):
        hear("old")
    assert (rig.cell.run_of("mau1"), rig.cell.unavailable) == ("old", {})


def test_a_node_with_another_plant_file_gets_no_work(rig):
    del rig.runs["mau1"]
    rig.cell.plant_mark = "ours"
    rig.cell.hear(Heartbeat("mau1", "first", None, "theirs"))
    rig.tick()
    assert rig.cell.unavailable == {"mau1": "it has another plant file"}


def test_a_busy_device_is_waited_for_without_using_up_attempts(rig):
    rig.assign()
    for _ in range(5):
        rig.end_goal(0, "busy", GoalError.BUSY)
    assert (len(rig.asked), rig.reports) == (6, [])


def test_a_station_that_is_dry_above_its_threshold_raises_an_alert_if_the_market_is_empty(rig):
    boxes = [box.model_copy(update={"threshold": 0}) for box in PLANT.floor.boxes]
    floor = PLANT.floor.model_copy(update={"boxes": boxes})
    rig.cell.plant = PLANT.model_copy(update={"floor": floor})
    stock = rig.cell.stock
    rig.cell.stock = replace(
        stock,
        boxes=(*stock.boxes[:-1], replace(stock.boxes[-1], quantity=2)),
        markets=tuple(replace(level, quantity=0) for level in stock.markets),
    )
    rig.tick()
    assert [(a.kind, a.subject) for a in rig.cell.alerts] == [("out_of_stock", "bolts2")]


def test_a_trip_is_retried_from_its_last_step_and_then_given_up(rig):
    trip = Trip("t", "mau1", steps_for([PLANT.floor.boxes[0]] * 3, {}), firm=7)
    rig.cell.stock = replace(rig.cell.stock, trips=(trip,))
    rig.tick()
    for _ in range(3):
        rig.end_goal(2, "no path")
    assert rig.asked == [("t", 0), ("t", 2), ("t", 2)]
    assert rig.reports[-1] == TripProgress("t", 2, "no path (3 attempts)")


@pytest.mark.parametrize(
    ("fields", "overdue_after"),
    [({}, 50), ({"changeover": 100.0}, 150), ({"waited": 900.0}, 950)],
)
def test_done_is_overdue_by_the_time_worked_on_the_units(rig, fields, overdue_after):
    # One unit at 10 s is allowed 3 x 10 + 20 s.
    worker = WorkerState("w1", "o", 0, (TEN_SECONDS,))
    rig.cell.book = replace(rig.cell.book, workers=(worker,))
    rig.assign("o", 1, operation="assemble", by=("w1",), start=rig.cell.now, **fields)
    rig.tick(overdue_after - 1)
    assert rig.cell.alerts == []
    rig.tick(2)
    assert [(a.kind, a.subject) for a in rig.cell.alerts] == [("done_overdue", "o")]


def test_done_is_not_overdue_while_the_worker_is_away(rig):
    worker = WorkerState("w1", "o", 0, (TEN_SECONDS,), away="off_shift")
    rig.cell.book = replace(rig.cell.book, workers=(worker,))
    rig.assign("o", 1, operation="assemble", by=("w1",), start=1.0, held_since=5.0)
    rig.tick(50_000)
    assert rig.cell.alerts == []


def test_the_modes(rig):
    del rig.runs["mau2"]
    rig.assign()
    assert (rig.cell.mode, rig.asked) == ("starting", [])
    rig.tick(wall=21)
    assert (rig.cell.mode, list(rig.cell.unavailable)) == ("running", ["mau2"])
    rig.cell.book = replace(rig.cell.book, paused=True)
    rig.tick()
    assert rig.cell.mode == "paused"
    del rig.runs["fleet"]
    rig.tick(wall=6)
    assert (rig.cell.mode, rig.cancelled) == ("fault", [])


def test_the_manual_shows_this_tree(rig):
    drawing = unicode_tree(rig.tree).replace("\x1b[1m", "").replace("\x1b[0m", "")
    shown = drawing[: drawing.index("/_/ mau2")].rstrip()
    assert shown in (ROOT / "docs" / "supervisor.md").read_text(), shown


def test_a_lower_quantity_takes_over_at_once_and_a_higher_one_follows(rig):
    rig.assign(quantity=5)
    rig.assign(quantity=2)
    rig.assign(quantity=4)
    assert rig.asked == [("o", 0, 5), ("o", 0, 2)]
    rig.end_goal(2)
    assert (rig.asked[2:], rig.cancelled) == ([("o", 2, 4)], [])


def test_a_pick_stops_with_the_cobots_shift_and_goes_on_from_the_arms_own_count(rig):
    rig.assign(units=1)
    rig.assign(units=1, away=True)
    rig.end_goal(2)
    assert rig.reports[-1] == picked(2)
    rig.tick(50_000, 50_000)
    assert (rig.asked, rig.cancelled) == ([("o", 1, 3), ("o", 1, 1)], [("o", 1, 3)])
    rig.assign(units=2, waited=50_000)
    assert rig.asked[2:] == [("o", 2, 3)]
    rig.assign(units=2, stopping=True)
    assert not any(news.failure or news.stopped for news in rig.reports)


@pytest.mark.parametrize(
    ("real_time", "system", "said"),
    [
        (True, 10_801, "3.0 h behind"),
        (True, -31_536_000, "365.0 days ahead"),
        (True, 30, None),
        (False, 10_801, None),
    ],
)
def test_a_clock_that_parts_from_the_systems_is_named_until_it_is_right(
    rig, real_time, system, said
):
    rig.cell.keeps_real_time, rig.cell.unix_time = real_time, system
    rig.tick()
    assert [(alert.kind, said in alert.message) for alert in rig.cell.alerts] == (
        [("clock_wrong", True)] if said else []
    )
    rig.cell.book = replace(rig.cell.book, epoch=system - rig.cell.now)
    rig.tick()
    assert rig.cell.alerts == []
