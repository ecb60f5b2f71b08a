"""The web pages in Chromium, against the cell in this process."""

import re

import pytest
import yaml
from playwright.sync_api import expect

from harness.command_line import call_cell
from harness.live_cell import order_in
from harness.pages import bench, button, confirm, press
from harness.plants import AUTOMOTIVE, PUMP_ORDERS, PUMP_PLANT, orders_csv, small_plant

MARKUP = '<img src="x"> 1/2 & {50%}'


def test_only_a_press_on_done_finishes_a_manual_order(page, in_process):
    cell = in_process(small_plant(assembly_time=4), workers="manual")
    page.goto(f"{cell.url}/worker/w1")
    expect(bench(page)).to_contain_text("Your next order will appear here")
    expect(button(page, "Done")).to_be_disabled()

    cell.submit("o1", quantity=2)
    cell.wait_order("o1", "assembling")
    expect(bench(page)).to_contain_text("2 \N{MULTIPLICATION SIGN} pump-1")
    assert order_in(cell.let_pass(5 * 2 * 4), "o1")["state"] == "assembling"

    press(page, "Done")
    cell.wait_order("o1", "done")
    expect(page.get_by_text("1 order finished")).to_be_visible()
    expect(button(page, "Done")).to_be_disabled()


def test_a_transport_is_asked_for_and_cancelled_on_the_overview(page, in_process):
    cell = in_process()
    for mau in ("mau1", "mau2"):
        assert cell.command("resource", "disable", mau).returncode == 0
    page.goto(cell.url)
    page.get_by_label("What", exact=True).fill(MARKUP)
    press(page, "Send a MAU")
    expect(page.locator("#transports")).to_contain_text(MARKUP)
    press(page, f"Cancel: {MARKUP}")
    expect(page.locator("#transports")).to_be_empty()
    assert [one["state"] for one in cell.state()["transports"]] == ["cancelled"]


def test_a_double_click_finishes_one_order_only(page, in_process):
    cell = in_process(small_plant(), orders_csv(1, 1, 1), workers="manual", policy="fcfs")
    cell.wait_order("o3", "buffered")
    # The page's timers stand still, so that a slow machine cannot make the second click late.
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto(f"{cell.url}/worker/w1")
    first = cell.state()["workers"][0]["task"]
    presses = []
    page.on("request", lambda sent: sent.method == "POST" and presses.append(sent.post_data_json))

    button(page, "Done").dblclick()
    expect(bench(page)).to_contain_text("Order o2")
    page.clock.run_for(500)
    button(page, "Done").click(force=True)
    expect(button(page, "Done")).to_be_disabled()
    assert presses == [{"order": "o1", "task": first}]

    page.clock.run_for(500)
    press(page, "Done")
    cell.wait_order("o3", "assembling")
    assert [sent["order"] for sent in presses] == ["o1", "o2"]


def test_the_overview_adds_and_cancels_an_order_whose_markup_stays_text(page, in_process):
    cell = in_process(small_plant() | {"workers": [{"id": MARKUP}]}, workers="manual")
    page.goto(cell.url)
    page.get_by_label("Order id").fill(MARKUP)
    page.get_by_label("Quantity").fill("2")
    press(page, "Add order")
    cell.wait_order(MARKUP, "assembling", quantity=2)

    page.get_by_role("link", name=MARKUP).click()
    expect(bench(page)).to_contain_text(f"Order {MARKUP}")
    expect(page.locator("img")).to_have_count(0)

    page.goto(cell.url)
    button(page, f"Cancel {MARKUP}").click()
    press(page, "Cancel order")
    cell.wait_order(MARKUP, "cancelled")
    expect(page.get_by_role("row", name=MARKUP)).to_contain_text("cancelled")
    expect(page.locator("img")).to_have_count(0)

    page.get_by_label("Order id").fill(MARKUP)
    button(page, "Add order").click()
    expect(page.locator("#new-order").get_by_role("status")).to_contain_text("give it a new id")


def test_the_overview_follows_the_floor_without_taking_focus(page, in_process):
    cell = in_process(orders=PUMP_ORDERS, workers="manual")
    page.goto(cell.url)
    button(page, "Cancel CP-8").focus()
    expect(page.locator("#floor .box")).to_have_count(5)
    maus = page.locator("#floor .mau[data-state]")
    expect(maus).to_have_count(2)
    drawn_at = maus.first.get_attribute("style")
    assert cell.request("/api/boxes/count", {"box": "bolts1", "quantity": 0})[0] == 200
    home = cell.state()["maus"][0]
    cell.wait(lambda state: abs(state["maus"][0]["x"] - home["x"]) > 1, "a MAU to move")
    expect(maus.first).not_to_have_attribute("style", drawn_at)
    assert cell.cancel("CP-5") == 200
    expect(page.get_by_role("row", name="CP-5")).to_contain_text("cancelled")
    expect(button(page, "Cancel CP-8")).to_be_focused()

    for name, mode in (("Pause", "paused"), ("Resume", "running")):
        button(page, name).click()
        expect(page.get_by_role("banner")).to_contain_text(mode)


