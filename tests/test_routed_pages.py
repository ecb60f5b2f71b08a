"""The web pages of a plant with routings, in Chromium."""

import re

from playwright.sync_api import expect

from harness.pages import bench, button, press, row
from harness.plants import orders_csv, routed_plant, tended_plant

MARKUP = '<img src="x"> & {50%}'
TIMES = "\N{MULTIPLICATION SIGN}"


def valves(*quantities):
    return orders_csv(*quantities, product="valve")


def on_bench(state, worker=0):
    under_way = {task["id"]: task for task in state["tasks"] if task["end"] is None}
    return under_way.get(state["workers"][worker]["task"], {})


def finish(cell, **wanted):
    """Wait until w1 has such a task, and end it."""
    state = cell.wait(lambda state: on_bench(state).items() >= wanted.items(), str(wanted))
    task = on_bench(state)
    body = {"order": task["order"], "task": task["id"]}
    assert cell.request("/api/workers/w1/done", body)[0] == 200


def test_a_worker_is_called_to_a_machine_and_a_double_tap_spares_their_own_task(page, in_process):
    cell = in_process(tended_plant(), valves(4), workers="manual", policy="fcfs")
    finish(cell, phase="load")
    cell.let_pass(5)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto(f"{cell.url}/worker/w1")
    for shown in ("Order o1 batch 1 of 2", "fit", f"2 {TIMES} valve", f"2 {TIMES} seal", "Grease"):
        expect(bench(page)).to_contain_text(shown)
    expect(page.get_by_role("region", name="What comes next")).to_contain_text("batch 2 of 2")

    cell.wait(lambda state: on_bench(state)["phase"] == "unload", "the unloading")
    expect(bench(page)).to_contain_text("Unload cnc")
    expect(bench(page)).to_contain_text("Your own task waits: fit of o1")
    expect(bench(page)).not_to_contain_text("Grease")
    expect(button(page, "Done")).to_be_disabled()
    finish(cell, phase="unload")
    expect(bench(page)).to_contain_text("Load cnc")
    page.clock.run_for(1000)
    button(page, "Done").dblclick()
    expect(bench(page)).to_contain_text("Grease")
    page.keyboard.press("Space")
    button(page, "Break").click(force=True)
    expect(page.get_by_text("Finished loading cnc.")).to_be_visible()
    state = cell.let_pass(1)
    assert (on_bench(state)["operation"], state["workers"][0]["away"]) == ("fit", None)


def test_a_press_made_offline_ends_its_own_task_and_no_later_one(page, in_process):
    plant = tended_plant(tended_by="cobot")
    cell = in_process(plant, valves(2), workers="manual", policy="fcfs")
    cell.let_pass(80)
    page.goto(f"{cell.url}/worker/w1")
    expect(button(page, "Done")).to_be_enabled()
    cell.stop()
    expect(page.get_by_role("alert")).to_contain_text("Offline")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Done is saved for fit of o1")).to_be_visible()
    page.goto("about:blank")

    cell.start()
    finish(cell, operation="fit")
    cell.let_pass(10)
    page.goto(f"{cell.url}/worker/w1")
    expect(page.get_by_text("Finished fit of o1")).to_be_visible()
    expect(page.locator("[data-text=partners]")).to_have_text("cobot1")
    assert on_bench(cell.let_pass(1))["operation"] == "fasten"


def test_a_colleague_sees_where_the_batch_stands_and_confirms_the_oven(page, in_process):
    plant = routed_plant()
    del plant["floor"], plant["simulation"]
    build = {"id": "build", "by": "worker", "time": 15}
    bake = {"id": "bake", "by": "oven", "time": 3}
    plant["products"] = [{"id": "valve", "routing": [build, bake]}]
    cell = in_process(plant, valves(4), workers="manual", policy="fcfs")
    cell.let_pass(41)
    page.goto(f"{cell.url}/worker/w2")
    expect(bench(page)).to_contain_text("You take this batch over from w1, at about unit 3 of 4")
    expect(button(page, "oven has finished")).to_be_disabled()

    press(page, "Done")
    cell.let_pass(1)
    machines = page.get_by_role("region", name="Machines that you confirm")
    expect(machines).to_contain_text("o1 · bake of valve · 4 units")
    press(page, "oven has finished")
    cell.wait_order("o1", "done")
    expect(machines).to_contain_text("has no work")
    expect(page.get_by_text("1 task finished")).to_be_visible()


def test_the_overview_shows_operations_and_every_resource_as_text(page, in_process):
    plant = tended_plant(fit=MARKUP, tended_by="cobot")
    cell = in_process(plant, valves(4), workers="manual", policy="fcfs")
    cell.let_pass(65)
    page.goto(cell.url)
    expect(row(page, "o1")).to_contain_text("in progress")
    operations = row(page, "o1").get_by_role("listitem")
    expect(operations).to_have_text(["mill 2", f"{MARKUP} 0", "fasten 0"])
    expect(page.locator(".lane b")).to_have_text(["cobot1", "cnc", "w1"])
    page.get_by_label("Time shown").select_option("600")
    cobot, machine, worker = page.locator(".lane").all()
    expect(cobot.locator(".visit").first).to_be_visible()
    expect(machine.locator(".real").first).to_have_text("o1 mill")
    expect(worker.locator(".planned").first).to_have_text(f"o1 {MARKUP}")
    worker.locator(".real").hover()
    expect(worker.locator(".real")).to_have_attribute("title", re.compile("batch 1 of 2"))
    expect(page.locator("#devices li").last).to_contain_text("cnc working")
    expect(page.locator("#workers")).to_contain_text(f"o1: {MARKUP} 2 {TIMES} valve")
    expect(page.locator("img")).to_have_count(0)

    cell.let_pass(60)
    expect(operations.first).to_have_text("mill 4")
    expect(page.locator("#devices li").last).to_contain_text("cnc idle")


def test_the_overview_shows_a_breakdown_and_leads_from_a_shortage_to_restocking(page, in_process):
    plant = routed_plant()
    plant["simulation"]["machines"] = [{"id": "cnc", "mtbf": 5, "mttr": 5000}]
    cell = in_process(plant, valves(2, 500), policy="fcfs")
    cell.wait_alert("machine_down")
    cell.let_pass(5)
    page.goto(cell.url)
    alerts = page.get_by_role("list", name="Alerts").get_by_role("listitem")
    expect(alerts.filter(has_text="Machine down")).to_contain_text("cnc is down")
    expect(page.locator("#floor .station[data-id=milling]")).to_have_attribute("data-state", "down")
    expect(page.locator(".track .down")).to_have_count(1)
    alerts.filter(has_text="Too few parts").get_by_role("button").click()
    expect(page.get_by_label("Stock of")).to_have_value("blank in castings")
