"""The subcommands that the commands declare, in front of a cell that records what it is sent."""

import json
from contextlib import nullcontext

import pytest
from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_bringup.commands.live import declared
from cell_model.commands.control import CountWork, Stop
from cell_model.commands.orders import ChangeOrder, SubmitOrder
from cell_model.commands.supply import CloseLane, Restock
from cell_model.commands.workers import WorkerBreak, WorkerDone
from cell_model.errors import InputError
from cell_model.state.orders import BookState, Order
from cell_model.state.replies import Reason, Reply

NOW = 100.0
STORED = Order("old", "pump", 1, due=630.0)


class RecordingCell:
    status = "running"
    book = assignments = BookState(1, 0.0, "fcfs", False, 0, (STORED,), (), 1, 0, 0, 0)

    def __init__(self):
        self.commands = []
        self.reply = Reply("Fine.")

    def wait_for(self, value):
        return value()

    def time(self):
        return NOW

    def call(self, command):
        self.commands.append(command)
        return self.reply


@pytest.fixture
def cell(monkeypatch):
    cell = RecordingCell()
    monkeypatch.setattr(declared, "running_cell", lambda: nullcontext(cell))
    return cell


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("pause", Stop()),
        ("worker back w1", WorkerBreak(worker="w1", away=False)),
        ("worker done w1 A", WorkerDone(worker="w1", order="A")),
        ("lane open a b", CloseLane(start="a", end="b", reopen=True)),
        ("count work cobot1 0", CountWork(device="cobot1", count=0)),
        ("restock m p 3 --id 7", Restock(id="7", market="m", part="p", quantity=3)),
        (
            "order submit pump 2 --id A --priority -1 --release 1m --due +10m",
            SubmitOrder(id="A", product="pump", quantity=2, priority=-1, release=60, due=NOW + 600),
        ),
        (
            "order submit pump 1 --id old --due +10m",
            SubmitOrder(id="old", product="pump", quantity=1, due=STORED.due),
        ),
        ("order change old --due +10m", ChangeOrder(id="old", due=NOW + 600)),
        ("order change A --due None --priority 0", ChangeOrder(id="A", due=None, priority=0)),
    ],
)
def test_a_subcommand_sends_its_command(cell, line, command):
    assert CliRunner().invoke(app, line.split()).output == "Fine.\n"
    assert cell.commands == [command]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["order", "change", "A"], "--quantity, --due, --release or --priority."),
        (["order", "submit", "pump", "0"], "QUANTITY: 0 is out of range"),
        (["order", "submit", "pump", "1", "--id", ""], "--id: the id is empty"),
        (["order", "submit", "pump", "1", "--due", "soon"], "--due: 'soon' is not a time"),
        (["worker", "call", "w\udcff"], "WORKER: 'w\\udcff' holds a control character"),
    ],
)
def test_a_bad_value_is_named_and_never_reaches_the_cell(cell, words, message):
    error = CliRunner().invoke(app, words).exception
    assert isinstance(error, InputError)
    assert message in str(error)
    assert cell.commands == []


def test_json_has_the_id_that_was_chosen_also_after_a_refusal(cell):
    cell.reply = Reply("No.", Reason.FULL, more={"late": False, "repeated": False})
    answer = json.loads(CliRunner().invoke(app, ["order", "submit", "pump", "1", "--json"]).output)
    assert answer == {"accepted": False, "id": cell.commands[0].id, "late": False, "message": "No."}
    assert answer["id"]
