import math
import random

import pytest

from cell_model.plant.routing import Product
from cell_model.state.orders import Pace
from cell_scheduler.pace import Paces

PUMP = Product(id="pump", cobot_time=2, assembly_time=30)
VALVE = Product(id="valve", cobot_time=2, assembly_time=10)


def taught(*seconds, paces=None, product=PUMP):
    paces = paces or Paces()
    for sample in seconds:
        paces.learn("w1", product.id, "assemble", sample / product.assembly_time)
    return paces


def pace(paces, product=PUMP, worker="w1"):
    factor, spread, samples = paces.of(worker).of(product.id, "assemble")
    return Pace(product.id, factor * product.assembly_time, spread, samples)


def test_an_untried_pace_is_the_standard_and_each_order_narrows_it():
    assert (pace(Paces()).unit_time, pace(Paces()).samples) == (30, 0)
    spreads = [pace(taught(*[40] * orders)).spread for orders in range(5)]
    assert spreads == sorted(set(spreads), reverse=True)
    assert pace(taught(*[40] * 5)).unit_time == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize("strange", [3630, 0.4], ids=["forgotten", "hasty"])
@pytest.mark.parametrize("place", range(10))
def test_one_strange_press_among_ten_orders_is_set_aside(strange, place):
    samples = [28, 31, 30, 33, 29, 30, 27, 31, 30]
    samples.insert(place, strange)
    paces = taught(*samples)
    assert pace(paces).unit_time == pytest.approx(30, rel=0.03)
    assert paces.of("w1").variation < 0.12


def test_a_forgotten_press_and_the_hasty_one_that_follows_are_both_set_aside():
    assert pace(taught(30, 30, 30, 3630, 0.5)).unit_time == pytest.approx(30)


def test_a_second_order_as_strange_means_that_the_pace_has_changed():
    assert pace(taught(30, 30, 30, 150)).unit_time == pytest.approx(30)
    assert pace(taught(30, 30, 30, 150, 150)).unit_time == pytest.approx(150, rel=0.03)


def test_it_follows_a_worker_who_gets_faster():
    learning_curve = [40 * order**-0.15 for order in range(1, 41)]
    assert pace(taught(*learning_curve)).unit_time == pytest.approx(learning_curve[-1], rel=0.03)


def test_a_slow_worker_is_taken_to_be_slow_on_an_untried_product_and_others_are_not():
    paces = taught(45, 45, 45)
    assert 10 < pace(paces, VALVE).unit_time < 15
    assert pace(paces, VALVE).spread > pace(paces).spread
    assert pace(paces, worker="w2").unit_time == 30
    assert pace(taught(8, 8, 8, paces=paces, product=VALVE), VALVE).unit_time == pytest.approx(
        8, rel=0.02
    )
    assert pace(paces).unit_time == pytest.approx(45, rel=0.02)


@pytest.mark.parametrize("variation", [0.05, 0.2])
def test_the_variation_is_that_of_the_orders(variation):
    draw, paces = random.Random(1), Paces()
    samples = (30 * math.exp(draw.gauss(0, variation)) for _ in range(300))
    seen = [taught(sample, paces=paces).of("w1").variation for sample in samples]
    assert sum(seen[50:]) / 250 == pytest.approx(variation, rel=0.15)


def test_a_break_is_not_learned(new_shop):
    shop = new_shop("lookahead")
    shop.submit("a", 10)
    shop.cobot_done()
    shop.scheduler.set_break(10, "w1", away=True)
    shop.scheduler.set_break(30, "w1", away=False)
    shop.scheduler.worker_done(60, "w1", "a")
    (learned,) = shop.scheduler.views.workers()[0].paces
    assert (learned.unit_time, learned.samples) == (4, 1)
