from statistics import fmean, stdev

import pytest

from cell_model.plant.routing import Product
from cell_model.plant.simulation import Simulation

PUMP = Product(id="pump", cobot_time=2, assembly_time=4)


def simulation(variation, seed=0):
    worker = {"id": "w1", "assembly_time": {"pump": 10}, "variation": variation}
    return Simulation(seed=seed, workers=[worker], cobots=[{"id": "c1", "failure_rate": 0.25}])


def unit_time(truth, worker, product, order):
    mean = truth.mean_time(worker, product.id, product.operation["assemble"], product.assembly_time)
    return mean * truth.luck(worker, order)


@pytest.mark.parametrize("variation", [0.05, 0.6])
def test_unit_times_have_the_stated_mean_and_spread(variation):
    truth = simulation(variation)
    times = [unit_time(truth, "w1", PUMP, f"o{n}") for n in range(10_000)]
    assert fmean(times) == pytest.approx(10, rel=0.04 * variation)
    assert stdev(times) == pytest.approx(10 * variation, rel=0.05)
    assert min(times) > 0


def test_no_variation_is_exact_and_the_standard_stands_in_for_what_is_left_out():
    valve = Product(id="valve", cobot_time=2, assembly_time=7)
    assert unit_time(simulation(0), "w1", PUMP, "a") == 10
    assert unit_time(simulation(0), "w1", valve, "a") == 7
    assert unit_time(simulation(1), "w2", PUMP, "a") == 4
    assert [simulation(0).failure_rate(cobot) for cobot in ("c1", "c2")] == [0.25, 0]


def test_a_draw_depends_on_the_seed_and_the_order_alone():
    used = simulation(0.3)
    other = unit_time(used, "w1", PUMP, "b")
    assert unit_time(used, "w1", PUMP, "a") == unit_time(simulation(0.3), "w1", PUMP, "a") != other
    assert unit_time(simulation(0.3, seed=1), "w1", PUMP, "b") != other
