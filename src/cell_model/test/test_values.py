import math

import pytest

from cell_model.orders import Order, OrderRequest, OrderState
from cell_model.plant import Supervision
from cell_model.supply import BoxLevel, Stock


@pytest.mark.parametrize(
    ("fields", "mend"),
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
def test_a_bad_request_names_its_field_and_the_mend(plant, fields, mend):
    sound = {"id": "", "product": "pump-1", "quantity": 1}
    assert OrderRequest(**sound).problems(plant) == []
    (problem,) = OrderRequest(**sound | fields).problems(plant)
    assert problem.startswith(f"{next(iter(fields))}: ")
    assert mend in problem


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
