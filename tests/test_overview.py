"""The overview when a shift goes wrong, and when it is crowded, in Chromium."""

import os
import re

from playwright.sync_api import expect

from harness.live_cell import order_in
from harness.pages import alert, answered, bench, button, confirm, figure, more, press, row
from harness.plants import orders_csv, pump_plant, small_plant

QUICK = {"workers": "manual", "policy": "fcfs", "forecasts": False}

BROKEN_WORDS = """() => {
  const broken = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/[\\w:]+/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""


def test_an_order_is_held_pinned_released_and_closed_short(page, in_process):
    plant = small_plant(workers=2)
    plant["products"][0]["transfer_batch"] = 2
    cell = in_process(plant, **QUICK)
    cell.request("/api/stop", {})
    cell.submit("o1", quantity=20)
    page.goto(cell.url)
    with answered(page):
        more(page, "o1", "Hold")
    expect(row(page, "o1")).to_contain_text("on hold")
    expect(figure(page, "On time?")).to_have_text("1 stuck")
    more(page, "o1", "Pin to a resource…")
    confirm(page, "Pin order", resource="w2")
    expect(row(page, "o1")).to_contain_text("pinned to w2")
    press(page, "Resume")
    assert cell.let_pass(10)["tasks"] == []

    press(page, "Release o1")
    # A kit of two takes 4 s, so after 5 s the second has begun.
    assert [worker["order"] for worker in cell.let_pass(5)["workers"]] == [None, "o1"]
    expect(row(page, "o1")).to_contain_text("in progress")
    more(page, "o1", "Close short…")
    confirm(page, "Close it short")
    expect(page.locator("#toast")).to_contain_text("at most 4 of 20 units")
    expect(row(page, "o1")).to_contain_text("closed short")


def test_try_again_retries_one_order_and_a_restart_of_the_paused_cell_is_told(page, in_process):
    plant = small_plant(simulation={"cobots": [{"id": "cobot1", "failure_rate": 1.0}]})
    cell = in_process(plant, orders_csv(2), speed=1, **QUICK)
    cell.wait_order("o1", "failed")
    page.goto(cell.url)
    expect(button(page, "Resume")).to_be_disabled()
    press(page, "Pause")
    with answered(page):
        button(alert(page, "o1"), "Try again").click()
    state = cell.let_pass(5)
    assert (state["paused"], state["alerts"]) == (True, [])
    assert order_in(state, "o1-retry")["state"] == "queued"
    expect(figure(page, "Needs you")).to_have_text("Nothing")

    cell.stop()
    cell.start()
    told = re.compile(r"was paused, and its restart at 4\sJan \d\d:\d\d has resumed it")
    expect(alert(page, "No longer paused")).to_contain_text(told)
    press(page, "Pause again")
    expect(alert(page, "No longer paused")).to_have_count(0)
    assert cell.state()["paused"]


def test_a_lack_of_parts_is_at_the_top_and_a_restock_is_booked_once(page, in_process):
    plant = pump_plant(impellers=14)
    plant["floor"]["markets"][0]["stock"]["impeller"] = 0
    cell = in_process(plant, orders_csv(15, 16), **QUICK)
    cell.let_pass(80)
    page.goto(cell.url)
    expect(figure(page, "Short of parts")).to_have_text("2 orders")
    expect(figure(page, "On time?")).to_have_text("2 stuck")
    expect(page.locator("#counts")).to_contain_text("waited 1:20")

    page.get_by_label("Parts", exact=True).fill("500")
    for _ in range(2):
        button(alert(page, "Too few parts"), "Restock…").click()
        with answered(page):
            page.keyboard.type("2\n")
        expect(page.get_by_label("Parts", exact=True)).to_be_empty()
        page.keyboard.press("Enter")
    assert {part["part"]: part["received"] for part in cell.state()["parts"]}["impeller"] == 14 + 4


def test_without_a_mau_the_boxes_are_fetched_by_hand(page, in_process):
    cell = in_process(pump_plant(), **QUICK)
    page.goto(cell.url)
    for mau in ("mau1", "mau2"):
        button(page, f"Take {mau} out of service").click()
        confirm(page, "Take it out")
    cell.request("/api/boxes/count", {"box": "bolts1", "quantity": 10})
    before = {rack["part"]: rack["quantity"] for rack in cell.let_pass(2)["markets"]}["bolt"]
    expect(page.get_by_role("list", name="Boxes to fetch by hand")).to_contain_text("150 bolt")
    button(alert(page, "Fetch by hand"), "Book the box…").click()
    confirm(page, "Book it", quantity=100)
    page.get_by_label("Stock of").select_option("bolt at bench1")
    page.get_by_label("Parts", exact=True).fill("20")
    press(page, "Fetched by hand from the market")
    state = cell.let_pass(1)
    assert {box["id"]: box["quantity"] for box in state["boxes"]}["bolts1"] == 130
    assert {rack["part"]: rack["quantity"] for rack in state["markets"]}["bolt"] == before - 120
    press(page, "Bring mau1 back")
    assert cell.state()["disabled"] == ["mau2"]


def test_a_list_that_has_changed_on_disk_is_asked_for_again(page, in_process, tmp_path):
    cell = in_process(small_plant(), **QUICK)
    page.goto(cell.url)
    outcome = page.locator("#import").get_by_role("status")
    week = tmp_path / "week.csv"
    week.write_text(orders_csv(1, product="pomp-1"))
    page.get_by_label("a list of orders").set_input_files(week)
    button(page, "Import").click()
    expect(outcome).to_contain_text("“Leave out unknown products” under Options")
    expect(outcome).not_to_contain_text("--")

    week.write_text(orders_csv(1, 2))
    os.utime(week, (0, 0))
    button(page, "Import").click()
    expect(outcome).to_have_text("week.csv has changed since it was chosen. Choose it again.")
    page.get_by_label("a list of orders").set_input_files(week)
    button(page, "Import").click()
    expect(outcome).to_contain_text("Orders added: 2")


def test_300_orders_are_in_plan_order_can_be_filtered_and_fit_every_screen(page, in_process):
    product, worker = "Kreiselpumpe DN50 Edelstahl", "Maximiliane Schwarzenberger"
    plant = small_plant(cobot_time=1, assembly_time=600) | {"workers": [{"id": worker}]}
    plant["products"][0]["id"] = product
    name = "MFG-WO-2027-{:05}".format
    # The last two to arrive are due first, and need ten minutes each.
    dues = {300: "5m", 299: "15m"}
    rows = [f"{name(at)},{product},1,{dues.get(at, f'{400 - at}d')}" for at in range(1, 301)]
    orders = "\n".join(["id,product,quantity,due", *rows])
    cell = in_process(plant, orders, workers="manual", policy="edd", speed=1)
    cell.request(f"/api/orders/{name(7)}/hold", {})
    cell.let_pass(2)
    page.goto(cell.url)
    shown = page.locator("#open [data-text=id]")
    expect(shown).to_have_text([name(at) for at in range(300, 275, -1)])
    expect(figure(page, "On time?")).to_have_text("2 late")
    figure(page, "On time?").get_by_role("link").click()
    expect(shown).to_have_text([name(300), name(299)])
    button(page, "Stuck 1").click()
    expect(shown).to_have_text([name(7)])
    button(page, "All 300").click()

    for width, height in ((375, 740), (820, 1180), (1440, 900)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(BROKEN_WORDS) == []
        page.get_by_role("link", name="Add orders").click()
        expect(page.get_by_role("heading", name="New order")).to_be_in_viewport()
        page.get_by_role("link", name="Top").click()
        for question in ("On time?", "Needs you"):
            expect(figure(page, question)).to_be_in_viewport()


def test_done_works_with_seven_pages_open_in_one_browser(page, in_process):
    cell = in_process(small_plant(), orders_csv(1), **QUICK)
    cell.wait_order("o1", "assembling")
    page.goto(f"{cell.url}/worker/w1")
    # Each of these is the connection of one more page, without the cost of drawing it.
    page.evaluate("""async () => {
      const { follow } = await import("/static/cell.js");
      const connected = () => new Promise((shown) => follow("/api/events", shown, () => {}));
      await Promise.all(Array.from({ length: 6 }, connected));
    }""")
    press(page, "Done")
    cell.wait_order("o1", "done")


def test_a_page_follows_the_cell_through_a_proxy_that_passes_no_websocket(page, in_process):
    cell = in_process(small_plant(), orders_csv(1), **QUICK)
    page.route_web_socket("**/events", lambda socket: socket.close())
    page.goto(f"{cell.url}/worker/w1")
    cell.wait_order("o1", "assembling")
    expect(bench(page)).to_contain_text("Order o1")
