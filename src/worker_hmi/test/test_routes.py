"""The HTTP routes."""

import socket
import threading
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import pytest

from cell_model.commands.orders import (
    CancelOrder,
    SubmitOrder,
)
from cell_model.commands.workers import WorkerBreak, WorkerDone
from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.plant.resources import Worker
from cell_model.state.forecast import Forecast, Outlook
from cell_model.state.orders import Order, OrderState
from cell_model.state.replies import Reason, Reply
from cell_model.state.status import Alert, AlertKind, CellStatus, Mode
from cell_model.state.tasks import Task
from worker_hmi.api.access import Address

RUNNING = CellStatus(Mode.RUNNING, (), ())
ORDER = {"product": "pump-1", "quantity": 3}
FOR_REAL = {"dry_run": False}
ODD_IDS = ["a/b", "<b>&\"'</b>", "{x}", "50%2F", "a b?c#d", "ø/泵", "x/cancel", "../x", "a+b;c"]


def test_the_plant_has_the_floor_and_not_the_simulation(site):
    plant = site.get("/api/plant")[1]
    assert set(plant) == {
        "name",
        "products",
        "cobots",
        "machines",
        "workers",
        "buffer",
        "lines",
        "floor",
        "speed",
        "scrap_reasons",
        "version",
    }
    assert [worker["id"] for worker in plant["workers"]] == ["w1", "w2"]
    assert plant["floor"]["places"]["kitting"] == [8.1, 5]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, {}),
        ({"quantity": 3.0, "priority": -2}, {"priority": -2}),
        ({"priority": None, "due": None}, {}),
        ({"release": 5, "due": 90.5}, {"release": 5.0, "due": 90.5}),
        ({"due": " 1h30m "}, {"due": 5400.0}),
        ({"due": "2027-04-03T09:00:00Z"}, {"due": 3600.0}),
    ],
)
def test_an_order_reaches_the_cell_as_meant(site, more, expected):
    reply = site.post("/api/orders", {"id": "B", **ORDER, **more})
    assert reply == (201, {"id": "B", "late": False, "message": "Fine."})
    fields = {"id": "B", **ORDER, "priority": 0, "release": 0} | expected
    assert site.cell.commands == [SubmitOrder(**fields)]
    assert type(site.cell.commands[0].quantity) is int


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b"", "not JSON"),
        (b"product=pump-1", "not JSON"),
        (b'{"product": "\xff"}', "not JSON"),
        pytest.param(b"[" * 10_000, "not JSON", id="deep"),
        (b"[]", "not a JSON object"),
        (b'{"quantity": 1, "quantity": 2}', "twice"),
        (b'{"product": "pump-1"}', "quantity: it is missing"),
        ({"quantiy": 3}, "Did you mean 'quantity'?"),
        ({"product": None}, "product: it is missing"),
        ({"product": "pump-9"}, "makes no 'pump-9'"),
        ({"product": "pump-1\0"}, "control character"),
        ({"product": ["pump-1"]}, "a list is not text"),
        ({"id": 7}, "not text"),
        ({"id": "a\0b"}, "control character"),
        ({"id": "\ud800"}, "control character"),
        ({"id": "x" * 101}, "too long"),
        ({"quantity": 0}, "quantity: 0 is out of range"),
        ({"quantity": -1}, "out of range"),
        ({"quantity": 2**32}, "out of range"),
        ({"quantity": 10**400}, "out of range"),
        ({"quantity": float("nan")}, "out of range"),
        ({"quantity": 2.5}, "not a whole number"),
        ({"quantity": True}, "not a number"),
        ({"quantity": "3"}, "not a number"),
        ({"priority": 2**31}, "priority: 2147483648 is out of range"),
        ({"due": -1}, "due: -1 is out of range"),
        ({"due": float("inf")}, "out of range"),
        ({"due": False}, "not a number"),
        ({"due": "soon"}, "not a time"),
        ({"due": "2027-04-03\ud800"}, "not a time"),
        ({"release": "03/04/2027"}, "day or the month first"),
    ],
)
def test_a_bad_order_gets_its_reason_and_never_reaches_the_cell(site, body, reason):
    status, reply = site.post("/api/orders", body if isinstance(body, bytes) else ORDER | body)
    assert status == 422
    assert reason in reply["message"]
    assert site.cell.commands == []


