"""Predictive supply beside the threshold, when workers are not as fast as the standard."""

from datetime import datetime

import pytest

from cell_twin.sim.twin import simulate

MONDAY = datetime.fromisoformat("2027-01-04 06:00")


def bench(pace, capacity, threshold, **mau):
    """One worker on early shifts, who takes a carton for each unit of 15 minutes."""
    box = {"id": "cartons", "part": "carton", "station": "bench", "market": "store"}
    product = {"id": "pump-1", "cobot_time": 1, "assembly_time": 900}
    return {
        "products": [product | {"bench_parts": {"carton": 1}}],
        "shifts": [{"id": "early", "start": "06:00", "end": "14:00"}],
        "workers": [{"id": "w1", "shifts": ["early"]}],
        "simulation": {"workers": [{"id": "w1", "pace": pace}]},
        "floor": {
            "size": [20, 10],
            "stations": [
                {"id": "kitting", "cobot": "cobot1", "at": [15, 6]},
                {"id": "bench", "worker": "w1", "at": [15, 5], "dock": [13, 5]},
            ],
            "markets": [{"id": "store", "at": [5, 7], "dock": [5, 5], "stock": {"carton": 9000}}],
            "boxes": [box | {"capacity": capacity, "threshold": threshold}],
            "maus": [{"id": "mau1", "home": [1, 5], **mau}],
            "lanes": [["mau1", "store", "bench"]],
        },
    }


@pytest.mark.parametrize("pace", [0.5, 1.22, 2])
def test_a_box_is_swapped_about_as_often_as_at_its_threshold_at_any_pace(scenario, pace):
    supply = simulate(scenario(90, start=MONDAY, **bench(pace, 20, 4)), "fcfs").supply
    # The threshold is reached after 16, 32, 48, 64 and 80 units.
    assert (supply.deliveries, supply.starved_time) == (5, 0)


def test_a_box_is_not_swapped_for_a_night_in_which_nobody_draws_on_it(scenario):
    plant = bench(1, 55, 4, shifts=["early"])
    # Each shift ends with the box below half, and the threshold is reached after 51 and 102 units.
    assert simulate(scenario(110, start=MONDAY, **plant), "fcfs").supply.deliveries == 2
