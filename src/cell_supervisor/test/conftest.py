from dataclasses import replace
from pathlib import Path

import pytest

from cell_model.files.plant_file import read_plant
from cell_model.state.diagnostics import watched_nodes
from cell_model.state.goals import GoalError, MachineGoal, PickGoal, Result
from cell_model.state.orders import BookState, DeviceState
from cell_model.state.status import Heartbeat
from cell_model.state.tasks import Task
from cell_runtime.actions import SentGoal
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.tree import Ticker, build_tree
from mau_fleet.fleet import Fleet

ROOT = Path(__file__).parents[3]
PLANT = read_plant(ROOT / "examples" / "pump_cell" / "plant.yaml").plant


class Rig:
    """The tree on a port that only takes notes."""

    def __init__(self, plant):
        self.asked, self.goals, self.cancelled, self.reports = [], [], [], []
        self.runs = dict.fromkeys(watched_nodes(plant), "first")
        self.cell = Blackboard(plant, now=1.0)
        self.cell.book = BookState(1, 0, "fcfs", False, 1, (), (), 0, 0, 0, 0)
        if plant.floor:
            self.cell.stock = replace(Fleet(PLANT, PLANT.floor).stock(0), orders_revision=10**6)
        self.tree = build_tree(self.cell, self)

    def serves(self, device):
        return True

    def send(self, device, goal):
        self.last_goal = goal
        if isinstance(goal, MachineGoal):
            request = (goal.task, goal.done, goal.quantity)
        elif isinstance(goal, PickGoal):
            self.first_run = goal.first_run
            request = (goal.order, goal.picked, goal.quantity)
        else:
            request = (goal.trip, goal.done)
        self.asked.append(request)
        self.goals.append(SentGoal(lambda: self.cancelled.append(request), accepted=True))
        return self.goals[-1]

    def report(self, news):
        self.reports.append(news)

    def tick(self, cell_time=0.0, wall=0.0):
        self.cell.now += cell_time
        self.cell.wall += wall
        for node, run in self.runs.items():
            self.cell.heard[node] = (Heartbeat(node, run, None), self.cell.wall)
        Ticker(self.tree).tick()

    def assign(self, order="o", quantity=3, **fields):
        task = Task(f"{order}/pick/1", order, "pump-1", "pick", 1, quantity, ("cobot1",))
        self.give(replace(task, whole=True, allowed=quantity, **fields))

    def give(self, *tasks):
        """Put tasks under way. A resource is to do the last one that it is in."""
        to_do = {name: task.id for task in tasks for name in task.by}
        kinds = self.cell.plant.kind.items()
        devices = [DeviceState(n, kind, to_do.get(n), ()) for n, kind in kinds if kind != "worker"]
        self.cell.book = replace(self.cell.book, tasks=tasks, devices=tuple(devices))
        self.tick()

    def end_goal(self, count, failure=None, error=GoalError.OTHER):
        self.goals[-1].result = Result(error if failure else GoalError.NONE, count, failure or "")
        self.tick()
        if failure:
            asked = len(self.asked)
            self.tick(2.9)
            assert len(self.asked) == asked, "retried too soon"
            self.tick(0.2)

    def set_impellers(self, quantity):
        boxes = self.cell.stock.boxes
        boxes = tuple(replace(b, quantity=quantity) if b.part == "impeller" else b for b in boxes)
        self.cell.stock = replace(self.cell.stock, boxes=boxes)

    def alerts(self):
        return [(alert.kind, alert.subject) for alert in self.cell.alerts]


@pytest.fixture
def plant():
    return PLANT


@pytest.fixture
def rig(plant):
    return Rig(plant)
