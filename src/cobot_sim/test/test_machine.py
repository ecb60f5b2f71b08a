from dataclasses import replace

import pytest

from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.goals import Feedback, GoalError, MachineGoal, Result
from cobot_sim.machine.machine import Machine

ROUTING = [{"id": "mill", "by": "cnc", "time": 60}, {"id": "stamp", "by": "cnc", "time": 0}]
PLANT = Plant(version=1, products=[{"id": "valve", "routing": ROUTING}], machines=[{"id": "cnc"}])
GOAL = MachineGoal("t", "o", "valve", "mill", 3)


def started(goal=GOAL, **truth):
    machine = Machine(PLANT, "cnc", Simulation(**truth))
    machine.advance(100)
    machine.take(goal)
    return machine


def run(machine, now):
    """Return each report with its time, up to the result."""
    reports = [(now, machine.advance(now))]
    while not isinstance(reports[-1][1], Result):
        reports.append((machine.next_wake, machine.advance(machine.next_wake)))
    return reports


@pytest.mark.parametrize(("operation", "times"), [("mill", [100, 160, 220, 280]), ("stamp", [100])])
def test_each_unit_takes_the_stated_time(operation, times):
    reports = run(started(replace(GOAL, operation=operation)), 100)
    assert [time for time, _ in reports] == times
    assert (reports[-1][1].error, reports[-1][1].count) == (GoalError.NONE, 3)


def test_a_resend_takes_over_and_runs_nothing_twice():
    machine = started()
    assert machine.advance(190) == Feedback(1, "running")
    assert machine.take(GOAL).error is GoalError.SUPERSEDED
    assert run(machine, 190)[-1][0] == 280


def test_a_unit_that_is_interrupted_goes_on_from_where_it_stood():
    machine = started()
    machine.advance(190)
    assert (machine.cancel().error, machine.advance(1000)) == (GoalError.CANCELLED, None)
    machine.take(GOAL)
    assert run(machine, 1000)[-1][0] == 1090


def test_a_breakdown_is_told_and_adds_its_repair():
    machines = [{"id": "cnc", "mtbf": 50, "mttr": 200}]
    truth = Simulation(machines=machines)
    repairs = [down for unit in (1, 2, 3) for _, down in truth.breakdowns("cnc", "t", unit, 60)]
    reports = run(started(machines=machines), 100)
    assert [news.phase for _, news in reports[:-1]].count("down") == len(repairs) > 0
    assert reports[-1][0] == pytest.approx(280 + sum(repairs))


@pytest.mark.parametrize(
    ("change", "error", "said"),
    [
        ({"product": "valves"}, GoalError.INVALID_GOAL, "Did you mean 'valve'"),
        ({"operation": "mil"}, GoalError.INVALID_GOAL, "Did you mean 'mill'"),
        ({"mode": 1}, GoalError.INVALID_GOAL, "no mode 1"),
        ({"task": "other"}, GoalError.BUSY, "running 't'"),
    ],
)
def test_a_goal_that_cannot_be_taken_is_refused_by_name(change, error, said):
    refusal = started().refusal(replace(GOAL, **change))
    assert (refusal.error, said in refusal.message) == (error, True)
