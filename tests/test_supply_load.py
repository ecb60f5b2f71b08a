"""Many boxes that are low at once, on the nodes' logic in one process."""

from cell_runtime import topics


def low_boxes(count):
    """One line whose station has so many boxes, all at their thresholds, and two MAUs."""
    parts = [f"part{number}" for number in range(count)]
    box = {"station": "post", "market": "store", "capacity": 60, "threshold": 15, "quantity": 15}
    post = {"id": "post", "parts": dict.fromkeys(parts, 1)}
    store = {"id": "store", "at": [5, 7], "dock": [5, 5], "stock": dict.fromkeys(parts, 600)}
    return {
        "version": 1,
        "supply": {"policy": "threshold"},
        "lines": [{"id": "line", "cycle_time": 20, "stations": [post]}],
        "floor": {
            "size": [20, 10],
            "stations": [{"id": "post", "at": [15, 5], "dock": [13, 5]}],
            "markets": [store],
            "boxes": [{"id": part, "part": part, **box} for part in parts],
            "maus": [{"id": "mau1", "home": [9, 8]}, {"id": "mau2", "home": [9, 2]}],
            "junctions": {"crossing": [9, 5]},
            "lanes": [["store", "crossing", "post"], ["mau1", "crossing", "mau2"]],
        },
    }


def test_more_low_boxes_than_a_plan_holds_are_planned_once(in_process):
    cell = in_process(low_boxes(70))
    stocks = cell.record(topics.STOCK)
    cell.run_for(45)
    versions = {(trip.mau, trip.steps) for stock in stocks for trip in stock.trips}
    assert sorted(mau for mau, _ in versions) == ["mau1", "mau2"]
    assert stocks[-1].deliveries
