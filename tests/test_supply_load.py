"""Many boxes that are low at once, on the nodes' logic in one process."""

from cell_runtime import topics
from harness.halls import low_boxes


def test_more_low_boxes_than_a_plan_holds_are_planned_once(in_process):
    cell = in_process(low_boxes(70))
    stocks = cell.record(topics.STOCK)
    cell.run_for(45)
    versions = {(trip.mau, trip.steps) for stock in stocks for trip in stock.trips}
    assert sorted(mau for mau, _ in versions) == ["mau1", "mau2"]
    assert stocks[-1].deliveries
