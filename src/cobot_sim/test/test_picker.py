from dataclasses import replace
from itertools import groupby

import pytest

from cell_model.plant.simulation import Simulation
from cell_model.state.goals import Feedback, GoalError, PickGoal, Result
from cobot_sim.grasps import Grasps
from cobot_sim.picker import Picker
from cobot_sim.simulated_arm import simulated_arm

START = 100.0
THREE = PickGoal("a", "pump-1", 3, worker="w1")  # 6 s a unit
OTHER = PickGoal("b", "pump-1", 1, worker="w2")


class Bench:
    """Drives a picker as the node does, and keeps what it reports."""

    def __init__(self, plant, step=0.05):
        self.grasps = Grasps(Simulation(), plant.cobots[0].id)
        self.picker = Picker(
            plant, plant.cobots[0].id, self.grasps, simulated_arm(plant, plant.cobots[0].id)
        )
        self.arm = self.picker.arm
        self.step = step
        self.reports = self.picker.advance(START)

    def send(self, goal):
        return outcome(self.picker.answer_at_once(goal) or self.picker.take(goal))

    def run(self, seconds):
        for _ in range(round(seconds / self.step)):
            self.reports += self.picker.advance(self.arm.time + self.step)

    def finish(self):
        self.reports.clear()
        while not (self.reports and isinstance(self.reports[-1], Result)):
            self.run(self.step)
            assert self.arm.time < START + 1000
        return outcome(self.reports[-1])

    @property
    def motion_end(self):
        return self.arm.motion.start + self.arm.motion.duration


def outcome(result):
    return result and (result.error, result.count)


@pytest.fixture
def bench(pump_cell):
    return Bench(pump_cell)


@pytest.mark.parametrize("step", [0.05, 0.37, 20.0])
def test_units_take_their_cobot_time_however_coarse_the_clock(pump_cell, step):
    bench = Bench(pump_cell, step)
    bench.send(replace(THREE, quantity=10))
    assert bench.finish() == (GoalError.NONE, 10)
    assert bench.motion_end == pytest.approx(START + 60, abs=1e-9)
    counts = [report.count for report in bench.reports if isinstance(report, Feedback)]
    assert [count for count, _ in groupby(counts) if count] == list(range(1, 11))


@pytest.mark.parametrize("worker", ["", "w1", "w2"])
@pytest.mark.parametrize("layout", [{}, {"kit_parts": ["casing", "bolt"]}])
def test_a_kit_without_a_floor_is_picked_in_the_papers_two_seconds(make_plant, layout, worker):
    bench = Bench(make_plant(**layout))
    bench.send(PickGoal("a", "pump", 4, worker=worker))
    bench.finish()
    assert bench.motion_end == pytest.approx(START + 8)


def test_every_route_of_the_example_keeps_its_time_from_wherever_the_last_ended(pump_cell):
    bench = Bench(pump_cell, step=8.0)
    routes = [(product, worker) for product in pump_cell.products for worker in ("", "w1", "w2")]
    tour = [route for first in routes for second in routes for route in (first, second)]
    for order, (product, worker) in enumerate(tour):
        bench.send(PickGoal(str(order), product.id, 1, worker=worker))
        bench.finish()
        assert bench.arm.motion.duration == pytest.approx(product.cobot_time)


def test_feedback_tells_each_phase_once_and_the_full_count_only_with_the_result(bench):
    bench.send(OTHER)
    bench.finish()
    gather = [Feedback(0, "reaching"), Feedback(0, "grasping")]
    place = [Feedback(0, "carrying"), Feedback(0, "placing"), Feedback(1, "placing")]
    assert bench.reports[:-1] == gather + gather + place


def test_a_goal_waits_for_the_clock(pump_cell):
    picker = Picker(
        pump_cell, "cobot1", Grasps(Simulation(), "cobot1"), simulated_arm(pump_cell, "cobot1")
    )
    picker.take(THREE)
    assert picker.arm.motion is None
    assert picker.advance(500.0) == [Feedback(0, "reaching")]
    assert picker.arm.motion.start == 500.0


