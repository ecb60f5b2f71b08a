import math

import pytest

from cell_model.plant.plant import Supervision
from cell_model.plant.resources import Worker
from cell_model.plant.routing import Product
from cell_model.state.forecast import Forecast
from cell_model.state.orders import Order, OrderRequest, OrderState
from cell_model.state.supply import BoxLevel, Stock


@pytest.mark.parametrize(
    ("fields", "fix"),
    [
        ({"id": " a"}, "space. Remove it"),
        ({"id": ".."}, "Add a letter"),
        ({"id": "a" * 101}, "Keep to 100"),
        ({"product": ""}, "Use one of"),
        ({"quantity": 1_000_001}, "Order 1 to"),
        ({"release": math.nan}, "Give seconds"),
        ({"due": math.inf}, "Give seconds"),
    ],
)
def test_a_bad_request_names_its_field_and_the_fix(plant, fields, fix):
    sound = {"id": "", "product": "pump-1", "quantity": 1}
    assert OrderRequest(**sound).problems(plant.catalogue) == []
    (problem,) = OrderRequest(**sound | fields).problems(plant.catalogue)
    assert problem.startswith(f"{next(iter(fields))}: ")
    assert fix in problem


def test_an_order_remembers_what_was_asked_for():
    asked = ("a", "pump-1", 3, 1, 5.0, 9.0)
    assert Order(*asked, state=OrderState.DONE, picked=3).request == OrderRequest(*asked)


def test_an_order_that_is_being_cancelled_still_holds_the_cobot():
    assert {state.value for state in OrderState if state.at_cobot} == {"picking", "cancelling"}
    assert {state.value for state in OrderState if state.ended} == {"done", "cancelled", "failed"}


def test_a_time_limit_is_a_multiple_plus_a_margin():
    assert Supervision(time_factor=2, time_margin=5).limit(10) == 25


def test_the_scarcest_part_at_the_station_decides_what_is_covered():
    levels = [("bench", "bolt", 11), ("bench", "seal", 3), ("bench", "nut", 0), ("far", "bolt", 0)]
    boxes = tuple(BoxLevel(at + part, at, part, count, 20, 2, None) for at, part, count in levels)
    assert Stock(0, boxes, (), (), (), 0).covers("bench", {"bolt": 4, "seal": 1}) == (2, "bolt")


def test_an_order_is_refused_if_nobody_has_the_skill(plant):
    crew = (Worker(id="w1", skills=["pump-1"]), Worker(id="w2", skills=[]))
    plant = plant.model_copy(update={"workers": crew})
    assert OrderRequest("a", "pump-1", 1).problems(plant.catalogue) == []
    (problem,) = OrderRequest("a", "Düse", 1).problems(plant.catalogue)
    assert "Add it to a worker's skills" in problem


@pytest.mark.parametrize(
    ("before", "seconds"), [(None, 0), ("pump", 0), ("gear", 60), ("valve", 5), ("seal", 0)]
)
def test_a_changeover_depends_on_what_the_bench_had_before(before, seconds):
    times = {"changeover_time": 60, "changeover_from": {"valve": 5, "seal": 0}}
    assert Product(id="pump", cobot_time=1, assembly_time=1, **times).changeover(before) == seconds


def test_the_time_worked_leaves_out_waits_and_stands_still_during_one():
    assert Order("a", "pump", 1).worked(500) == 0
    assert Order("a", "pump", 1, worker_start=100, waited=30).worked(150) == 20
    assert Order("a", "pump", 1, worker_start=100, waited=30, held_since=140).worked(999) == 10


@pytest.mark.parametrize(
    ("now", "expected"),
    [(5, (10, 20, 30)), (15, (15, 20, 30)), (25, (25, 25, 30)), (35, (35,) * 3)],
)
def test_a_forecast_is_never_in_the_past(now, expected):
    later = Forecast("a", "", finish=20, earliest=10, latest=30).at(now)
    assert (later.earliest, later.finish, later.latest) == expected
