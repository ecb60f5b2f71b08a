"""`cell commission`, its route and its dialog."""

import json
import math

from playwright.sync_api import expect

from harness.mqtt import agv_plant
from harness.pages import button

BROKER = "mqtt://127.0.0.1:1883"


def failed(devices):
    return {
        (device["id"], check["name"]): check["detail"]
        for device in devices
        for check in device["checks"]
        if not check["passed"]
    }


def test_it_says_for_each_device_what_is_missing_until_all_are_ready(vda_cell):
    cell = vda_cell(agv_plant(BROKER) | {"supply": {"review": True}})
    cell.links["mau1"].is_cut = True
    cell.robots["mau2"].mode = "SERVICE"
    cell.kill("cobot1", math.inf)
    cell.let_pass(60)
    run = cell.command("commission", "--json")
    devices = json.loads(run.stdout)["devices"]
    assert (run.returncode, cell.request("/api/devices/checks")[1]["devices"]) == (1, devices)
    assert failed(devices) == {
        ("cobot1", "heartbeat"): "it has gone silent",
        ("cobot1", "action"): "nothing serves cobot1/pick_and_place",
        ("mau1", "state"): "it sends nothing on uagv/v2/Acme/001/state",
        ("mau1", "battery"): "it has not reported its battery",
        ("mau2", "operating mode"): "it is in 'SERVICE' mode",
    }

    cell.links["mau1"].is_cut = False
    cell.robots["mau2"].mode = "AUTOMATIC"
    cell.kill("cobot1")
    cell.let_pass(20)
    run = cell.command("commission")
    assert (run.returncode, run.stdout.splitlines()[-1]) == (0, "Every device is ready.")
    assert "(4.00, 1.40)" in run.stdout
    assert [robot.point for robot in cell.robots.values()] == [(4, 8.6), (4, 1.4)]


def test_the_overview_shows_a_robots_words_as_text(page, vda_cell):
    cell = vda_cell(agv_plant(BROKER))
    cell.robots["mau2"].complain("motor", "FATAL", "<img src=x>")
    cell.wait_alert("node_lost")
    page.goto(cell.url)
    button(page, "Check devices").click()
    dialog = page.get_by_role("dialog", name="Devices")
    expect(dialog).to_contain_text("Not ready: mau2.")
    expect(dialog.locator("tr.bad")).to_contain_text("it reports motor: <img src=x>")
