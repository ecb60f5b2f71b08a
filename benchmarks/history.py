"""The pump shop after 100,000 finished orders, beside the same shop after 1,000.

The orders go through the scheduler's and the fleet's own code and journals, without ROS.
Then the live cell starts on each folder.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import psutil
from rclpy.serialization import serialize_message

from cell_interfaces.msg import OrderBook, Stock
from cell_model.files.plant_file import read_plant
from cell_model.state.orders import OrderRequest
from cell_model.state.tasks import OrderProgress, Stage
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.scheduler import Scheduler
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger_store import LedgerStore

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.live_cell import CELL, LiveCell, wait_until
from harness.plants import PUMP_PLANT
from harness.probe import Probe

SIZES = (1000, 100_000)
STARTS = 5
REQUESTS = 100
SECONDS_EACH = 30.0


def fill(state: Path, orders: int) -> None:
    plant = read_plant(PUMP_PLANT).plant
    with closing(BookStore(state)) as book, closing(LedgerStore(state)) as ledger:
        scheduler, fleet = (
            Scheduler(plant, "fcfs", book.book),
            Fleet(plant, plant.floor, ledger.ledger),
        )
        scheduler.open(0.0, time.time() - orders * SECONDS_EACH)
        for number in range(orders):
            now, name = number * SECONDS_EACH, f"order-{number + 1}"
            scheduler.submit(now, OrderRequest(name, f"pump-{1 + number % 2}", 2, due=now + 60))
            scheduler.dispatch(now)
            for units in (1, 2):
                scheduler.report(now + 6 * units, OrderProgress(name, Stage.PICK, units))
            scheduler.dispatch(now + 12)
            scheduler.worker_done(now + 29, book.book.open[name].worker, name)
            if number % 5 == 4:
                fleet.follow(scheduler.views.assignments(fleet.ledger.orders_revision))
                for box in plant.floor.boxes:
                    fleet.inventory.count_box(box.id, box.capacity)
                book.save(scheduler.take_events())
                ledger.save(now + 29, fleet.take_events())


def seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def start(state: Path) -> LiveCell:
    command = [CELL, "run", PUMP_PLANT, "--state", state, "--port=0"]
    return LiveCell(command, state, state / "terminal").wait_ready()


def restart_scheduler(cell: LiveCell, name: str) -> None:
    cell.node("scheduler").kill()
    wait_until(lambda: cell.submit(name, release=10**9) in (200, 201), "an order to be taken")


def answer_ms(ask: Callable[[int], object]) -> float:
    times = []
    for number in range(REQUESTS):
        time.sleep(0.03)
        times.append(1000 * seconds(lambda number=number: ask(number)))
    return statistics.median(times)


def measure(orders: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        fill(state := Path(name), orders)
        figures = {"journals, MB": sum(f.stat().st_size for f in state.glob("*.sqlite")) / 1e6}
        starts = []
        for _ in range(STARTS):
            began = time.perf_counter()
            with closing(start(state)):
                starts.append(time.perf_counter() - began)
        figures["start of the whole cell, s"] = statistics.median(starts)
        with closing(start(state)) as cell:
            return figures | measure_live(cell, orders)


def measure_live(cell: LiveCell, orders: int) -> dict[str, float]:
    assert cell.state()["counts"]["done"] == orders
    figures = {}
    with closing(Probe(cell.domain)) as probe:
        for topic, kind in (("orders", OrderBook), ("assignments", OrderBook), ("stock", Stock)):
            message = probe.record(kind, f"/cell/{topic}", latched=True)[0]
            figures[f"`{topic}` message, kB"] = len(serialize_message(message)) / 1000
    figures["`GET /api/state`, kB"] = len(json.dumps(cell.state())) / 1000
    for title, ask in {
        "`GET /api/state`": lambda _: cell.page("/api/state"),
        "a new order": lambda number: cell.submit(f"new-{number}", release=10**9),
        "a resend of an old one": lambda number: cell.submit(f"order-{number + 1}"),
        "the oldest page of history": lambda _: cell.page("/api/history?before=700"),
    }.items():
        figures[f"answer to {title}, ms"] = answer_ms(ask)
    processes = [psutil.Process(cell.process.pid), *cell.children()]
    figures["memory (PSS), MB"] = sum(p.memory_full_info().pss for p in processes) / 1e6
    restarts = (seconds(lambda n=n: restart_scheduler(cell, f"kill-{n}")) for n in range(STARTS))
    return figures | {"restart of the scheduler, s": statistics.median(restarts)}


def main() -> None:
    few, many = map(measure, SIZES)
    print(f"| finished orders | {SIZES[0]:,} | {SIZES[1]:,} | ratio |\n| --- | --- | --- | --- |")
    for title, figure in few.items():
        print(f"| {title} | {figure:.1f} | {many[title]:.1f} | {many[title] / figure:.2f} |")


if __name__ == "__main__":
    main()
