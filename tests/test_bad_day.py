"""One bad day in the valve shop, as the shift lead and the workers meet it in Chromium."""

import json
import math

import pytest
import yaml
from playwright.sync_api import expect

from harness.live_cell import box_in, order_in, parts_in, tally
from harness.pages import alert, answered, bench, button, confirm, figure, more, press
from harness.plants import ROOT

CAP = {
    "id": "cap",
    "routing": [
        {"id": "test", "by": "tester", "time": 5, "changeover_time": 30},
        {"id": "pack", "by": "worker", "time": 4, "parts": {"carton": 1}},
    ],
}


class Day:
    """Cell time stands still while people use the pages, so each step has a known time."""

    def __init__(self, page, cell):
        self.page, self.cell = page, cell

    def overview_at(self, time=0):
        self.cell.run_until(time)
        self.page.goto(self.cell.url)

    def task(self, order, operation, batch=1):
        """Wait until a task is under way, and return it."""

        def found(state):
            name = f"{order}/{operation}/{batch}"
            return next((t for t in state["tasks"] if t["id"] == name and t["end"] is None), None)

        return found(self.cell.wait(found, f"{operation} of {order}"))

    def bench_of(self, order, operation):
        """Open the page of the worker who has a task, and return their id."""
        worker = self.task(order, operation)["by"][0]
        self.cell.let_pass(1)
        self.page.goto(f"{self.cell.url}/worker/{worker}")
        expect(bench(self.page)).to_contain_text(operation)
        return worker

    def work_until(self, condition):
        """Have each worker press Done every ten seconds."""
        deadline = self.cell.clock.now + 600
        while not condition(state := self.cell.let_pass(10)):
            assert state["time"] < deadline, state["forecasts"]
            for worker in (one for one in state["workers"] if one["task"]):
                done = {"order": worker["order"], "task": worker["task"]}
                assert self.cell.request(f"/api/workers/{worker['id']}/done", done)[0] == 200
        return state

    def a_mau_dies_in_an_aisle(self):
        self.cell.wait(lambda state: state["maus"][1]["place"] == "east", "mau2 to be on its way")
        self.cell.kill("mau2", down_for=math.inf)
        self.overview_at(20)
        button(alert(self.page, "mau2 is unavailable"), "Take out of service…").click()
        confirm(self.page, "Take it out")
        self.cell.run_until(21)
        button(alert(self.page, "MAU in the way"), "Clear…").click()
        confirm(self.page, "It is off the lanes")

    def the_cobot_dies_in_its_fourth_kit(self):
        self.cell.run_until(35)
        self.cell.kill("cobot1", down_for=math.inf)
        self.overview_at(50)
        button(alert(self.page, "cobot1 is unavailable"), "Take out of service…").click()
        confirm(self.page, "Take it out", done=3)
        self.bench_of("A", "kit")
        press(self.page, "Done")

    def a_worker_scraps_a_unit_and_goes_home(self):
        page, sick = self.page, self.bench_of("A", "assemble")
        press(page, "+1 good")
        button(page, "Scrap").click()
        press(page, "Damaged")
        self.overview_at(100)
        button(page, f"Send {sick} home").click()
        confirm(page, "Send home")
        self.work_until(lambda state: order_in(state, "A")["operations"][1]["done"] >= 5)
        return sick

    def a_unit_fails_its_test(self):
        self.work_until(lambda state: any(t["id"] == "A/test/1" for t in state["tasks"]))
        self.overview_at()
        more(self.page, "A", "Scrap or rework…")
        confirm(self.page, "Book it", task="A/test/1", reason="Failed test", back_to="assemble")
        self.work_until(lambda state: order_in(state, "A")["state"] == "done")

    def a_task_is_cancelled_on_the_bench(self):
        page = self.page
        self.cell.submit("B", 2, "check")
        worker = self.bench_of("B", "kit")
        self.overview_at()
        button(page, "Cancel B").click()
        confirm(page, "Cancel order")
        page.goto(f"{self.cell.url}/worker/{worker}")
        expect(bench(page)).to_contain_text("Order B is cancelled")
        press(page, "I have read it")

    def a_new_product_is_ordered(self, plant):
        plant["products"].append(CAP)
        plant["workers"][1]["skills"].append("cap")
        self.cell.edit_plant(plant)
        self.overview_at(600)
        with self.page.expect_navigation():
            button(self.page, "Reload plant").click()
        expect(self.page.locator("#toast")).to_contain_text("New products: cap")
        assert self.cell.submit("C", 3, "cap") == 201

    def a_halt_outlasts_a_restart(self):
        cell, page = self.cell, self.page
        self.overview_at(700)
        press(page, "Halt")
        cell.run_until(720)
        cell.restart(off_for=40)
        self.overview_at(800)
        press(page, "Bring cobot1 back")
        cell.run_until(860)
        with answered(page):
            button(alert(page, "Halted"), "Resume the cell").click()