def test_the_pages_show_forecasts_lateness_and_breaks(page, in_process):
    cell = in_process(small_plant(assembly_time=600), orders_csv(1), workers="manual")
    cell.wait_order("o1", "assembling")
    page.goto(cell.url)
    page.get_by_label("Order id").fill(MARKUP)
    page.get_by_label("Due in minutes").fill("1")
    button(page, "Add order").click()
    expect(page.locator("#new-order").get_by_role("status")).to_contain_text("late")
    row = page.get_by_role("row", name=MARKUP)
    for shown in (r"\d:\d\d \u2013 \d+:\d\d", r"\d:\d\d late", "goes to w1"):
        expect(row).to_contain_text(re.compile(shown))
    expect(page.locator("img")).to_have_count(0)

    page.goto(f"{cell.url}/worker/w1")
    expect(page.get_by_role("region", name="What comes next")).to_contain_text(MARKUP)
    button(page, "Break").dblclick()
    expect(bench(page)).to_contain_text("You are on a break")
    expect(button(page, "Back")).to_be_enabled()
    page.goto(cell.url)
    expect(page.get_by_role("row", name="o1")).to_contain_text("w1 is on a break")

    page.goto(f"{cell.url}/worker/w1")
    cell.let_pass(30)
    press(page, "Back")
    expect(button(page, "Break")).to_be_enabled()
    assert cell.wait_order("o1", "assembling", held_since=None)["waited"] == pytest.approx(30)


def test_the_pages_show_no_pace_for_a_product_that_a_worker_may_not_assemble(page, in_process):
    plant = small_plant() | {"workers": [{"id": "w1", "skills": ["pump-1"]}, {"id": "w2"}]}
    plant["products"].append({"id": "valve", "cobot_time": 2, "assembly_time": 20})
    cell = in_process(plant)
    for path, listing in (("/", "#workers li:has-text('{}')"), ("/worker/{}", "#paces")):
        for worker, may in (("w1", False), ("w2", True)):
            page.goto(cell.url + path.format(worker))
            paces = page.locator(listing.format(worker))
            expect(paces).to_contain_text("pump-1")
            assert ("valve" in paces.inner_text()) == may


@pytest.mark.parametrize("reloaded", [False, True])
def test_a_press_made_offline_finishes_its_own_order_once(page, in_process, reloaded):
    cell = in_process(small_plant(), orders_csv(1, 1), workers="manual", policy="fcfs")
    cell.wait_order("o2", "buffered")
    cell.let_pass(2)
    page.clock.set_fixed_time(0)
    page.goto(f"{cell.url}/worker/w1")
    expect(button(page, "Done")).to_be_enabled()

    cell.stop()
    expect(page.get_by_role("alert")).to_contain_text("Offline")
    for _ in range(3):
        page.keyboard.press("Space")
    expect(page.get_by_text("Done is saved for o1")).to_be_visible()
    if reloaded:
        page.goto("about:blank")

    page.clock.set_fixed_time(60)
    cell.start()
    if reloaded:
        page.goto(f"{cell.url}/worker/w1")
    expect(bench(page)).to_contain_text("Order o2")
    expect(button(page, "Done")).to_be_enabled()
    expect(page.get_by_text("Offline")).to_have_count(0)
    state = cell.state()
    assert [order["state"] for order in state["orders"]] == ["done", "assembling"]
    assert state["workers"][0]["paces"][0]["samples"] == 0


def test_a_workers_link_opens_their_page_and_no_other(page, in_process):
    cell = in_process(small_plant(workers=2), orders_csv(1), allow_hosts=("cell",))
    cell.state()
    link = call_cell("token", "--state", cell.state_folder, "--worker", "w1").stdout.strip()
    # The settings say port 0, for any that is free.
    page.goto(link.replace(cell.settings.url, cell.url))
    expect(page.get_by_role("heading", name="Your pace")).to_be_visible()
    expect(button(page, "Break")).to_be_enabled()
    assert "token" not in page.url
    for path in ("/worker/w2", "/"):
        page.goto(cell.url + path)
        expect(page.get_by_role("heading")).to_have_text("A link is needed")


def test_the_overview_of_lines_shows_what_they_lack_and_approves_a_plan(page, in_process):
    plant = yaml.safe_load(AUTOMOTIVE.read_text()) | {"supply": {"review": True}}
    plant["floor"]["boxes"][0]["quantity"] = 0
    cell = in_process(plant)
    cell.wait_alert("plan_waiting")
    page.goto(cell.url)
    expect(page.locator("#lines")).to_contain_text("lacks hub-bolts")
    expect(page.get_by_role("heading", name="New order")).to_be_hidden()
    press(page, "Approve plan")
    cell.wait(lambda state: any(mau["state"] != "idle" for mau in state["maus"]), "a trip")
    expect(page.locator("#maus")).to_contain_text("to wheel-small")


def test_a_report_shows_its_whole_timeline_in_a_small_window(page, tmp_path):
    report = tmp_path / "report.html"
    flags = ("--orders", PUMP_ORDERS, "--policy", "fcfs", "--compare", "--report", report)
    assert call_cell("simulate", PUMP_PLANT, *flags).returncode == 0
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(report.as_uri())
    chart = page.get_by_role("img", name="Gantt chart of fcfs")
    frame = page.locator(".gantt .scroll").bounding_box()["width"]
    assert chart.bounding_box()["width"] == pytest.approx(frame, abs=1)
    page.get_by_text("4\N{MULTIPLICATION SIGN}", exact=True).click()
    assert chart.bounding_box()["width"] == pytest.approx(4 * frame, abs=1)


def test_the_overview_takes_the_count_that_a_cobot_has_lost(page, in_process):
    cell = in_process(small_plant(cobot_time=10), orders_csv(50))
    cell.wait(lambda state: order_in(state, "o1")["picked"], "the first unit")
    cell.node("cobot1").kill()
    (cell.state_folder / "cobot1.count.json").unlink()
    cell.wait_alert("count_needed")
    page.goto(cell.url)
    button(page, "Enter count…").click()
    expect(page.get_by_role("dialog")).to_contain_text("order o1")
    confirm(page, "Set the count", count=50)
    cell.wait_order("o1", "assembling", picked=50)
