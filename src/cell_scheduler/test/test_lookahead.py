from functools import partial

import pytest

from cell_scheduler.policies.plan import MOST_OVERTAKES

TWO = {"pump": (1.0, 4.0), "valve": (1.0, 4.0)}


@pytest.fixture
def planning_shop(new_shop):
    return partial(new_shop, "lookahead", searching=True)


def test_one_worker_gets_johnsons_optimum(planning_shop):
    table_1 = {"j1": (3, 8), "j2": (12, 10), "j3": (15, 9), "j4": (6, 6), "j5": (10, 3)}
    shop = planning_shop(products=table_1)
    for name in table_1:
        shop.queue(name, product=name)
    assert shop.play_out() == sum(cobot for cobot, _ in table_1.values()) + 3


def test_lateness_counts_before_makespan(planning_shop):
    shop = planning_shop()
    shop.queue("small", 1)
    shop.queue("large", 10, due=60.0)
    assert shop.play_out() == 64
    assert shop["large"].worker_end == 60


def test_priority_counts_before_lateness(planning_shop):
    shop = planning_shop()
    shop.queue("due", 1, due=6.0)
    shop.queue("rush", 10, priority=1)
    shop.play_out()
    assert shop["rush"].worker_end == 60


def test_work_goes_to_those_with_the_skill(planning_shop):
    shop = planning_shop([{"skills": ["valve"]}, {}], products=TWO)
    for number in range(6):
        shop.queue(str(number), 3, "pump" if number % 2 else "valve")
    shop.play_out()
    assert [shop[str(number)].worker for number in range(6)] == ["w1", "w2"] * 3


def test_like_orders_run_together_to_save_changeovers(planning_shop):
    shop = planning_shop(products={"pump": (1, 4, 50), "valve": (1, 4, 50)})
    for number in range(8):
        shop.queue(str(number), product="pump" if number % 2 else "valve")
    assert shop.play_out() == 1 + 8 * 4 + 50


def test_an_order_is_not_begun_by_one_whose_shift_ends_first(planning_shop):
    shifts = [{"id": "early", "start": 0, "end": 30, "every": 1000}]
    shop = planning_shop([{"shifts": ["early"]}, {}], shifts=shifts)
    shop.queue("long", 10)
    shop.queue("short", 2)
    shop.play_out()
    assert shop["long"].worker == "w2"
    assert shop.now <= 64


def test_each_worker_gets_what_they_turn_out_to_be_fast_at(planning_shop):
    shop = planning_shop(2, products={"pump": (0.1, 4.0), "valve": (0.1, 4.0)})
    for number in range(30):
        shop.queue(str(number), 1 + number % 5, "pump" if number % 2 else "valve")
    knacks = {("w1", "pump"), ("w2", "valve")}
    makespan = shop.play_out(lambda worker, made: 3.0 if (worker, made.id) in knacks else 5.5)
    assert makespan < 1.1 * 45 * 3.0


def test_a_stream_of_urgent_orders_cannot_hold_one_of_its_priority_back_for_ever(planning_shop):
    shop = planning_shop(products={"pump": (4.0, 1.0)})
    shop.queue("patient", 50)
    for number in range(2 * MOST_OVERTAKES):
        shop.queue(str(number), release=4.0 * number, due=4.0 * number + 5)
    shop.play_out()
    assert shop["patient"].cobot_start == 4 * (1 + MOST_OVERTAKES)


def test_behind_a_worker_five_times_too_slow_the_other_takes_the_work(planning_shop):
    shop = planning_shop(2, products={"pump": (0.5, 4.0)})
    for number in range(12):
        shop.queue(str(number), 2)
    shop.play_out(lambda worker, _: 20.0 if worker == "w1" else 4.0)
    assert sum(shop[str(number)].worker == "w1" for number in range(12)) <= 3
