from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from cell_model.plant.simulation import Simulation
from cobot_sim.grasps import Grasps
from cobot_sim.motions import Phase
from cobot_sim.picker import Error, Goal, Picker, Progress, Result

START = 100.0
THREE = Goal("a", "pump-1", 3, worker="w1")  # 6 s a unit
OTHER = Goal("b", "pump-1", 1, worker="w2")


class Bench:
    """Drives a picker as the node does, and keeps what it reports."""

    def __init__(self, plant, step=0.05):
        self.grasps = Grasps(Simulation(), plant.cobots[0].id)
        self.picker = Picker(plant, plant.cobots[0].id, self.grasps)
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
    return result and (result.error, result.picked)


@pytest.fixture
def bench(pump_cell):
    return Bench(pump_cell)


@pytest.mark.parametrize("step", [0.05, 0.37, 20.0])
def test_units_take_their_cobot_time_however_coarse_the_clock(pump_cell, step):
    bench = Bench(pump_cell, step)
    bench.send(replace(THREE, quantity=10))
    assert bench.finish() == (Error.NONE, 10)
    assert bench.motion_end == pytest.approx(START + 60, abs=1e-9)
    counts = [report.picked for report in bench.reports if isinstance(report, Progress)]
    assert [count for count, _ in groupby(counts) if count] == list(range(1, 11))


@pytest.mark.parametrize("worker", ["", "w1", "w2"])
@pytest.mark.parametrize("layout", [{}, {"kit_parts": ["casing", "bolt"]}])
def test_a_kit_without_a_floor_is_picked_in_the_papers_two_seconds(make_plant, layout, worker):
    bench = Bench(make_plant(**layout))
    bench.send(Goal("a", "pump", 4, worker=worker))
    bench.finish()
    assert bench.motion_end == pytest.approx(START + 8)


def test_every_route_of_the_example_keeps_its_time_from_wherever_the_last_ended(pump_cell):
    bench = Bench(pump_cell, step=8.0)
    routes = [(product, worker) for product in pump_cell.products for worker in ("", "w1", "w2")]
    tour = [route for first in routes for second in routes for route in (first, second)]
    for order, (product, worker) in enumerate(tour):
        bench.send(Goal(str(order), product.id, 1, worker=worker))
        bench.finish()
        assert bench.arm.motion.duration == pytest.approx(product.cobot_time)


def test_feedback_tells_each_phase_once_and_the_full_count_only_with_the_result(bench):
    bench.send(OTHER)
    bench.finish()
    gather = [Progress(0, Phase.REACHING), Progress(0, Phase.GRASPING)]
    place = [Progress(0, Phase.CARRYING), Progress(0, Phase.PLACING), Progress(1, Phase.PLACING)]
    assert bench.reports[:-1] == gather + gather + place


def test_a_goal_waits_for_the_clock(pump_cell):
    picker = Picker(pump_cell, "cobot1", Grasps(Simulation(), "cobot1"))
    picker.take(THREE)
    assert picker.arm.motion is None
    assert picker.advance(500.0) == [Progress(0, Phase.REACHING)]
    assert picker.arm.motion.start == 500.0


@pytest.mark.parametrize(
    ("goal", "fix"),
    [(replace(THREE, product="valve"), "pump-1, pump-2"), (replace(THREE, worker="W1"), "'w1'")],
)
def test_an_unknown_product_or_worker_is_refused_with_the_fix(bench, goal, fix):
    result = bench.picker.answer_at_once(goal)
    assert result.error is Error.INVALID_GOAL
    assert fix in result.message


def test_another_order_is_refused_while_one_is_being_picked(bench):
    bench.send(THREE)
    assert bench.send(OTHER) == (Error.BUSY, 0)
    assert bench.finish() == (Error.NONE, 3)


def test_another_order_starts_as_soon_as_the_arm_has_lifted(bench):
    bench.send(THREE)
    bench.finish()
    assert bench.arm.phase is Phase.PLACING
    assert bench.send(OTHER) is None
    assert bench.finish() == (Error.NONE, 1)
    assert bench.motion_end == pytest.approx(START + 24)


