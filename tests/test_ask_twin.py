"""Can we take this order? The twin answers on a thread here, in place of its child process."""

import json
import pickle
import signal
import threading
from types import SimpleNamespace

import pytest

from cell_bringup.commands.live import ask as ask_command
from cell_model.commands.control import DisableResource
from cell_model.commands.questions import AskTwin
from cell_model.errors import InputError
from cell_model.state.replies import Reason
from cell_scheduler.commands import questions
from cell_twin.present import question
from harness.plants import orders_csv, pump_plant, small_plant

ORDERS = "id,product,quantity,due\no1,pump-1,5,\no2,pump-1,3,90\no3,pump-1,2,95\n"


@pytest.fixture
def twin(monkeypatch):
    """The twin starts on a question once `may_go` is set."""
    twin = SimpleNamespace(may_go=threading.Event(), threads=[])
    twin.may_go.set()

    def on_this_thread(asked, _):
        twin.threads.append(threading.current_thread())
        assert twin.may_go.wait(30)
        return question.answer(pickle.loads(pickle.dumps(asked)))

    monkeypatch.setattr(questions, "in_child_process", on_this_thread)
    monkeypatch.setattr(ask_command, "_POLL", 0.001)
    return twin


@pytest.fixture
def cell(in_process, twin):
    """One worker, 10 s a unit. At 20 s, the orders are to end at 50, 80 and 100 s."""
    cell = in_process(small_plant(0, 10), ORDERS, policy="fcfs", forecasts=False)
    cell.run_until(20)
    return cell


def asked(cell, *arguments):
    run = cell.command("order", "ask", *arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_it_says_when_and_what_becomes_late_and_stores_nothing(cell):
    revision = cell.state()["revision"]
    found = asked(cell, "pump-1", 4, "--priority=1", "--due=+80")
    assert (found["finish"], found["late"]) == (90, False)
    assert [tuple(one.values()) for one in found["delayed"]] == [
        ("o2", 90, 80, 120, False),
        ("o3", 95, 100, 140, True),
    ]
    assert found["message"] == (
        "It would be done at 0:01:30, on time with 10 s to spare. It would make 1 order late: o2 "
        "by 30 s. It would delay 1 order that would be late anyway: o3 by 40 s."
    )
    assert asked(cell, "pump-1", 4, "--due=100")["message"] == (
        "It would be done at 0:02:20, 40 s late. It would make no other order late."
    )
    assert cell.state()["revision"] == revision


def test_the_cell_works_on_meanwhile_and_takes_one_question_at_a_time(cell, twin):
    twin.may_go.clear()
    body = {"product": "pump-1", "quantity": 1}
    status, waiting = cell.request("/api/orders/ask", body)
    assert (status, waiting["ready"], waiting["finish"]) == (202, False, None)
    again = body | {"id": waiting["id"]}
    assert cell.request("/api/orders/ask", body)[0] == 429
    assert cell.request("/api/orders/ask", again | {"quantity": 2})[0] == 409
    assert cell.request("/api/orders/ask", again)[0] == 202
    cell.wait_order("o1", "done")
    twin.may_go.set()
    twin.threads[0].join()
    status, found = cell.request("/api/orders/ask", again)
    assert (status, found["ready"], found["finish"], found["delayed"]) == (200, True, 110, [])
    assert len(twin.threads) == 1


def test_an_order_that_cannot_end_is_told_why(cell):
    cell.call(DisableResource(id="w1"))
    found = asked(cell, "pump-1", 1)
    assert (found["finish"], found["late"], found["delayed"]) == (None, True, [])
    assert "It needs 'w1', which is out of service" in found["message"]


def test_it_names_an_order_whose_parts_it_would_take(in_process, twin):
    plant = pump_plant(impellers=6)
    plant["floor"]["markets"][0]["stock"]["impeller"] = 0
    cell = in_process(plant, orders_csv(1, 4), policy="fcfs", forecasts=False)
    cell.run_until(1)
    found = asked(cell, "pump-1", 3, "--priority=1")
    assert [(one["order"], one["finish_with"]) for one in found["delayed"]] == [("o2", None)]
    assert "It would keep 1 order from being finished: o2." in found["message"]


def test_bad_input_is_refused_before_the_twin_starts(cell, twin):
    assert "Did you mean 'pump-1'?" in cell.command("order", "ask", "pump1", 1).stderr
    assert "QUANTITY: 0 is out of range" in cell.command("order", "ask", "pump-1", 0).stderr
    assert "--due: " in cell.command("order", "ask", "pump-1", 1, "--due=soon").stderr
    assert cell.call(AskTwin(product="tap", quantity=1)).refusal is Reason.INVALID
    assert not twin.threads


@pytest.mark.parametrize(
    ("status", "errors", "message"),
    [
        (-signal.SIGALRM, b"", "no answer in 120 s"),
        (1, b"Traceback\nMemoryError\n", "has failed: MemoryError"),
    ],
)
def test_a_child_that_gives_no_answer_is_explained(monkeypatch, status, errors, message):
    child = SimpleNamespace(returncode=status, poll=lambda: status)
    child.communicate = lambda _: (b"", errors)
    monkeypatch.setattr(questions.subprocess, "Popen", lambda *_, **__: child)
    with pytest.raises(InputError, match=message):
        questions.in_child_process(None, threading.Event())


def test_a_failure_reaches_the_asker_and_frees_the_twin(cell, monkeypatch):
    def fail(_):
        raise InputError("No answer.")

    with monkeypatch.context() as patch:
        patch.setattr(question, "answer", fail)
        run = cell.command("order", "ask", "pump-1", 1)
    assert (run.returncode, run.stderr) == (2, "No answer.\n")
    assert asked(cell, "pump-1", 1)["finish"] == 110