def test_an_order_that_will_be_late_is_stored_and_says_so(site):
    site.cell.reply = Reply("It will be late.", more={"late": True})
    reply = site.post("/api/orders", {"id": "B", **ORDER})
    assert reply == (201, {"id": "B", "late": True, "message": "It will be late."})


def test_a_worker_leaves_and_is_back(site):
    for away in (True, False):
        assert site.post("/api/workers/w1/break", {"away": away}) == (200, {"message": "Fine."})
    assert site.cell.commands == [WorkerBreak(worker="w1", away=a) for a in (True, False)]


def test_forecasts_are_for_open_orders_and_never_in_the_past(site):
    book = site.cell.feed.heard.book
    orders = (Order("A", "pump-1", 3, due=22.0), Order("B", "pump-1", 1, state=OrderState.DONE))
    forecast = Forecast("A", "It is next.", "w1", 0.0, 5.0, 20.0, 18.0, 25.0)
    outlook = Outlook(1, 0.0, (forecast, replace(forecast, order="B")))
    assert site.get("/api/state")[1]["forecasts"] == []
    site.cell.feed.update(book=replace(book, orders=orders), outlook=outlook)
    for now, expected in [(12.5, (18, 20, 25, 0)), (18.5, (19, 20, 25, 0)), (40, (40, 40, 40, 18))]:
        site.cell.now = now
        (shown,) = site.get("/api/state")[1]["forecasts"]
        assert tuple(shown[key] for key in ("earliest", "finish", "latest", "lateness")) == expected


def test_a_forecast_that_slips_is_sent_once_in_a_second_of_cell_time(site):
    overdue = Forecast("A", "It is under way.", "w1", 0.0, 1.0, 5.0, 4.0, 6.0)
    site.cell.feed.update(outlook=Outlook(1, 0.0, (overdue,)))
    stream = site.open("GET", "/api/events")
    site.next_event(stream)
    for now, sent in ((12.9, False), (13.1, True)):
        site.cell.now = now
        site.cell.feed.update()
        while (event := site.next_event(stream))["time"] != now:
            pass
        assert ("changes" in event) == sent


def test_a_repeat_is_200_only_when_the_caller_chose_the_id(site):
    site.cell.reply = Reply("Stored already.", more={"repeated": True})
    assert site.post("/api/orders", {"id": "A", **ORDER})[0] == 200
    replies = [site.post("/api/orders", ORDER) for _ in range(2)]
    assert [status for status, _ in replies] == [201, 201]
    ids = [reply["id"] for _, reply in replies]
    assert ids == [order.id for order in site.cell.commands[1:]]
    assert len(set(ids) - {""}) == 2


COMMANDS = [
    ("/api/orders", ORDER),
    ("/api/orders/A/cancel", b""),
    ("/api/workers/w1/done", {"order": "A"}),
]


@pytest.mark.parametrize(("path", "body"), COMMANDS)
def test_refusals_and_silence_become_statuses(site, path, body):
    for reason, status in {Reason.INVALID: 422, Reason.CONFLICT: 409, Reason.UNKNOWN: 404}.items():
        site.cell.reply = Reply("Why not.", reason)
        got, reply = site.post(path, body)
        assert (got, reply["message"]) == (status, "Why not.")
    site.cell.reply = None
    status, reply = site.post(path, body)
    assert status == 503
    assert reply["id"]


@pytest.mark.parametrize(("path", "body"), COMMANDS)
def test_the_state_shows_a_command_as_soon_as_it_is_answered(site, path, body):
    book = site.cell.feed.heard.book
    site.cell.reply = Reply("Fine.", revision=2)
    site.cell.later = {"book": replace(book, revision=2)}
    site.post(path, body)
    assert site.get("/api/state")[1]["revision"] == 2


def test_a_stored_order_is_201_even_if_the_book_never_shows_it(site, monkeypatch):
    monkeypatch.setattr("worker_hmi.api.operation.CATCH_UP", 0.0)
    site.cell.reply = Reply("Fine.", revision=2)
    assert site.post("/api/orders", ORDER)[0] == 201


def test_stop_pauses_and_start_resumes(site):
    book = site.cell.feed.heard.book
    for path, paused, mode in (("stop", True, Mode.PAUSED), ("start", False, Mode.RUNNING)):
        status = replace(RUNNING, mode=mode)
        site.cell.later = {"book": replace(book, paused=paused), "status": status}
        assert site.post(f"/api/{path}")[0] == 200
        assert site.cell.commands.pop().service == path
        assert site.get("/api/state")[1]["mode"] == mode.value


