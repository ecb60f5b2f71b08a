from statistics import fmean, stdev

import pytest

from cell_model.files.plant_file import check_plant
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


def with_yields(*yields):
    steps = [{"id": name, "by": "worker", "time": 1} for name in ("build", "test", "pack")]
    products = [{"id": "valve", "routing": steps}, {"id": "tap", "routing": steps[1:]}]
    plant = {"version": 1, "products": products, "workers": [{"id": "w1"}]}
    return check_plant(plant | {"simulation": {"yields": list(yields)}})


def test_a_products_own_yield_goes_before_the_operations():
    _, truth = with_yields(
        {"operation": "test", "product": "tap", "scrap": "0.5 %"},
        {"operation": "test", "scrap": "0.25"},
    )
    assert [truth.yield_of(name, "test").scrap for name in ("valve", "tap")] == [0.25, 0.005]
    assert truth.yield_of("valve", "pack") is None


def test_units_fail_at_the_stated_shares_by_seed_task_and_number():
    _, truth = with_yields({"operation": "test", "scrap": 0.1, "rework": 0.3})
    entry = truth.yields[0]
    whole = truth.rejects(entry, "a", range(20_000))
    assert whole == pytest.approx((2000, 6000), rel=0.05)
    halves = [truth.rejects(entry, "a", units) for units in (range(70), range(70, 20_000))]
    assert tuple(map(sum, zip(*halves, strict=True))) == whole
    assert truth.rejects(entry, "b", range(20_000)) != whole
    assert truth.changed(seed=1).rejects(entry, "a", range(20_000)) != whole


@pytest.mark.parametrize(
    ("entry", "place", "message"),
    [
        (
            {"scrap": "2"},
            ("scrap",),
            "'2' is not a share below 1. Write one such as 0.025 or 2.5%.",
        ),
        ({"rework": "nan"}, ("rework",), "'nan' is not a share"),
        ({"scrap": "2,5%"}, ("scrap",), "'2,5%' is not a share"),
        ({"scrap": 0.6, "rework": 0.4}, (), "less than 1% of 'valve' would be good"),
        ({"operation": "tets"}, ("operation",), "Did you mean 'test'?"),
        ({"operation": "pack"}, ("operation",), "'pack' is used twice"),
        ({"product": "valv"}, ("product",), "Did you mean 'valve'?"),
        ({"product": "tap", "operation": "build"}, ("operation",), "no operation of 'tap'"),
        ({"back_to": "test"}, ("back_to",), "Add 'rework'"),
        ({"rework": 0.1, "back_to": "pack"}, ("back_to",), "'pack' does not lead to 'test'"),
        ({"rework": 0.1, "back_to": "build"}, ("back_to",), "in 'tap'. Use one of: test. Or give"),
    ],
)
def test_a_yield_that_cannot_be_is_named_with_its_fix(entry, place, message):
    problem = with_yields({"operation": "pack"}, {"operation": "test"} | entry)[0]
    assert problem.location == ("simulation", "yields", 1, *place)
    assert message in problem.message