@pytest.mark.parametrize(
    ("goal", "fix"),
    [(replace(THREE, product="valve"), "pump-1, pump-2"), (replace(THREE, worker="W1"), "'w1'")],
)
def test_an_unknown_product_or_worker_is_refused_with_the_fix(bench, goal, fix):
    result = bench.picker.answer_at_once(goal)
    assert result.error is GoalError.INVALID_GOAL
    assert fix in result.message


def test_another_order_is_refused_while_one_is_being_picked(bench):
    bench.send(THREE)
    assert bench.send(OTHER) == (GoalError.BUSY, 0)
    assert bench.finish() == (GoalError.NONE, 3)


def test_a_unit_counts_from_its_release_and_is_reported_when_its_time_is_over(bench):
    bench.send(THREE)
    bench.run(5.9)
    assert (bench.picker.count, bench.reports[-1].count) == (("a", 1), 0)
    assert bench.picker.arm.next_wake == START + 6
    assert bench.picker.advance(START + 6) == [Feedback(1, "placing"), Feedback(1, "reaching")]


def test_another_order_starts_as_soon_as_the_arm_has_lifted(bench):
    bench.send(THREE)
    bench.run(17.9)
    assert bench.send(OTHER) == (GoalError.NONE, 3)
    assert bench.finish() == (GoalError.NONE, 1)
    assert bench.motion_end == pytest.approx(START + 24)


def test_a_later_goal_takes_over_without_disturbing_the_motion(bench):
    bench.send(THREE)
    bench.run(9)
    assert bench.send(replace(THREE, quantity=5)) == (GoalError.SUPERSEDED, 1)
    assert bench.finish() == (GoalError.NONE, 5)
    assert bench.motion_end == pytest.approx(START + 30)


def test_a_resend_after_success_picks_nothing_twice(bench):
    bench.send(THREE)
    bench.run(17.9)
    bench.send(THREE)
    assert bench.finish() == (GoalError.NONE, 3)
    assert bench.send(THREE) == (GoalError.NONE, 3)
    assert bench.motion_end == pytest.approx(START + 18)


@pytest.mark.parametrize(("picked", "units"), [(0, 4), (3, 4), (5, 2)])
def test_picking_goes_on_from_the_higher_count(bench, picked, units):
    bench.send(THREE)
    bench.finish()
    bench.send(replace(THREE, quantity=7, picked=picked))
    assert bench.finish() == (GoalError.NONE, 7)
    assert bench.motion_end == pytest.approx(START + 6 * (3 + units))


def test_a_quantity_already_passed_winds_down_and_succeeds_with_the_true_count(bench):
    bench.send(THREE)
    bench.run(16)
    assert bench.arm.held_parts
    assert bench.send(replace(THREE, quantity=1)) == (GoalError.SUPERSEDED, 2)
    assert bench.finish() == (GoalError.NONE, 2)
    assert len(bench.reports) == 1
    assert bench.picker.idle


@pytest.mark.parametrize(("after", "picked"), [(0, 0), (3, 0), (5.65, 0), (5.85, 1), (10, 1)])
def test_a_cancel_ends_at_rest_and_counts_only_what_was_released(bench, after, picked):
    bench.send(THREE)
    bench.run(after)
    assert bench.picker.cancel() is None
    assert bench.finish() == (GoalError.CANCELLED, picked)
    assert bench.picker.idle
    assert not bench.arm.held_parts


@pytest.mark.parametrize(
    ("goal", "displaced", "units"),
    [(THREE, GoalError.SUPERSEDED, 2), (OTHER, GoalError.CANCELLED, 1)],
)
def test_a_goal_sent_during_a_wind_down_starts_right_after_it(bench, goal, displaced, units):
    bench.send(THREE)
    bench.run(10)
    bench.picker.cancel()
    bench.run(0.5)
    at_rest = bench.motion_end
    assert bench.send(goal) == (displaced, 1)
    assert bench.finish() == (GoalError.NONE, goal.quantity)
    assert bench.motion_end == pytest.approx(at_rest + 6 * units)


