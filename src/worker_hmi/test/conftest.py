"""A server in front of a cell that records each command and answers as it is told."""

import asyncio
import json
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timezone
from http.client import HTTPConnection
from pathlib import Path

import pytest

from cell_model.files.plant_file import read_plant
from cell_model.state.orders import BookState, Order, Pace, WorkerState
from cell_model.state.replies import Reply
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import Stock
from worker_hmi.api.access import Address
from worker_hmi.api.app import create_app
from worker_hmi.api.server import Server
from worker_hmi.feed import Feed
from worker_hmi.views.state import first_levels

PLANT = read_plant(Path(__file__).parents[3] / "examples/pump_cell/plant.yaml").plant
EPOCH = datetime(2027, 4, 3, 8, tzinfo=timezone.utc).timestamp()
WORKER = WorkerState("w1", None, 0, (Pace("pump-1", 12.0),))
BOOK = BookState(1, EPOCH, "fcfs", False, 0, (Order("A", "pump-1", 3),), (WORKER,), 1, 0, 0, 0)
RUNNING = CellStatus(Mode.RUNNING, (), ())
USUAL_FIELDS = {
    "submit_order": {"late": False, "repeated": False},
    "change_order": {"late": False},
    "order_history": {"orders": [], "next": 0},
    "import_orders": {"added": 1, "changed": 0, "differences": [], "missing": [], "closed": []},
}


class ScriptedCell:
    now, speed = 12.5, 1.0
    floor_map = None

    def __init__(self, plant):
        self.plant = plant
        self.feed = Feed()
        self.feed.update(
            book=BOOK, status=RUNNING, stock=Stock(0, first_levels(plant), (), (), (), 0)
        )
        self.served = True
        self.reply = Reply("Fine.")
        self.later = {}
        self.commands = []

    def takes_orders(self):
        return self.served

    async def call(self, command):
        self.commands.append(command)
        if self.reply is None:
            raise TimeoutError
        if self.later:
            asyncio.get_running_loop().call_later(0.05, lambda: self.feed.update(**self.later))
        usual = USUAL_FIELDS.get(command.service, {})
        return replace(self.reply, more=usual | self.reply.more)


class Site:
    def __init__(self, plant=PLANT, names=(), tokens=None):
        self.cell, self.tokens = ScriptedCell(plant), tokens
        self.server = Server(create_app(self.cell, Address(names=names), tokens), Address(), 0)
        self.connections = []

    def open(self, method, path, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.server.port, timeout=10)
        self.connections.append(connection)
        connection.request(method, path, body, headers or {})
        return connection.getresponse()

    def get(self, path, headers=None):
        response = self.open("GET", path, headers=headers)
        return response.status, json.load(response)

    def post(self, path, body=b"", headers=None):
        body = body if isinstance(body, bytes) else json.dumps(body)
        response = self.open("POST", path, body, headers)
        return response.status, json.load(response)

    def close(self):
        self.server.close()
        for connection in self.connections:
            connection.close()

    @staticmethod
    def next_event(stream):
        line, _ = stream.readline(), stream.readline()
        return json.loads(line.removeprefix(b"data: "))


@pytest.fixture
def new_site():
    return lambda *arguments, **options: closing(Site(*arguments, **options))


@pytest.fixture
def site(new_site):
    with new_site() as site:
        yield site


@pytest.fixture
def plant():
    return PLANT
