from dataclasses import replace

import pytest

from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import Pace, WorkerState
from cell_model.state.supply import BoxLevel, Stock
from cell_model.state.tasks import Phase, Stint, Task
from worker_hmi.benches.assembly import Assembly, Need
from worker_hmi.benches.bench import Bench
from worker_hmi.benches.confirmation import Confirmation

TASK = Task("t", "o", "pump", "assemble", 1, 3, by=("w1",), start=100.0, revision=7)
BOLTS = Need("bench", {"bolt": 4})
MILL = {"id": "mill", "by": "cnc", "time": 60, "tended_by": "worker", "load": 8, "unload": 6}
ROUTING = [
    {"id": "assemble", "by": "worker", "time": 10},
    {"id": "sign", "by": "worker", "time": 0},
    {"id": "bake", "by": "cnc", "time": 30},
    MILL,
]
PLANT = Plant(
    version=1,
    products=[{"id": "pump", "routing": ROUTING}],
    workers=[{"id": "w1"}, {"id": "w2"}],
    machines=[{"id": "cnc", "confirmed_by": ["w2"]}],
)
TRUTH = Simulation(workers=[{"id": "w2", "pace": 2}])
W1 = WorkerState("w1", "o", 0, ())
W2 = WorkerState("w2", None, 0, (Pace("pump", 20.0, factor=2.0),))


def bolts(quantity, revision=7):
    return Stock(revision, (BoxLevel("b", "bench", "bolt", quantity, 99, 5, None),), (), (), (), 0)


def test_a_task_without_bench_parts_takes_its_units_times_the_pace():
    assembly = Assembly(TASK, 10.0, None)
    assert assembly.advance(129.9, TASK, None) is None
    assert [assembly.finished(now, TASK) for now in (129.9, 130)] == [False, True]


def test_parts_are_drawn_as_each_unit_begins():
    assembly = Assembly(TASK, 10.0, BOLTS)
    begun = [assembly.advance(now, TASK, bolts(99)).units for now in (100, 109, 110, 500)]
    assert begun == [1, 1, 2, 3]


def test_an_empty_box_holds_the_work_up_for_as_long_as_it_is_empty():
    assembly = Assembly(TASK, 10.0, BOLTS)
    assembly.advance(100, TASK, bolts(7))
    task = replace(TASK, units=1)
    assert assembly.advance(110, task, bolts(3)) == TASK.progress(1, "bolt")
    assembly.advance(200, task, bolts(99))
    assembly.advance(219, task, bolts(99))
    assert [assembly.finished(now, task) for now in (219, 220)] == [False, True]


def test_stock_that_lags_behind_is_no_wait_and_costs_no_time():
    assembly = Assembly(TASK, 10.0, BOLTS)
    assert assembly.advance(105, TASK, bolts(0, revision=6)) is None
    assembly.advance(130, TASK, bolts(99))
    assert assembly.finished(130, TASK)


def test_a_restart_takes_the_task_up_where_the_book_has_it():
    task = replace(TASK, units=2, waited=50.0)
    assembly = Assembly(task, 10.0, BOLTS)
    assert assembly.advance(169, task, bolts(99)) is None
    assert assembly.advance(170, task, bolts(99)).units == 3


def test_the_changeover_comes_first_and_draws_no_parts():
    task = replace(TASK, changeover=25.0)
    assembly = Assembly(task, 10.0, BOLTS)
    assert assembly.advance(124, task, bolts(0)) is None
    assert [assembly.advance(now, task, bolts(99)).units for now in (125, 145)] == [1, 3]
    assert [assembly.finished(now, task) for now in (154, 155)] == [False, True]


@pytest.mark.parametrize("restart", [False, True])
def test_work_stands_still_while_the_worker_is_away(restart):
    assembly = Assembly(TASK, 10.0, BOLTS)
    assembly.advance(110, TASK, bolts(99))
    held = replace(TASK, units=2, held_since=115.0)
    if restart:
        assembly = Assembly(held, 10.0, BOLTS)
    assert assembly.advance(999, held, bolts(99), away=True) is None
    back = replace(held, held_since=None, waited=900.0)
    assert assembly.advance(1019, back, bolts(99)) is None
    assert assembly.advance(1020, back, bolts(99)).units == 3
    assert [assembly.finished(now, back) for now in (1029, 1030)] == [False, True]


def test_parts_that_come_during_a_break_end_the_wait_and_are_drawn_after_it():
    held = replace(TASK, units=1, waiting_for="bolt", held_since=110.0)
    assembly = Assembly(held, 10.0, BOLTS)
    assert assembly.advance(200, held, bolts(99), away=True) == TASK.progress(1)
    back = replace(TASK, units=1, waited=190.0)
    assert assembly.advance(300, back, bolts(99)).units == 2


def test_a_colleague_at_the_same_bench_may_take_the_parts_first():
    assembly = Assembly(TASK, 10.0, BOLTS._replace(shared=True))
    assembly.advance(100, TASK, bolts(99))
    assert assembly.advance(110, replace(TASK, units=1), bolts(0)) == TASK.progress(1, "bolt")


def done_at(bench, now, task):
    assert not bench.advance(now, W1, task, None, [W2]).done
    return bench.next_wake(now, task)


@pytest.mark.parametrize("truth", [TRUTH, None])
def test_a_colleague_goes_on_where_the_slower_worker_stopped(truth):
    task = replace(TASK, earlier=(Stint("w2", 30.0),))
    bench = Bench(PLANT, "w1", truth)
    assert done_at(bench, 100, task) == 115
    assert [bench.units_done(now, task) for now in (100, 105, 115)] == [1, 2, 3]


def test_a_task_goes_on_after_a_visit_to_a_machine():
    bench = Bench(PLANT, "w1", TRUTH)
    visit = replace(TASK, id="v", operation="mill", phase=Phase.LOAD, quantity=1, start=105.0)
    assert done_at(bench, 100, TASK) == 130
    assert done_at(bench, 105, visit) == 113
    assert done_at(bench, 113, replace(TASK, waited=8.0)) == 138


def test_a_task_that_takes_no_time_is_done_at_once_by_its_lead_alone():
    task = replace(TASK, operation="sign", by=("w1", "w2"))
    news = [Bench(PLANT, one.id, TRUTH).advance(100, one, task, None) for one in (W1, W2)]
    assert [one.done for one in news] == [True, False]


def test_a_machine_is_confirmed_after_its_run_once_a_confirmer_is_there():
    confirmation = Confirmation(PLANT, "cnc", TRUTH)
    task = replace(TASK, operation="bake", by=("cnc",), allowed=3, changeover=5.0)
    assert confirmation.advance(110, task, [W1, W2]) is None
    assert confirmation.next_wake(110, task) == 195
    assert confirmation.advance(195, task, [W1, replace(W2, away="break")]) is None
    command = confirmation.advance(200, task, [W1, W2])
    assert (command.worker, command.task, command.units) == ("w2", "t", 3)


def test_a_tended_machine_is_confirmed_a_run_after_each_loading():
    confirmation = Confirmation(PLANT, "cnc", TRUTH)
    task = replace(TASK, operation="mill", by=("cnc",), units=1, allowed=2)
    assert confirmation.advance(300, task, [W2]) is None
    assert confirmation.advance(360, task, [W2]).units == 2
