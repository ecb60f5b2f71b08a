"""The tables of Sadik and Urban (2017) and of Sadik, Taramov and Urban, row by row."""

from itertools import product

import pytest

from cell_model.state.orders import Order, OrderState, Pace, WorkerState
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policy import Situation

FCFS, JOHNSON = "first", "smallest"
ANY = (False, True)


def warmed_up(new_shop, workers, finished, unit_time=4.0):
    """An idle shop in which the first `finished` workers have each finished one order."""
    shop = new_shop(workers=workers)
    for number in range(finished):
        shop.submit(f"warm-{number}")
        shop.cobot_done()
        assert shop[f"warm-{number}"].worker == f"w{number + 1}"
        shop.worker_done(f"warm-{number}", unit_time)
    return shop


def queue_telltales(shop):
    """Arrival order takes one of these next, and Johnson's rule for a slow worker the other."""
    shop.queue(FCFS, 5)
    shop.queue(JOHNSON, 2)


def occupy_workers(shop, count):
    for number in range(count):
        shop.submit(f"bench-{number}")
        shop.cobot_done()
    assert len(shop.ids("assembling")) == count


# Table 3 of the first paper has one worker; Table 2 of the second has two, and waits for both.
COLD_AND_WARM = [
    pytest.param(1, 0, FCFS, id="first paper, counter 0"),
    pytest.param(1, 1, JOHNSON, id="first paper, counter above 0"),
    pytest.param(2, 0, FCFS, id="second paper, both counters 0"),
    pytest.param(2, 1, FCFS, id="second paper, one counter 0"),
    pytest.param(2, 2, JOHNSON, id="second paper, both counters above 0"),
    pytest.param(4, 3, FCFS, id="four workers, one counter 0"),
    pytest.param(4, 4, JOHNSON, id="four workers, all counters above 0"),
]
rows = pytest.mark.parametrize(("workers", "finished", "rule"), COLD_AND_WARM)


@rows
def test_rows_1_and_3_a_new_order_is_given_to_a_free_cobot(new_shop, workers, finished, rule):
    shop = warmed_up(new_shop, workers, finished)
    queue_telltales(shop)
    shop.dispatch()
    assert shop.ids("picking") == [rule]


@rows
def test_rows_2_and_4_a_new_order_waits_for_a_busy_cobot(new_shop, workers, finished, rule):
    shop = warmed_up(new_shop, workers, finished)
    shop.submit("in hand")
    queue_telltales(shop)
    shop.dispatch()
    assert (shop.ids("picking"), shop.ids("queued")) == (["in hand"], [FCFS, JOHNSON])
    shop.cobot_done()
    assert shop.ids("picking") == [rule]


@rows
def test_rows_5_and_7_a_finished_kit_goes_to_a_free_worker(new_shop, workers, finished, rule):
    shop = warmed_up(new_shop, workers, finished)
    occupy_workers(shop, workers - 1)
    shop.submit("kit")
    queue_telltales(shop)
    shop.cobot_done()
    assert (shop["kit"].state, shop.ids("picking")) == ("assembling", [rule])


@rows
def test_rows_6_and_8_a_finished_kit_waits_while_all_are_busy(new_shop, workers, finished, rule):
    shop = warmed_up(new_shop, workers, finished)
    occupy_workers(shop, workers)
    shop.submit("kit")
    queue_telltales(shop)
    shop.cobot_done()
    assert (shop["kit"].state, shop.ids("picking")) == ("buffered", [rule])


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("kit_waits", [True, False], ids=["row 9", "row 10"])
def test_rows_9_and_10_done_updates_the_pace_and_starts_a_waiting_kit(new_shop, workers, kit_waits):
    shop = new_shop(workers=workers)
    occupy_workers(shop, workers)
    if kit_waits:
        shop.submit("kit")
        shop.cobot_done()
    shop.worker_done("bench-0", unit_time=3.5)
    assert shop.pace() == 3.5
    assert shop.scheduler.views.overview().workers[0].order == ("kit" if kit_waits else None)


def test_the_stop_flag_gates_every_row_and_start_resumes(new_shop):
    shop = new_shop()
    shop.submit("under way")
    shop.scheduler.stop(0)
    shop.submit("new")
    shop.cobot_done()
    assert (shop["under way"].state, shop["new"].state) == ("buffered", "queued")
    shop.scheduler.start(0)
    shop.dispatch()
    assert (shop["under way"].state, shop["new"].state) == ("assembling", "picking")