@pytest.mark.parametrize("name", ODD_IDS)
def test_an_id_may_be_any_printable_text(plant, new_site, name):
    with new_site(plant.changed(workers=(Worker(id=name),))) as site:
        escaped = quote(name, safe="")
        assert site.post(f"/api/orders/{escaped}/cancel")[0] == 200
        assert site.post(f"/api/workers/{escaped}/done", {"order": name})[0] == 200
        assert site.open("GET", f"/worker/{escaped}").status == 200
        assert site.cell.commands == [
            CancelOrder(id=name),
            WorkerDone(worker=name, order=name),
        ]


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("/api/workers/w9/done", {"order": "A"}, 404),
        ("/api/workers/w1/done", {}, 422),
        ("/api/workers/w1/done", {"order": ""}, 422),
        ("/api/workers/w1/done", {"order": "A\0"}, 422),
        ("/api/workers/w9/break", {"away": True}, 404),
        ("/api/workers/w1/break", {}, 422),
        ("/api/workers/w1/break", {"away": "false"}, 422),
        ("/api/workers/w1/break", {"away": 1}, 422),
        ("/api/orders/A%00/cancel", b"", 404),
        ("/api/orders", {**ORDER, "id": "x" * 20_000}, 413),
        ("/api/state", b"", 405),
        ("/api/nothing", b"", 404),
    ],
)
def test_other_bad_requests_get_a_message_and_never_reach_the_cell(site, path, body, status):
    got, reply = site.post(path, body)
    assert got == status
    assert reply["message"]
    assert site.cell.commands == []


@pytest.mark.parametrize("path", ["/worker/w9", "/static/none.js", "/static/..%2Froutes.py"])
def test_only_known_pages_and_files_are_served(site, path):
    assert site.get(path)[0] == 404


def test_events_give_the_whole_state_and_then_the_changes(site):
    book = site.cell.feed.heard.book
    stream = site.open("GET", "/api/events")
    assert site.next_event(stream) == site.get("/api/state")[1]
    for revision in range(2, 101):
        site.cell.feed.update(book=replace(book, revision=revision))
    events = [site.next_event(stream)]
    while events[-1].get("revision") != 100:
        events.append(site.next_event(stream))
    assert len(events) < 10
    assert events[-1] == {"time": 12.5, "revision": 100}
    site.cell.feed.update(book=replace(book, orders=(*book.orders, Order("B", "pump-1", 1))))
    assert [order["id"] for order in site.next_event(stream)["changes"]["orders"]["put"]] == ["B"]
    site.cell.feed.update(book=book)
    assert site.next_event(stream)["changes"] == {"orders": {"put": [], "drop": ["B"]}}
    assert site.next_event(stream) == {"time": 12.5}


def test_events_carry_only_the_tasks_that_change_and_keep_each_crew_of_a_hand_over(site):
    book = site.cell.feed.heard.book
    ended = Task("A/pick/1", "A", "pump-1", "pick", 1, 3, ("cobot1",), end=5.0, finished=True)
    early = Task("A/assemble/1", "A", "pump-1", "assemble", 1, 3, ("w1",), start=5.0)
    site.cell.feed.update(book=replace(book, tasks=(ended, early)))
    stream = site.open("GET", "/api/events")
    assert len(site.next_event(stream)["tasks"]) == 2
    late = replace(early, by=("w2",), start=9.0)
    site.cell.feed.update(book=replace(book, tasks=(ended, replace(early, end=9.0), late)))
    put = site.next_event(stream)["changes"]["tasks"]["put"]
    assert [(task["by"], task["end"]) for task in put] == [(["w1"], 9), (["w2"], None)]
    site.cell.feed.update(book=replace(book, tasks=(replace(early, end=9.0), late)))
    assert site.next_event(stream)["changes"] == {"tasks": {"put": [], "drop": [["A/pick/1", 0]]}}


def test_the_plant_has_each_routing_in_full_and_nobodys_absences(new_site):
    valves = read_plant(Path(__file__).parents[3] / "examples/valve_shop/plant.yaml").plant
    with new_site(valves) as site:
        plant = site.get("/api/plant")[1]
    assert [machine["id"] for machine in plant["machines"]] == ["cnc", "tester"]
    mill, kit, assemble, *_ = plant["products"][0]["operations"]
    assert (mill["modes"][0]["tended_by"], len(kit["modes"])) == ("cobot", 2)
    assert assemble["after"] == ["mill", "kit"]
    assert plant["floor"]["stations"][1]["resources"] == ["ana", "dara"]
    assert not any(word in str(plant) for word in ("absences", "mtbf", "variation"))


