import queue

import pytest

from cell_scheduler.planning.background import Background, rest_after
from cell_scheduler.policies import POLICIES


@pytest.mark.parametrize("policy", POLICIES)
def test_every_open_order_has_a_finish_an_interval_and_a_sentence(new_shop, policy):
    shop = new_shop(policy, 2, searching=True)
    for number in range(6):
        shop.queue(str(number), 3, release=100.0 * (number == 5))
    shop.dispatch()
    shop.now = 6
    shop.cobot_done()
    forecasts = shop.forecasts()
    assert sorted(forecasts) == sorted(shop.scheduler.book.open)
    for forecast in forecasts.values():
        assert shop.now < forecast.earliest <= forecast.finish <= forecast.latest
        assert forecast.earliest < forecast.latest
        assert forecast.worker in forecast.reason
    assert forecasts["5"].finish == pytest.approx(100 + 6 + 12, abs=1)
    assert "release" in forecasts["5"].reason


def test_forecasts_slip_behind_an_overrun_and_are_never_in_the_past(new_shop):
    shop = new_shop("lookahead", searching=True)
    shop.submit("slow", 5)
    shop.submit("next", 5)
    shop.cobot_done()
    finishes = []
    for shop.now in (0, 19, 25, 60, 100, 5000):
        forecasts = shop.forecasts()
        assert shop.now < forecasts["slow"].earliest <= forecasts["slow"].finish
        assert forecasts["slow"].finish < forecasts["next"].finish
        finishes.append(forecasts["next"].finish)
    assert finishes == sorted(finishes)


@pytest.mark.parametrize(("due", "late"), [(59.0, True), (61.0, False), (None, False)])
def test_acceptance_says_whether_an_order_will_be_late(new_shop, due, late):
    shop = new_shop("lookahead")
    shop.queue("a", 10, due=due)
    acceptance = shop.scheduler.planner.acceptance(shop.scheduler.situation(0), shop["a"])
    assert (acceptance.late, "will be late" in acceptance.warning) == (late, late)


def test_an_order_past_the_last_shift_has_no_finish_and_says_why(new_shop):
    shifts = [{"id": "once", "start": 0, "end": 30}]
    shop = new_shop("lookahead", [{"shifts": ["once"]}], shifts=shifts)
    shop.queue("a", 10)
    assert shop.forecasts()["a"].finish is None
    assert "shifts" in shop.forecasts()["a"].reason


def test_no_later_pick_is_expected_at_a_cobot_that_is_out_of_service(new_shop):
    shop = new_shop("fcfs", cobots=2)
    shop.submit("stalled")
    for name in "abc":
        shop.queue(name)
    shop.scheduler.dispatch(0, unavailable=["c1"])
    tasks = shop.scheduler.outlook(0).tasks
    picks = {task.order: task.by[0] for task in tasks if task.operation == "pick"}
    assert picks == {"stalled": "c1", "a": "c2", "b": "c2", "c": "c2"}


def test_planning_goes_on_beside_the_caller_and_its_plan_is_kept_to(new_shop):
    shop, outlooks = new_shop("lookahead"), queue.Queue()
    shop.queue("large", 10)
    shop.queue("small", 1)
    background = Background(shop.scheduler.planner, lambda: None, outlooks.put)
    background.replan(shop.scheduler.situation(0))
    background.forecast(shop.scheduler.situation(0), 7, new_demand=True)
    assert outlooks.get(timeout=120).revision == 7
    background.close()
    shop.dispatch()
    assert shop.ids("picking") == ["small"]


@pytest.mark.parametrize(
    ("costs", "sizes", "rests"),
    [
        ([0.003, 0.4], [2, 2, 2], False),
        ([0.4, 0.003], [900, 900, 900], False),
        ([0.4, 0.4], [900, 900, 900], True),
        ([0.003, 0.003], [2, 2, 40], False),
        ([0.003, 0.003], [2, 20, 40], True),
    ],
)
def test_planning_rests_for_lasting_cost_or_a_flood_and_not_for_one_slow_round(costs, sizes, rests):
    assert (rest_after(costs, sizes) > 0) == rests


def test_a_failure_in_planning_reaches_the_caller(new_shop):
    told = queue.Queue()
    background = Background(new_shop("fcfs").scheduler.planner, lambda: told.put(1), told.put)
    background.forecast("no situation", 1, new_demand=False)
    told.get(timeout=120)
    with pytest.raises(AttributeError):
        background.check()
