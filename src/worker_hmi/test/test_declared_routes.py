"""What a command's declaration gives its routes: validation, documentation and a form."""

from dataclasses import replace

import pytest

from cell_model.commands.orders import OrderHistory
from cell_model.files.tables.spelling import Dates, DecimalMark
from worker_hmi.api import app
from worker_hmi.api.openapi import OPERATIONS, openapi_document
from worker_hmi.api.order_lists import ImportQuery
from worker_hmi.views.history import MEDIA


def body_schema(method, path):
    body = openapi_document()["paths"][path][method]["requestBody"]
    return body["content"]["application/json"]["schema"]


def test_a_body_is_documented_without_the_fields_that_users_do_not_set():
    change = body_schema("patch", "/api/orders/{id}")["properties"]
    assert set(change) == {"quantity", "due", "release", "priority"}
    assert (change["quantity"]["minimum"], change["quantity"]["maximum"]) == (1, 1_000_000)
    assert change["due"]["type"] == ["number", "string", "null"]
    assert body_schema("post", "/api/lanes/open")["required"] == ["start", "end"]


@pytest.mark.parametrize(
    ("path", "body", "key"),
    [
        ("/api/workers/w1/break", {"away": True, "worker": "w2"}, "worker"),
        ("/api/lanes/close", {"start": "a", "end": "b", "reopen": True}, "reopen"),
        ("/api/orders", {"product": "pump-1", "quantity": 1, "details": []}, "details"),
    ],
)
def test_a_body_cannot_set_what_the_route_sets(site, path, body, key):
    status, reply = site.post(path, body)
    assert (status, site.cell.commands) == (422, [])
    assert reply["message"].startswith(f"'{key}': unknown key.")


def test_all_mistakes_of_a_body_are_listed(site):
    message = site.post("/api/boxes/count", {"quantity": 2.5, "bx": "b"})[1]["message"]
    assert [line.split(":")[0] for line in message.splitlines()] == ["box", "quantity", "'bx'"]


def test_a_query_is_read_by_its_model(site):
    assert site.get("/api/history?limit=5&before=&token=x")[0] == 200
    assert site.cell.commands == [OrderHistory(limit=5)]


@pytest.mark.parametrize(
    ("method", "path", "reason"),
    [
        ("GET", "/api/history?limit=0", "limit: 0 is out of range. Write 1 to 1000."),
        ("GET", "/api/history?limit=1&limit=2", "twice"),
        ("GET", "/api/history?limt=1", "Did you mean 'limit'?"),
        ("GET", "/api/history/export?format=xls", "Did you mean 'xlsx'?"),
        ("GET", "/api/history/export?since=soon", "since: 'soon' is not a time"),
        ("POST", "/api/orders/import?update=maybe", "neither true nor false"),
        ("POST", "/api/orders/import?dates=iso", "Use one of: day-first, month-first."),
    ],
)
def test_a_bad_query_gets_its_reason(site, method, path, reason):
    status, reply = site.get(path) if method == "GET" else site.post(path)
    assert (status, site.cell.commands) == (422, [])
    assert reason in reply["message"]


def test_queries_offer_every_choice_that_the_readers_and_writers_have():
    schemas = ImportQuery.schemas()
    assert set(schemas["dates"]["enum"]) == {one.value for one in Dates}
    assert set(schemas["decimal"]["enum"]) == {one.value for one in DecimalMark}
    (kind, _) = openapi_document()["paths"]["/api/history/export"]["get"]["parameters"]
    assert set(kind["schema"]["enum"]) == set(MEDIA)


def test_a_route_with_a_button_gets_a_form_on_the_overview(site, monkeypatch):
    (done,) = (one for one in OPERATIONS if one.name == "worker_done")
    monkeypatch.setattr(app, "OPERATIONS", [replace(done, button="Finish <now>")])
    page = site.open("GET", "/").read().decode()
    for markup in (
        '<form data-method="POST" data-path="/api/workers/{worker}/done"',
        '<input name="worker" type="text" required>',
        '<input name="delayed" type="checkbox">',
        "<button>Finish &lt;now&gt;</button>",
    ):
        assert markup in page
