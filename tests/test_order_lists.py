"""A planner's lists on a running cell: as they come, and changed the next morning."""

import csv
import io
import json
import re
from datetime import datetime, time

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from harness.erp_lists import ERP_PLANT, LAST_RELEASE, OPEN_ORDERS, SAMPLES
from harness.live_cell import order_in
from harness.pages import bench, button, press, row, upload
from harness.plants import small_plant

TODAY = """Ref,What,How many,Needed by,Customer
A,pump-1,2,2031-06-14,<b>Acme</b>
B,pump-1,4,2031-06-15 08:30,=1+1
C,pump-1,1,,Cole
"""
TOMORROW = """Ref,What,How many,Needed by,Customer
A,pump-1,2,2031-06-14,<b>Acme</b>
B,pump-1,6,2031-06-16 09:00,=1+1
D,pump-1,3,2020-01-06,Dale
"""


def test_the_exports_of_four_systems_run_to_their_end_and_can_be_updated(in_process, tmp_path):
    first, *others = (SAMPLES / name for name in OPEN_ORDERS)
    noon = datetime.combine(LAST_RELEASE, time(12)).timestamp()
    cell = in_process(ERP_PLANT, first, speed=1000, unix_time=noon)
    cell.wait_all_ended()
    cell.request("/api/stop", {})
    for path in others:
        done = cell.command("order", "import", path)
        assert (done.returncode, "Orders added: 2." in done.stdout) == (0, True), done.stderr

    odoo = tmp_path / "odoo.csv"
    odoo.write_text((SAMPLES / "odoo.csv").read_text().replace('"12.0"', '"11.0"'))
    shown = cell.command("order", "import", odoo).stdout
    assert ["WH/MO/00411", "quantity", "12", "11"] in map(str.split, shown.splitlines())
    assert "not in the list: MFG-WO-2027-00031" in shown
    assert (
        json.loads(cell.command("order", "import", odoo, "--update", "--json").stdout)["changed"]
        == 1
    )
    assert (
        cell.command("order", "change", "WH/MO/00411", "--quantity=12", "--due=none").returncode
        == 0
    )
    assert order_in(cell.state(), "WH/MO/00411")["due"] is None

    cell.request("/api/start", {})
    made = {o["id"]: o["picked"] for o in cell.wait_all_ended()["orders"] if o["state"] == "done"}
    assert made == {
        name: units for orders in OPEN_ORDERS.values() for name, units in orders.items()
    }
    submitted = json.loads(cell.command("order", "submit", "stool", "1", "--json").stdout)
    assert re.fullmatch(r"(\w{4}-){3}\w{4}", submitted["id"])
    assert cell.request("/api/orders/8800001", {"quantity": 6}, "PATCH")[0] == 409
    assert cell.request("/api/orders/nobody", {"quantity": 6}, "PATCH")[0] == 404
    assert "Stool three legs" in cell.page("/api/history/export")


def test_tomorrows_list_is_previewed_and_applied_in_the_plants_time_zone(page, in_process):
    headers = {"columns": {"id": "Ref", "product": "What"}}
    plant = small_plant(timezone="Asia/Kolkata", order_files=headers)
    cell = in_process(plant, workers="manual", policy="fcfs")
    page.goto(cell.url)
    press(page, "Pause")

    def import_with_columns(name, text):
        outcome = upload(page, name, text.encode())
        expect(outcome).to_contain_text("'How many'")
        expect(outcome).not_to_contain_text("--")
        page.locator("#columns").get_by_label("Quantity").select_option("How many")
        page.locator("#columns").get_by_label("Due").select_option("Needed by")
        button(page, "Import").click()
        return outcome

    expect(import_with_columns("today.csv", TODAY)).to_contain_text("Orders added: 3")
    expect(row(page, "A")).to_contain_text("14 Jun 2031 23:59")
    expect(row(page, "A")).to_contain_text("Customer: <b>Acme</b>")

    outcome = import_with_columns("tomorrow.csv", TOMORROW)
    dialog = page.get_by_role("dialog", name="What differs in tomorrow.csv")
    expect(dialog.locator("tbody tr").last).to_contain_text("2031-06-15 08:30:00")
    expect(dialog).to_contain_text("not in the list: C.")
    assert Axe().run(page).response["violations"] == []
    assert [order["quantity"] for order in cell.state()["orders"]] == [2, 4, 1]
    button(page, "Apply the list").click()
    expect(outcome).to_contain_text("Orders added: 1. Orders changed: 1.")
    expect(row(page, "B")).to_contain_text("16 Jun 2031 09:00")
    expect(row(page, "D")).to_contain_text("6 Jan 2020 23:59")
    assert [(o["quantity"], o["state"]) for o in cell.state()["orders"]] == [
        (units, "queued") for units in (2, 6, 1, 3)
    ]

    button(page, "Change C").click()
    dialog = page.get_by_role("dialog", name="Change C")
    dialog.get_by_label("Due").fill("2031-01-01T05:30")
    press(page, "Change order")
    state = cell.wait(lambda state: order_in(state, "C")["due"], "the new due time")
    assert round(state["epoch"] + order_in(state, "C")["due"]) == 1_924_992_000  # 00:00 in UTC.

    button(page, "Cancel B").click()
    press(page, "Cancel order")
    press(page, "Resume")
    cell.wait_order("A", "assembling")
    page.goto(f"{cell.url}/worker/w1")
    expect(bench(page)).to_contain_text("<b>Acme</b>")
    expect(bench(page)).to_contain_text("due 14 Jun 2031 23:59")
    (ended,) = csv.DictReader(io.StringIO(cell.page("/api/history/export")))
    assert (ended["due"], ended["Customer"]) == ("2031-06-16 09:00:00", "'=1+1")
