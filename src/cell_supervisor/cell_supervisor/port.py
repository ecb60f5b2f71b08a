"""The supervisor's outputs. No method blocks, and reports are safe to repeat."""

from typing import Any

from cell_model.state.diagnostics import machine_nodes
from cell_model.state.goals import MachineGoal, PickGoal, TripGoal
from cell_model.state.supply import TripProgress
from cell_model.state.tasks import OrderProgress
from cell_runtime import topics
from cell_runtime.actions import PICK_AND_PLACE, RUN_MACHINE, SUPPLY_TRIP, ActionClient, SentGoal
from cell_runtime.host import Host, Job, rate_limited


class Port:
    """How the tree acts on the cell: action clients for goals, and topics for reports."""

    def __init__(self, host: Host, on_news: Job) -> None:
        plant = host.plant_file.plant
        cobots = {c.id: host.action_client(PICK_AND_PLACE, c.id, on_news) for c in plant.cobots}
        machines = {m: host.action_client(RUN_MACHINE, m, on_news) for m in machine_nodes(plant)}
        maus = {mau.id: host.action_client(SUPPLY_TRIP, mau.id, on_news) for mau in plant.maus}
        self._clients: dict[str, ActionClient[Any]] = {**cobots, **machines, **maus}
        publish = host.publisher(topics.ORDER_PROGRESS)
        self._report_order = rate_limited(host, publish, lambda news: news.task)
        self._report_trip = rate_limited(host, host.publisher(topics.TRIP_PROGRESS))

    def serves(self, device: str) -> bool:
        """Return whether a device's action has a server."""
        return self._clients[device].is_ready()

    def send(self, device: str, goal: PickGoal | MachineGoal | TripGoal) -> SentGoal:
        """Send a device a goal."""
        return self._clients[device].send(goal)

    def report(self, news: OrderProgress | TripProgress) -> None:
        """Publish news, unless the same has just gone out."""
        if isinstance(news, OrderProgress):
            self._report_order(news)
        else:
            self._report_trip(news)
