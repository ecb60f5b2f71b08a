"""A shift, run from the pages in Chromium; and the pages' use by anyone on anything."""

import csv
import io

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from playwright.sync_api import expect

from harness.live_cell import freeze, order_in, wait_until
from harness.pages import answered, bench, button, row, upload
from harness.plants import PUMP_ORDERS, pump_plant

WEEK = "Week 14\r\nOrder No.;Item;Qty;Due\r\n007;pump-1;2;\r\nGröße;pump-1;1,0;03/04/2037\r\n"
SCREENS = [(375, 740, "light"), (820, 1180, "light"), (1440, 900, "dark")]
"""A phone, a tablet and a desktop. The size decides the layout, and the scheme the colours."""


def one_bench_short_of_bolts():
    plant = pump_plant(bolts1=12)
    plant["workers"][1]["skills"] = ["pump-2"]
    plant["floor"]["markets"][1]["stock"]["bolt"] = 0
    return plant


def test_a_shift_is_run_from_the_two_pages(page, start_cell, connect):
    """The one test of the pages on real processes and DDS."""
    cell = start_cell(one_bench_short_of_bolts(), workers="manual", policy="fcfs", speed=50)
    health = connect(cell).record(DiagnosticArray, "/diagnostics", keep=lambda sent: sent.status[0])
    lead, worker = page, page.context.new_page()
    lead.goto(cell.url)
    worker.goto(f"{cell.url}/worker/w1")
    button(lead, "Pause").click()
    expect(lead.get_by_role("banner")).to_contain_text("paused")

    expect(upload(lead, "week.csv", WEEK.encode("cp1252"))).to_contain_text("week.csv:4: due:")
    assert cell.state()["orders"] == []
    lead.get_by_label("Dates, as in").select_option("day-first")
    button(lead, "Import").click()
    expect(lead.locator("#import")).to_contain_text("Orders added: 2")
    button(lead, "Rush Größe").click()
    expect(row(lead, "Größe")).to_contain_text("priority 1")
    button(lead, "Resume").click()

    expect(bench(worker)).to_contain_text("Order Größe")
    expect(bench(worker)).to_contain_text("tighten four bolts")
    button(worker, "Break").click()
    expect(row(lead, "Größe")).to_contain_text("w1 is on a break")
    button(worker, "Back").click()
    button(worker, "Call for help").click()
    expect(button(worker, "Cancel the call")).to_be_visible()
    warning = wait_until(lambda: [one for one in health if "help_called" in one.message], "ROS")
    assert warning[-1].level == DiagnosticStatus.WARN
    button(lead, "Answer").click()
    expect(button(worker, "Call for help")).to_be_visible()
    worker.keyboard.press("Space")  # The pedal, after a touch on another button.
    expect(bench(worker)).to_contain_text("Order 007")
    assert cell.state()["workers"][0]["away"] is None

    # The process that restarts nodes stands still, so that the outage cannot be missed.
    parent = freeze(psutil.Process(cell.process.pid))
    try:
        cell.node("web").kill()
        expect(lead.locator("#connection")).to_contain_text("Offline")
    finally:
        parent.resume()
    expect(lead.locator("#connection")).to_be_empty()
    button(worker, "Done").click()
    expect(row(lead, "007")).to_contain_text("done")

    for name in ("dry", "unwanted"):
        lead.get_by_label("Order id").fill(name)
        button(lead, "Add order").click()
        expect(row(lead, name)).to_contain_text("too little bolt")
    button(lead, "Cancel unwanted").click()
    button(lead, "Cancel order").click()
    button(lead, "Restock…").first.click()
    lead.keyboard.type("500\n")
    expect(bench(worker)).to_contain_text("Order dry")
    cell.wait(lambda state: order_in(state, "dry")["begun"], "the bolts")
    button(worker, "Done").click()
    expect(row(lead, "dry")).to_contain_text("done")
    expect(lead.locator("#lanes")).to_contain_text("dry")

    button(lead, "Close lane").click()
    expect(lead.locator("#lane-form")).to_contain_text("Closed: mau1")
    lead.get_by_text("The supervisor's tree").click()
    expect(lead.locator("#tree")).to_contain_text("Mode is running success")
    with lead.expect_download() as download:
        lead.get_by_role("link", name="CSV").click()
    history = csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    assert [(order["id"], order["state"]) for order in history] == [
        *(("Größe", "done"), ("007", "done"), ("unwanted", "cancelled"), ("dry", "done"))
    ]


def test_the_pages_fit_every_screen_in_light_and_dark_and_axe_finds_no_fault(page, in_process):
    cell = in_process(one_bench_short_of_bolts(), PUMP_ORDERS, workers="manual")
    cell.submit("late", due=1, priority=9)
    cell.request("/api/workers/w1/help", {"needed": True})
    cell.wait(lambda state: state["workers"][0]["order"], "work on the bench")
    faults = []
    for path, sign in (("/", "#open tr"), ("/worker/w1", "#steps li")):
        page.goto(cell.url + path)
        expect(page.locator(sign).first).to_be_visible()
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        for width, height, scheme in SCREENS:
            page.set_viewport_size({"width": width, "height": height})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, width)
            page.emulate_media(color_scheme=scheme)
            found = Axe().run(page).response["violations"]
            faults += [(path, width, scheme, v["id"], v["nodes"][0]["html"]) for v in found]
            for name in ("Done", "Break", "Cancel the call") if path != "/" else ():
                box = button(page, name).bounding_box()
                least = 80 if width >= 768 else 48
                assert min(box["width"], box["height"]) >= least, "too small for a glove"
    assert faults == []


def test_the_keyboard_alone_orders_rushes_and_takes_a_break(page, in_process):
    def reach(target):
        expect(target).to_be_enabled()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("node => node === document.activeElement"):
                return
        pytest.fail("Tab does not get there")

    cell = in_process(workers="manual")
    cell.request("/api/stop", {})
    page.goto(cell.url)
    reach(page.get_by_label("Order id"))
    page.keyboard.type("typed\n")
    for name, key in (("Rush typed", "Space"), ("Resume", "Enter")):
        reach(button(page, name))
        with answered(page):
            page.keyboard.press(key)
    worker = cell.wait_order("typed", "assembling", priority=1)["worker"]
    page.goto(f"{cell.url}/worker/{worker}")
    reach(button(page, "Break"))
    page.keyboard.press("Space")
    expect(bench(page)).to_contain_text("You are on a break")
    assert order_in(cell.state(), "typed")["state"] == "assembling"
    reach(button(page, "Done"))
    with answered(page):
        page.keyboard.press("Enter")
    cell.wait_order("typed", "done")