# The second paper's Table 1: W1 busy, W2 busy, W1 done more, W2 done more, change flag, choice.
@pytest.mark.parametrize(
    ("busy", "ahead", "flags", "chosen"),
    [
        pytest.param((False, True), (0, 1, 2), ANY, "w1", id="case 1"),
        pytest.param((True, True), (2,), ANY, "w1", id="case 2"),
        pytest.param((False, False), (2,), ANY, "w1", id="case 3"),
        pytest.param((True, True), (0,), (False,), "w1", id="case 4"),
        pytest.param((False, False), (0,), (False,), "w1", id="case 5"),
        pytest.param((True, False), (0, 1, 2), ANY, "w2", id="case 6"),
        pytest.param((True, True), (1,), ANY, "w2", id="case 7"),
        pytest.param((False, False), (1,), ANY, "w2", id="case 8"),
        pytest.param((True, True), (0,), (True,), "w2", id="case 9"),
        pytest.param((False, False), (0,), (True,), "w2", id="case 10"),
    ],
)
def test_the_worker_during_the_cold_start(new_shop, busy, ahead, flags, chosen):
    waiting = Order("next", "pump", 1)
    for leader, flag in product(ahead, flags):
        workers = [
            WorkerState(
                f"w{n}", f"o{n}" if busy[n - 1] else None, int(leader == n), (Pace("pump", 4),)
            )
            for n in (1, 2)
        ]
        benches = [
            Order(w.order, "pump", 1, state=OrderState.ASSEMBLING, worker=w.id, worker_start=0)
            for w in workers
            if w.order
        ]
        situation = Situation(
            0, new_shop(workers=2).plant, [*benches, waiting], workers, ["c1"], picks=int(flag)
        )
        assert Johnson().pick(situation, [waiting]).worker == chosen


def test_the_change_flag_starts_false_and_flips_with_every_pick(new_shop):
    shop = new_shop(workers=2)
    for number in range(6):
        shop.submit(f"o{number}")
        shop.cobot_done()
    assert [shop[f"o{number}"].worker for number in range(6)] == ["w1", "w2"] * 3


@pytest.mark.parametrize(
    ("pace", "sequence"),
    [(3.5, [2, 5, 9]), (2.0, [2, 5, 9]), (1.7, [9, 5, 2])],
    ids=["slower than the cobot", "as fast", "faster"],
)
def test_table_2_quantities_rise_for_a_slow_worker_and_fall_for_a_fast_one(
    new_shop, pace, sequence
):
    shop = warmed_up(new_shop, 1, 1, unit_time=pace)
    for quantity in (5, 9, 2):
        shop.queue(str(quantity), quantity)
    shop.dispatch()
    picked = []
    while picking := shop.ids("picking"):
        picked.append(shop[picking[0]].quantity)
        shop.cobot_done()
    assert picked == sequence


def test_the_next_kit_goes_to_the_least_predicted_load_and_suits_that_workers_pace(new_shop):
    shop = new_shop(workers=2)
    occupy_workers(shop, 2)
    shop.worker_done("bench-0", unit_time=1.96)
    shop.worker_done("bench-1", unit_time=4.91)
    for quantity in (1, 2, 3, 4):
        shop.queue(str(quantity), quantity)
    shop.dispatch()
    for _ in range(3):
        shop.cobot_done()
    # Loads after each pick: w1 7.84; w2 4.91; w2 14.73; so the last goes to w1.
    picks = sorted("1234", key=lambda name: shop[name].revision)
    assert {name: shop[name].worker for name in picks} == {
        "4": "w1",
        "1": "w2",
        "2": "w2",
        "3": "w1",
    }


def test_formula_5_halves_the_way_to_each_new_sample(new_shop):
    shop = new_shop()
    learned = []
    for number, sample in enumerate([3.5, 1.3, 1.0, 4.48, 0.99]):
        shop.submit(str(number), 3)
        shop.cobot_done()
        shop.worker_done(str(number), sample)
        learned.append(shop.pace())
    # The five values that the first paper reports.
    assert learned == pytest.approx([3.5, 2.4, 1.7, 3.09, 2.04])


TABLE_1 = {"J1": (10, 5), "J2": (6, 12), "J3": (8, 9), "J4": (8, 10), "J5": (12, 7)}


@pytest.mark.parametrize(("policy", "makespan"), [("fcfs", 54), ("johnson", 49)])
def test_table_1_on_the_live_policies_once_the_pace_is_known(new_shop, policy, makespan):
    shop = new_shop(policy, products=TABLE_1)
    shop.queue("warm", product="J1")
    start = shop.play_out()
    for job in TABLE_1:
        shop.queue(job, product=job)
    assert shop.play_out() - start == makespan