def test_forced_failures_end_that_many_goals_and_count_no_unit(bench):
    bench.send(THREE)
    bench.run(5.5)
    bench.grasps.forced_failures = 2
    for _ in range(2):
        assert bench.finish() == (GoalError.GRASP_FAILED, 1)
        assert bench.reports[-2] == Feedback(1, "stopping")
        assert bench.picker.idle
        bench.send(THREE)
    assert bench.finish() == (GoalError.NONE, 3)


@pytest.mark.parametrize("floor", [True, False])
def test_a_miss_takes_half_a_units_time_and_holds_nothing(pump_cell, make_plant, floor):
    plant = pump_cell if floor else make_plant()
    bench = Bench(plant)
    bench.grasps.forced_failures = 1
    bench.send(PickGoal("a", plant.products[0].id, 3))
    assert not any(step.held for step in bench.arm.motion.steps)
    assert bench.finish() == (GoalError.GRASP_FAILED, 0)
    assert bench.motion_end == pytest.approx(START + plant.products[0].cobot_time / 2)


def missed_units(seed, order, first=0):
    grasps = Grasps(Simulation(seed=seed, cobots=[{"id": "arm", "failure_rate": 0.2}]), "arm")
    missed = []
    for unit in range(first, 1600):
        while not grasps.hits_ahead(order, unit):
            grasps.note_miss()
            missed.append(unit)
    return missed


def test_misses_follow_the_rate_the_seed_and_the_order():
    assert missed_units(1, "a") == missed_units(1, "a") != missed_units(2, "a")
    assert missed_units(1, "a") != missed_units(1, "b")
    assert len(missed_units(1, "a")) == pytest.approx(400, abs=60)


def test_after_a_restart_the_same_units_are_missed():
    assert missed_units(1, "a", first=800) == [unit for unit in missed_units(1, "a") if unit >= 800]


@pytest.mark.parametrize("cancelled", [False, True], ids=["goal kept", "goal cancelled"])
@pytest.mark.parametrize("halt_at", [0.3, 1.5, 2.6, 4.0, 5.3, 5.6, 5.9, 6.0])
def test_a_halted_arm_is_still_within_a_second_and_goes_on_without_a_jump(
    bench, halt_at, cancelled
):
    bench.send(THREE)
    bench.run(halt_at)
    held = bench.arm.held_parts
    bench.picker.set_halted(True)
    if cancelled:
        bench.picker.cancel()
    bench.run(0.25)  # 180 degrees a second, braked at 900.
    still, count = bench.arm.state, bench.picker.count
    assert not any(still.velocities)
    assert bench.picker.idle == cancelled
    bench.send(THREE)
    bench.reports += bench.picker.advance(bench.arm.time + 500)
    assert (bench.arm.state, bench.picker.count, bench.arm.held_parts) == (still, count, held)

    bench.picker.set_halted(False)
    assert bench.arm.state.positions == pytest.approx(still.positions)
    assert bench.finish() == (GoalError.NONE, 3)
    if not cancelled:
        assert bench.motion_end == pytest.approx(START + 18 + 500.25, abs=0.5)


def test_an_arm_that_resumes_while_it_brakes_keeps_its_unit(bench):
    bench.send(THREE)
    bench.run(4.0)
    bench.picker.set_halted(True)
    bench.picker.advance(bench.arm.time + 0.001)
    before = bench.arm.state
    bench.picker.set_halted(False)
    assert bench.arm.state.velocities == pytest.approx(before.velocities)
    assert bench.finish() == (GoalError.NONE, 3)
    assert bench.motion_end == pytest.approx(START + 18, abs=0.5)
