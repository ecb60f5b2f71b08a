from dataclasses import replace

import pytest

from cell_model.plant.plant import Plant
from cell_model.state.goals import Feedback, GoalError, Result
from cell_model.state.tasks import Phase, Task
from cell_supervisor.tree import Ticker

ROUTING = [
    {"id": "kit", "by": "cobot", "time": 6},
    {"id": "mill", "by": "cnc", "time": 60, "tended_by": "cobot", "load": 8, "unload": 6},
    {"id": "fasten", "by": ["worker", "cobot"], "time": 15},
    {"id": "bake", "by": "oven", "time": 100},
]
ROUTED = Plant(
    version=1,
    products=[{"id": "valve", "routing": ROUTING}],
    cobots=[{"id": "cobot1"}],
    workers=[{"id": "w1"}],
    machines=[{"id": "cnc"}, {"id": "oven", "confirmed_by": "w1"}],
)
KIT = Task("kit", "o", "valve", "kit", 1, 3, ("cobot1",), allowed=3)
MILL = replace(KIT, id="mill", operation="mill", by=("cnc",))
FASTEN = replace(KIT, id="fasten", operation="fasten", by=("w1", "cobot1"))
LOAD = Task("load", "o", "valve", "mill", 1, 1, ("cobot1",), 0, Phase.LOAD, "cnc", allowed=1)


@pytest.fixture
def plant():
    return ROUTED


def test_a_machine_runs_only_as_far_as_it_is_allowed(rig):
    rig.give(replace(MILL, allowed=0))
    rig.give(replace(MILL, allowed=1))
    rig.end_goal(1)
    rig.give(replace(MILL, units=1, allowed=2))
    assert rig.asked == [("mill", 0, 1), ("mill", 1, 2)]
    assert set(rig.reports) == {MILL.progress(1)}


def test_a_machine_that_is_down_raises_an_alert_and_does_not_time_out(rig):
    rig.give(MILL)
    rig.goals[-1].hear(Feedback(1, "down"))
    rig.tick()
    assert rig.reports[-1] == MILL.progress(1, broken=True)
    rig.give(replace(MILL, units=1, broken=True))
    rig.tick(50_000, 29)
    assert (rig.alerts(), len(rig.asked)) == ([("machine_down", "cnc")], 1)
    assert rig.goals[-1].hear(Feedback(1, "running"))
    rig.tick()
    assert rig.reports[-1] == MILL.progress(1)


def test_a_machine_that_is_down_is_asked_again_in_case_its_result_was_lost(rig):
    rig.give(MILL)
    rig.goals[-1].hear(Feedback(1, "down"))
    rig.give(replace(MILL, units=1, broken=True))
    for _ in range(10):
        rig.tick(50_000, 50_000)
        rig.tick(50_000, 29)
    assert (rig.asked[1:], rig.cancelled) == ([("mill", 1, 3)] * 10, [])
    assert rig.alerts() == [("machine_down", "cnc")]
    assert not any(news.failure for news in rig.reports)
    rig.end_goal(3)
    assert rig.reports[-1] == MILL.progress(3)


def test_a_cobot_goes_on_with_its_task_after_a_visit_to_a_machine(rig):
    rig.give(replace(KIT, allowed=1))
    rig.end_goal(1)
    rig.give(replace(KIT, units=1, allowed=1), LOAD)
    assert (rig.last_goal.phase, rig.last_goal.machine) == ("load", "cnc")
    rig.end_goal(1)
    rig.give(replace(KIT, units=1, allowed=2))
    assert rig.asked == [("kit", 0, 1), ("load", 0, 1), ("kit", 1, 2)]


def test_a_unit_that_was_begun_as_the_cobot_was_called_away_is_booked_before_the_visit(rig):
    rig.give(replace(KIT, allowed=1))
    rig.give(replace(KIT, allowed=1, away=True), LOAD)
    rig.end_goal(1)
    assert (rig.asked[-1], rig.reports[-1]) == (("kit", 0, 0), KIT.progress(1))
    rig.give(replace(KIT, units=1, allowed=1, away=True), LOAD)
    assert rig.asked[-1] == ("load", 0, 1)


def test_a_visit_that_was_there_before_the_supervisor_may_have_been_made(rig):
    rig.give(replace(KIT, allowed=1, away=True), LOAD)
    rig.end_goal(0)
    assert (rig.asked, rig.first_run) == ([("kit", 0, 0), ("load", 0, 1)], "unknown")


def test_a_partner_goes_on_from_its_count_after_a_visit(rig):
    rig.give(FASTEN)
    rig.give(replace(FASTEN, away=True), LOAD)
    rig.end_goal(2)
    rig.end_goal(1)
    rig.give(FASTEN)
    assert rig.asked[1:] == [("fasten", 0, 0), ("load", 0, 1), ("fasten", 2, 3)]


def test_a_partner_waits_for_the_changeover(rig):
    rig.give(replace(FASTEN, start=1.0, changeover=30.0))
    assert (rig.asked, Ticker(rig.tree).next_wake()) == ([], 31)
    rig.tick(30)
    assert rig.asked == [("fasten", 0, 3)]


def test_a_partner_works_at_the_leads_bench_and_reports_nothing(rig):
    rig.give(FASTEN)
    rig.goals[-1].result = Result(GoalError.COUNT_UNKNOWN, 0, "lost")
    rig.tick()
    assert (rig.last_goal.worker, rig.last_goal.first_run) == ("w1", "first")
    rig.end_goal(3)
    assert (rig.asked, rig.reports, rig.alerts()) == ([("fasten", 0, 3)] * 2, [], [])


def test_a_partner_that_gives_up_raises_an_alert_and_takes_its_next_task(rig):
    rig.give(FASTEN)
    for _ in range(3):
        rig.end_goal(0, "empty gripper")
    assert (rig.alerts(), rig.reports) == ([("pick_failed", "cobot1")], [])
    rig.give(KIT)
    rig.tick()
    assert (rig.alerts(), rig.asked[-1]) == ([], ("kit", 0, 3))


def test_a_task_waits_for_the_last_goal_to_wind_down_and_no_longer(rig):
    rig.give(FASTEN)
    rig.give(KIT)
    rig.goals[1].result = Result(GoalError.BUSY, 0, "busy")
    rig.tick()
    assert (len(rig.asked), rig.cancelled) == (2, [("fasten", 0, 3)])
    rig.goals[0].result = Result(GoalError.CANCELLED, 1, "")
    rig.tick()
    assert rig.asked[1:] == [("kit", 0, 3)] * 2


def test_a_machine_that_nobody_confirms_raises_an_alert(rig):
    rig.give(replace(KIT, operation="bake", by=("oven",)))
    rig.tick(3 * 300 + 20 - 2)
    assert (rig.alerts(), rig.asked) == ([], [])
    rig.tick(2)
    assert rig.alerts() == [("done_overdue", "o")]