def test_a_stalled_page_holds_up_no_other(site):
    book = site.cell.feed.heard.book
    site.open("GET", "/api/events")
    stream = site.open("GET", "/api/events")
    for revision in range(2, 10):
        # Megabytes an event, to fill the buffers of the page that does not read.
        orders = (Order("A", "pump-1", 1, reason=str(revision) * 3_000_000),)
        site.cell.feed.update(book=replace(book, revision=revision, orders=orders))
        while site.next_event(stream).get("revision") != revision:
            pass


def test_closing_is_silent_and_frees_the_port_under_an_open_page(new_site, caplog):
    threads = threading.active_count()
    with new_site() as site:
        site.next_event(site.open("GET", "/api/events"))
        with socket.create_connection(("127.0.0.1", site.server.port)) as stranger:
            stranger.sendall(b"not HTTP\r\n\r\n")
            assert b"400" in stranger.recv(100)
    assert (caplog.records, threading.active_count()) == ([], threads)
    Address().listen(site.server.port).close()


def test_a_port_in_use_is_named_with_the_fix(site):
    with pytest.raises(InputError, match=f"Port {site.server.port} is in use.*--port"):
        Address().listen(site.server.port)


@pytest.mark.parametrize(
    ("path", "body", "service", "more"),
    [
        ("markets/restock", {"id": "7", "market": "m", "part": "p", "quantity": 3}, "restock", {}),
        ("markets/count", {"market": "m", "part": "p", "quantity": 0}, "count_market", {}),
        ("boxes/count", {"box": "b", "quantity": 5}, "count_box", {}),
        ("lanes/close", {"start": "a", "end": "b"}, "close_lane", {"reopen": False} | FOR_REAL),
        ("lanes/open", {"start": "a", "end": "b"}, "close_lane", {"reopen": True} | FOR_REAL),
        ("supply/approve", {"plan": "plan-1"}, "approve_supply", {}),
        ("devices/count", {"device": "cobot1", "count": 2}, "count_work", {}),
    ],
)
def test_a_command_reaches_the_cell_only_if_it_is_whole(site, path, body, service, more):
    site.cell.reply = Reply("No.", Reason.UNKNOWN)
    assert site.post(f"/api/{path}", {})[0] == 422
    assert site.post(f"/api/{path}", body | {"quantity": -1})[0] == 422
    assert site.post(f"/api/{path}", body)[0] == 404
    assert [(one.service, vars(one)) for one in site.cell.commands] == [(service, body | more)]


def test_an_import_is_read_whole_before_anything_reaches_the_cell(site):
    table = b"Order;Item;Qty;Due\nB;pump-1;3;1h\nC;pump-2;1;03/04/2027\n"
    status, reply = site.post("/api/orders/import?name=week.csv", table)
    assert (status, site.cell.commands) == (422, [])
    assert reply["message"].startswith("week.csv:3: due:")
    assert site.post("/api/orders/import?dates=day-first&decimal=", table)[0] == 200
    (fields,) = site.cell.commands
    assert [order.id for order in fields.orders] == ["B", "C"]
    assert (fields.orders[0].due, fields.rows[0].due_is_duration) == (3600, True)
    site.cell.reply = Reply("No.", Reason.INVALID, more={"refused": [1], "reasons": ["Taken."]})
    refusal = site.post("/api/orders/import?dates=day-first", table)[1]
    assert refusal["message"] == "upload: No.\nupload:3: Taken."


def test_health_is_503_only_when_no_work_can_go_on(site):
    for lost, mode, expected in (("mau1", Mode.RUNNING, 200), ("fleet", Mode.FAULT, 503)):
        # mau2 is silent too, but out of service, and so has no alert.
        silent = Alert(AlertKind.NODE_LOST, lost, "It is silent.")
        site.cell.feed.update(status=CellStatus(mode, (lost, "mau2"), (silent,)))
        status, health = site.get("/diagnostics")
        assert status == expected
        assert [part["name"] for part in health["status"][1:] if part["level"]] == [lost]