def test_a_bad_day_ends_with_the_right_units_parts_and_figures(page, in_process):
    plant = yaml.safe_load((ROOT / "examples" / "valve_shop" / "plant.yaml").read_text())
    cell = in_process(plant, "id,product,quantity\nA,check,6\n", workers="manual", policy="fcfs")
    parts = parts_in(cell.state())
    day = Day(page, cell)
    day.a_mau_dies_in_an_aisle()
    day.the_cobot_dies_in_its_fourth_kit()
    sick = day.a_worker_scraps_a_unit_and_goes_home()
    day.a_unit_fails_its_test()
    day.a_task_is_cancelled_on_the_bench()
    day.a_new_product_is_ordered(plant)
    day.a_halt_outlasts_a_restart()
    day.work_until(lambda state: not state["counts"]["open"])
    day.overview_at(1000)
    expect(figure(page, "Needs you")).to_have_text("Nothing")
    expect(figure(page, "Good units")).to_have_text("9")

    state = cell.state()
    ends = {o["id"]: (o["state"], o["good"], o["scrap"], o["rework"]) for o in state["orders"]}
    assert ends == {"A": ("done", 6, 1, 1), "B": ("cancelled", 0, 0, 0), "C": ("done", 3, 0, 0)}
    assert (parts_in(state), box_in(state, "castings")["quantity"]) == (parts, 80)
    assert tally(state, "used") == {"body": 6, "trim": 6, "bolt": 12, "carton": 6 + 3}
    # The scrapped unit's kit, B's first kit, and the bolts that the reworked unit had.
    assert tally(state, "set_aside") == {"body": 2, "trim": 2, "bolt": 2}

    figures = json.loads(cell.replay("--json"))["figures"]
    assert figures == state["figures"]
    assert [figures[key] for key in ("units", "scrap", "rework", "orders")] == [9, 1, 1, 2]
    assert figures["reasons"] == [
        {"reason": "Damaged", "scrap": 1, "rework": 0},
        {"reason": "Failed test", "scrap": 0, "rework": 1},
    ]
    waits = {wait["cause"]: wait["seconds"] for wait in figures["waits"]}
    # The supervisor missed the cobot at 40, and the cell was off for 40 s.
    lost = {"unavailable": 50 - 40, "out_of_service": 800 - 50 - 40, "halted": 860 - 800}
    assert waits == pytest.approx(lost | {"changeover": 30})
    use = {one["id"]: one for one in figures["use"]}
    assert use[sick]["present"] == 100
    # The tester ran 5 + 1 + 1 valves of 10 s and 3 caps of 5 s, and one valve failed.
    shares = ("availability", "performance", "quality", "oee")
    expected = [85 / 115, 1, 9 / 10, 85 / 115 * 9 / 10]
    assert [use["tester"][key] for key in shares] == pytest.approx(expected, abs=1e-4)
    assert use["cobot1"]["availability"] == pytest.approx(40 / (860 - 40), abs=1e-4)

    button(page, "Record of A").click()
    record = page.locator("dialog[open]")
    for fact in ("cobot1", sick, "tester", "Damaged", "Failed test"):
        expect(record).to_contain_text(fact)
