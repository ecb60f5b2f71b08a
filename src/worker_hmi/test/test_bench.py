from dataclasses import replace

import pytest

from cell_model.state.orders import Order
from cell_model.state.supply import BoxLevel, Stock
from cell_model.state.tasks import OrderProgress, Stage
from worker_hmi.benches.assembly import Assembly

ORDER = Order("o", "pump", 3, worker="w1", worker_start=100.0, revision=7)


def bolts(quantity, revision=7):
    return Stock(revision, (BoxLevel("b", "bench", "bolt", quantity, 99, 5, None),), (), (), (), 0)


def test_an_order_without_bench_parts_takes_its_units_times_the_pace():
    assembly = Assembly(ORDER, 10.0, None, {})
    assert assembly.advance(129.9, ORDER, None) is None
    assert [assembly.finished(now, ORDER) for now in (129.9, 130)] == [False, True]


def test_parts_are_drawn_as_each_unit_begins():
    assembly = Assembly(ORDER, 10.0, "bench", {"bolt": 4})
    begun = [assembly.advance(now, ORDER, bolts(99)).units for now in (100, 109, 110, 500)]
    assert begun == [1, 1, 2, 3]


def test_an_empty_box_holds_the_work_up_for_as_long_as_it_is_empty():
    assembly = Assembly(ORDER, 10.0, "bench", {"bolt": 4})
    assembly.advance(100, ORDER, bolts(7))
    order = replace(ORDER, begun=1)
    assert assembly.advance(110, order, bolts(3)) == OrderProgress("o", Stage.ASSEMBLY, 1, "bolt")
    assembly.advance(200, order, bolts(99))
    assembly.advance(219, order, bolts(99))
    assert [assembly.finished(now, order) for now in (219, 220)] == [False, True]


def test_stock_that_lags_behind_is_no_wait_and_costs_no_time():
    assembly = Assembly(ORDER, 10.0, "bench", {"bolt": 4})
    assert assembly.advance(105, ORDER, bolts(0, revision=6)) is None
    assembly.advance(130, ORDER, bolts(99))
    assert assembly.finished(130, ORDER)


def test_a_restart_takes_the_order_up_where_the_book_has_it():
    order = replace(ORDER, begun=2, waited=50.0)
    assembly = Assembly(order, 10.0, "bench", {"bolt": 4})
    assert assembly.advance(169, order, bolts(99)) is None
    assert assembly.advance(170, order, bolts(99)).units == 3


def test_the_changeover_comes_first_and_draws_no_parts():
    order = replace(ORDER, changeover=25.0)
    assembly = Assembly(order, 10.0, "bench", {"bolt": 4})
    assert assembly.advance(124, order, bolts(0)) is None
    assert [assembly.advance(now, order, bolts(99)).units for now in (125, 145)] == [1, 3]
    assert [assembly.finished(now, order) for now in (154, 155)] == [False, True]


@pytest.mark.parametrize("restart", [False, True])
def test_work_stands_still_while_the_worker_is_away(restart):
    assembly = Assembly(ORDER, 10.0, "bench", {"bolt": 4})
    assembly.advance(110, ORDER, bolts(99))
    held = replace(ORDER, begun=2, held_since=115.0)
    if restart:
        assembly = Assembly(held, 10.0, "bench", {"bolt": 4})
    assert assembly.advance(999, held, bolts(99), away=True) is None
    back = replace(held, held_since=None, waited=900.0)
    assert assembly.advance(1019, back, bolts(99)) is None
    assert assembly.advance(1020, back, bolts(99)).units == 3
    assert [assembly.finished(now, back) for now in (1029, 1030)] == [False, True]


def test_parts_that_come_during_a_break_end_the_wait_and_are_drawn_after_it():
    held = replace(ORDER, begun=1, waiting_for="bolt", held_since=110.0)
    assembly = Assembly(held, 10.0, "bench", {"bolt": 4})
    assert assembly.advance(200, held, bolts(99), away=True) == OrderProgress("o", "assembly", 1)
    back = replace(ORDER, begun=1, waited=190.0)
    assert assembly.advance(300, back, bolts(99)).units == 2
