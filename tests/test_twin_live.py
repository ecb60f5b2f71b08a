"""The twin against the live embedded cell."""

from operator import itemgetter

import pytest

from cell_model.files.order_file import read_orders
from cell_model.files.plant_file import read_plant
from cell_model.files.table_source import TableSource
from cell_scheduler.policies import POLICIES
from cell_scheduler.policies.shared_buffer import ByArrival
from cell_scheduler.policy import Pick
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate
from harness.plants import PUMP_ORDERS, PUMP_PLANT
from harness.shifts import finish_all_orders


class Replay(ByArrival):
    """Picks and assembles in the sequences of a run that is over, each as soon as it can."""

    def __init__(self, orders):
        super().__init__()
        self._picks = sorted(orders, key=itemgetter("cobot_start"))
        self._kits = sorted(orders, key=itemgetter("worker_start"))

    def pick(self, situation, candidates):
        offered = {order.id: order for order in candidates}
        return Pick(next(offered[o["id"]] for o in self._picks if o["id"] in offered))

    def assemble(self, situation, worker, candidates):
        left = {order.id for order in situation.orders}
        own = (o["id"] for o in self._kits if o["worker"] == worker.id and o["id"] in left)
        wanted = next(own, None)
        return next((order for order in candidates if order.id == wanted), None)


@pytest.mark.slow
@pytest.mark.timeout(600)
@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_the_twins_makespan_is_within_five_percent_of_the_live_cells(
    start_cell, monkeypatch, tmp_path, policy
):
    file = read_plant(PUMP_PLANT)
    lines = read_orders(TableSource(PUMP_ORDERS), file.plant.catalogue).orders
    scenario = Scenario.from_lines(file.plant, file.simulation, lines)

    def gap(speed):
        cell = start_cell(
            orders=PUMP_ORDERS, policy=policy, speed=speed, state=tmp_path / f"at-{speed}"
        )
        cell.patience = 300
        finish_all_orders(cell, orders=8, deliveries=2)
        orders = cell.state()["orders"]
        cell.close()
        assert {order["state"] for order in orders} == {"done"}
        live = max(o["worker_end"] for o in orders) - min(o["cobot_start"] for o in orders)
        # The live search runs beside the cell, so its plan can differ from one run to the next.
        monkeypatch.setitem(POLICIES, "lookahead", lambda: Replay(orders))
        twin = simulate(scenario, policy)
        assert twin.ending is Ending.FINISHED
        return abs(twin.makespan / live - 1)

    # A busy machine's lag at each hand-over counts as cell time, and ten times less at speed 1.
    assert gap(speed=10) < 0.05 or gap(speed=1) < 0.05