def test_a_later_goal_takes_over_without_disturbing_the_motion(bench):
    bench.send(THREE)
    bench.run(9)
    assert bench.send(replace(THREE, quantity=5)) == (Error.SUPERSEDED, 1)
    assert bench.finish() == (Error.NONE, 5)
    assert bench.motion_end == pytest.approx(START + 30)


def test_a_resend_after_success_picks_nothing_twice(bench):
    bench.send(THREE)
    bench.finish()
    bench.send(THREE)
    assert bench.finish() == (Error.NONE, 3)
    assert bench.send(THREE) == (Error.NONE, 3)
    assert bench.motion_end == pytest.approx(START + 18)


@pytest.mark.parametrize(("picked", "units"), [(0, 4), (3, 4), (5, 2)])
def test_picking_goes_on_from_the_higher_count(bench, picked, units):
    bench.send(THREE)
    bench.finish()
    bench.send(replace(THREE, quantity=7, picked=picked))
    assert bench.finish() == (Error.NONE, 7)
    assert bench.motion_end == pytest.approx(START + 6 * (3 + units))


def test_a_quantity_already_passed_winds_down_and_succeeds_with_the_true_count(bench):
    bench.send(THREE)
    bench.run(16)
    assert bench.arm.held_parts
    assert bench.send(replace(THREE, quantity=1)) == (Error.SUPERSEDED, 2)
    assert bench.finish() == (Error.NONE, 2)
    assert len(bench.reports) == 1
    assert bench.picker.idle


@pytest.mark.parametrize(("after", "picked"), [(0, 0), (3, 0), (5.65, 0), (5.85, 1), (10, 1)])
def test_a_cancel_ends_at_rest_and_counts_only_what_was_released(bench, after, picked):
    bench.send(THREE)
    bench.run(after)
    assert bench.picker.cancel() is None
    assert bench.finish() == (Error.CANCELLED, picked)
    assert bench.picker.idle
    assert not bench.arm.held_parts


@pytest.mark.parametrize(
    ("goal", "displaced", "units"), [(THREE, Error.SUPERSEDED, 2), (OTHER, Error.CANCELLED, 1)]
)
def test_a_goal_sent_during_a_wind_down_starts_right_after_it(bench, goal, displaced, units):
    bench.send(THREE)
    bench.run(10)
    bench.picker.cancel()
    bench.run(0.5)
    at_rest = bench.motion_end
    assert bench.send(goal) == (displaced, 1)
    assert bench.finish() == (Error.NONE, goal.quantity)
    assert bench.motion_end == pytest.approx(at_rest + 6 * units)


def test_forced_failures_end_that_many_goals_and_count_no_unit(bench):
    bench.send(THREE)
    bench.run(6.5)
    bench.grasps.forced_failures = 2
    for _ in range(2):
        assert bench.finish() == (Error.GRASP_FAILED, 1)
        assert bench.reports[-2] == Progress(1, Phase.STOPPING)
        assert bench.picker.idle
        bench.send(THREE)
    assert bench.finish() == (Error.NONE, 3)


def test_a_failed_grasp_holds_nothing_and_the_earlier_parts_go_back(bench):
    bench.grasps.forced_failures = 1
    bench.send(THREE)
    held = [()]
    while not bench.picker.idle:
        bench.run(0.05)
        held.append(bench.arm.held_parts)
    assert [now for before, now in pairwise(held) if now != before] == [("small-casing",), ()]


def test_random_failures_follow_the_rate_and_the_seed():
    def draws(seed):
        grasps = Grasps(Simulation(seed=seed, cobots=[{"id": "arm", "failure_rate": 0.2}]), "arm")
        return [grasps.next_fails() for _ in range(2000)]

    assert draws(1) == draws(1) != draws(2)
    assert sum(draws(1)) == pytest.approx(400, abs=60)
