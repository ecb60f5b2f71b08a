"""Changing orders and importing lists over HTTP, and the ended ones as a table."""

import csv
import io
import json
import re
from dataclasses import replace

import openpyxl
import pytest

from cell_model.commands.orders import (
    ChangeOrder,
)
from cell_model.state.orders import Detail, Order, OrderState
from cell_model.state.replies import Reason, Reply
from cell_model.times import WallClock
from worker_hmi.views.history import Export


def patch(site, order, body):
    response = site.open("PATCH", f"/api/orders/{order}", json.dumps(body))
    return response.status, json.load(response)


@pytest.fixture
def site(site):
    """Cell time 0 is 10:00 on 3 April 2027 there."""
    site.cell.feed.update(book=replace(site.cell.feed.heard.book, timezone="Europe/Berlin"))
    return site


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ({"quantity": 4, "priority": 0}, {"quantity": 4}),
        ({"due": None, "release": None}, {}),
        ({"due": "2027-04-03", "release": "2027-04-04"}, {"due": 50_399, "release": 50_400}),
        ({"due": "2027-04-02 10:00", "release": "2027-04-02"}, {"due": -86_400}),
        ({"due": "2027-04-03 09:59:59"}, {"due": -1.001}),
    ],
)
def test_a_patch_names_what_to_change_in_cell_time(site, body, values):
    assert patch(site, "WH%2FMO%2F1", body)[0] == 200
    assert site.cell.commands == [ChangeOrder(id="WH/MO/1", fields=tuple(body), **values)]


@pytest.mark.parametrize(
    "body", [{"quantity": 0}, {"product": "pump-2"}, {"due": -5}, {"due": "soon"}, []]
)
def test_a_bad_patch_does_not_reach_the_cell(site, body):
    assert (patch(site, "A", body)[0], site.cell.commands) == (422, [])


def test_an_order_without_an_id_gets_one_of_sixteen_random_letters(site):
    ids = {
        site.post("/api/orders", {"product": "pump-1", "quantity": 1})[1]["id"] for _ in range(9)
    }
    assert len(ids) == 9
    assert all(re.fullmatch(r"(\w{4}-){3}\w{4}", name) for name in ids)


def test_a_list_of_another_layout_is_refused_with_its_headers_and_then_mapped(site):
    table = b"Ref,What,How many\nA,pump-1,3\nB,valve,1\n"
    status, refusal = site.post("/api/orders/import", table)
    assert (status, refusal["headers"]) == (422, ["Ref", "What", "How many"])
    query = (
        "column=id=Ref&column=product=What&column=quantity=How+many&skip_unknown=true&update=true"
    )
    assert site.post(f"/api/orders/import?{query}", table)[0] == 200
    (listed,) = site.cell.commands
    assert [(order.id, order.quantity) for order in listed.orders] == [("A", 3)]
    assert (listed.fields, listed.update, listed.dry_run) == (("quantity", "details"), True, False)

    site.cell.reply = Reply("No.", Reason.CONFLICT, more={"refused": [0], "reasons": ["Too late."]})
    assert site.post(f"/api/orders/import?{query}", table)[0] == 409


def test_details_are_exported_as_text_in_columns_of_their_own():
    details = (Detail("=Customer", "=1+1"), Detail("State", "Confirmed"), Detail("Code", "007"))
    orders = [
        Order(name, "pump-1", 1, state=OrderState.CANCELLED, ended_at=9.0, details=given)
        for name, given in (("B", ()), ("A", details))
    ]
    export = Export(WallClock(0.0, "Asia/Tokyo"), since=0.0)
    export.take({"orders": orders, "next": 0})
    first, second = csv.DictReader(io.StringIO(export.file("csv").decode()))
    assert (first["'=Customer"], first["State (list)"], second["Code"]) == (
        "'=1+1",
        "Confirmed",
        "",
    )
    assert first["ended"] == "1970-01-01 09:00:09"
    header, values, _ = openpyxl.load_workbook(io.BytesIO(export.file("xlsx"))).active
    assert [(one.value, one.data_type) for one in (header[-3], *values[-3:])] == [
        (text, "s") for text in ("=Customer", "=1+1", "Confirmed", "007")
    ]
