"""A worker's page on a shift that goes wrong, in Chromium."""

import pytest
from playwright.sync_api import expect

from harness.live_cell import order_in
from harness.pages import answered, bench, button, press
from harness.plants import orders_csv, small_plant


@pytest.fixture
def at_bench(page, in_process):
    """Return a cell in which w1 has o1 on the bench and o2 in the buffer, with their page open."""

    def start(plant=None, orders=None, **options):
        orders = orders or orders_csv(5, 1)
        cell = in_process(
            plant or small_plant(), orders, workers="manual", policy="fcfs", **options
        )
        cell.wait_order("o2", "buffered")
        page.clock.install(time=0)
        page.goto(f"{cell.url}/worker/w1")
        expect(button(page, "Done")).to_be_enabled()
        return cell

    return start


def settle(page):
    page.clock.run_for(1000)


def test_a_worker_books_good_units_and_scrap_in_two_taps_and_takes_a_done_back(page, at_bench):
    cell = at_bench(small_plant(scrap_reasons=["Dent", "<b>Leak"]))
    button(page, "+1 good").click(click_count=3)
    press(page, "One good unit fewer")
    button(page, "Scrap").click()
    press(page, "<b>Leak")
    expect(bench(page)).to_contain_text("2 good · 1 scrap")
    with answered(page):
        page.keyboard.press("Space")
    expect(bench(page)).to_contain_text("Order o2")
    order = order_in(cell.state(), "o1")
    assert (order["good"], order["scrap"]) == (4, 1)

    settle(page)
    press(page, "Undo")
    expect(bench(page)).to_contain_text("2 good · 1 scrap")
    settle(page)
    expect(button(page, "Done")).to_be_enabled()
    assert order_in(cell.state(), "o1")["good"] == 2


def test_the_pedal_books_nothing_until_the_notice_of_a_cancellation_is_read(page, at_bench):
    cell = at_bench()
    assert cell.request("/api/orders/o1/cancel", {})[0] == 200
    cell.let_pass(5)
    expect(bench(page)).to_contain_text("Order o1 is cancelled")
    settle(page)
    page.keyboard.press("Space")
    cell.thread.submit(cell.node("benches").logic.press_button, "w1").result()
    press(page, "I have read it")
    assert order_in(cell.let_pass(5), "o2")["state"] == "assembling"
    expect(button(page, "Done")).to_be_enabled()
    with answered(page):
        page.keyboard.press("Space")
    cell.wait_order("o2", "done")


def test_the_buttons_and_notices_stay_in_place_on_every_screen(page, at_bench):
    plant = small_plant()
    plant["products"][0]["instructions"] = ["Tighten the bolts crosswise, in three passes."] * 10
    plant["products"].append({"id": "lid", "cobot_time": 1, "assembly_time": 1})
    cell = at_bench(plant, "id,product,quantity\no1,pump-1,1\no2,lid,1\n")
    screens = [(1024, 768), (768, 1024), (360, 640), (740, 360)]

    def places():
        found = []
        for width, height in screens:
            page.set_viewport_size({"width": width, "height": height})
            for control in page.locator("#buttons button, #bench [role=status]:not(:empty)").all():
                expect(control).to_be_in_viewport(ratio=0.99)
            found.append(
                page.locator("#done, #break").evaluate_all(
                    "all => all.map(one => one.getBoundingClientRect().toJSON())"
                )
            )
        return found

    before = places()
    press(page, "Done")
    expect(bench(page)).to_contain_text("lid")
    press(page, "Break")
    press(page, "Call for help")
    for shown in ("You are on a break", "You have called for help"):
        expect(bench(page)).to_contain_text(shown)
    assert places() == before
    assert cell.state()["counts"]["done"] == 1


def test_the_pedal_means_done_after_a_click_that_slid_off_break(page, at_bench):
    cell = at_bench()
    button(page, "Break").hover()
    page.mouse.down()
    page.mouse.move(5, 5)
    page.mouse.up()
    with answered(page):
        page.keyboard.press("Space")
    state = cell.state()
    assert (order_in(state, "o1")["state"], state["workers"][0]["away"]) == ("done", None)


def test_a_done_pressed_offline_is_dated_at_the_press(page, at_bench):
    cell = at_bench(orders="id,product,quantity,due\no1,pump-1,5,60\no2,pump-1,1,\n", speed=1)
    pressed = cell.state()["time"]
    page.route("**/done", lambda route: route.abort())
    button(page, "Done").click()
    cell.let_pass(100)
    page.clock.fast_forward(100_000)
    expect(bench(page)).to_contain_text("late")
    with answered(page):
        page.unroute("**/done")
        page.reload()
    state = cell.state()
    assert order_in(state, "o1")["worker_end"] == pytest.approx(pressed, abs=30)
    assert state["figures"]["late"] == 0
