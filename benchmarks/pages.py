"""How soon a change shows on 20 open pages with 1,000 open orders, and beside a stalled page.

.venv/bin/python benchmarks/pages.py

One page is Chromium, timed until the frame that shows the change. The rest are timed until they
have parsed the event, since twenty browsers on two cores would measure the browsers.
"""

import json
import shutil
import socket
import statistics
import sys
import threading
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path

from embedded import cell
from playwright.sync_api import Page, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.live_cell import LiveCell, wait_until
from harness.plants import orders_csv, pump_plant

PAGES, CHANGES, PERIOD = 20, 60, 0.37
WATCH = """() => {
  window.shown = {};
  const count = document.querySelector('[data-text="open"]');
  new MutationObserver(() => {
    const open = count.textContent;
    requestAnimationFrame(() => setTimeout(() => (window.shown[open] ??= Date.now() / 1000)));
  }).observe(count, { childList: true });
}"""


def listen(connection: HTTPConnection, shown: dict[str, float]) -> None:
    connection.request("GET", "/api/events")
    with suppress(OSError, ValueError, AttributeError):
        for line in connection.getresponse():
            if b'"counts"' in line:
                shown.setdefault(str(json.loads(line[6:])["counts"]["open"]), time.time())


def delays(live: LiveCell, page: Page, pages: int, *, stalled: bool) -> list[list[float]]:
    """Return the milliseconds from each new order's POST to Chromium, and to the last listener."""
    with ExitStack() as stack:
        if stalled:
            deaf = stack.enter_context(socket.socket())
            deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            deaf.connect(("127.0.0.1", live.port))
            deaf.sendall(b"GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        heard: list[dict[str, float]] = [{} for _ in range(pages - 1)]
        for shown in heard:
            connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", live.port)))
            threading.Thread(target=listen, args=(connection, shown), daemon=True).start()
        page.goto(live.url)
        page.wait_for_selector("#open tr")
        page.evaluate(WATCH)
        wait_until(lambda: all(heard), "the listeners")
        first, sent = live.state()["counts"]["open"] + 1, {}
        for count in map(str, range(first, first + CHANGES)):
            time.sleep(PERIOD)
            sent[count] = time.time()
            assert live.submit(f"new-{count}") == 201
            wait_until(lambda count=count: all(count in shown for shown in heard), "the event")
        time.sleep(1)
        drawn = page.evaluate("window.shown")
        parsed = {count: max(shown[count] for shown in heard) for count in sent}
        return [[1000 * (at[c] - sent[c]) for c in sent if c in at] for at in (drawn, parsed)]


def main() -> None:
    print("| open orders | pages | Chromium, ms: median, 95%, worst | the last other page |")
    print("| --- | --- | --- | --- |")
    plant = pump_plant()
    for market in plant["floor"]["markets"]:
        market["stock"] = dict.fromkeys(market["stock"], 100_000)
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for orders, pages, stalled in ((10, 2, False), (1000, PAGES, False), (1000, PAGES, True)):
            with cell(plant, orders_csv(*[2] * orders), "--workers=manual") as live:
                time.sleep(5)
                figures = [
                    f"{statistics.median(each):.0f}, {statistics.quantiles(each, n=20)[18]:.0f}, "
                    f"{max(each):.0f}"
                    for each in delays(live, page, pages, stalled=stalled)
                ]
            shown = f"{pages}{', and one stalled' * stalled}"
            print(f"| {orders:,} | {shown} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
