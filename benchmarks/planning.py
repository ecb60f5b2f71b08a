"""What planning costs as the tasks and the products grow, and Done's latency with 15,000 tasks.

Run it on an otherwise idle machine: .venv/bin/python benchmarks/planning.py [cost | latency]
"""

import statistics
import sys
import time
from collections.abc import Callable
from contextlib import closing

from embedded import Probe, cell, wait_until

from cell_interfaces.msg import OrderBook
from cell_interfaces.srv import WorkerDone
from cell_model.plant.plant import Plant
from cell_model.state.orders import OrderRequest
from cell_scheduler.scheduler import Scheduler
from cell_scheduler.search.improve import load_kernel

OPERATIONS, BATCHES, WORKERS = 5, 10, 5
SIZES = ((30, 10), (300, 10), (2000, 10), (300, 100), (300, 1000))
"""Orders and products."""
PRESSES, PRESS_PERIOD = 300, 0.05
START_UP = 10
"""Seconds for the kernel to load and make the first plan."""


def plant(products: int, workers: int) -> dict[str, object]:
    def routing(product: int) -> list[dict[str, object]]:
        times = (20 + (7 * product + 11 * step) % 40 for step in range(OPERATIONS))
        by_hand = {"by": "worker", "changeover_time": 30}
        return [by_hand | {"id": f"s{step}", "time": one} for step, one in enumerate(times)]

    return {
        "version": 1,
        "products": [
            {"id": f"p{n}", "transfer_batch": 5, "routing": routing(n)} for n in range(products)
        ],
        "workers": [{"id": f"w{number + 1}"} for number in range(workers)],
    }


def book(orders: int, products: int) -> list[OrderRequest]:
    return [
        OrderRequest(f"o{n}", f"p{n % products}", 5 * BATCHES, due=2000.0 * (n + 5))
        for n in range(orders)
    ]


def milliseconds(job: Callable[[], object], runs: int = 5) -> float:
    times = []
    for _ in range(runs):
        began = time.process_time()
        job()
        times.append(1000 * (time.process_time() - began))
    return statistics.median(times)


def costs(orders: int, products: int) -> list[float]:
    scheduler = Scheduler(Plant.model_validate(plant(products, WORKERS)), "lookahead")
    for request in book(orders, products):
        scheduler.submit(0.0, request)
    first = milliseconds(lambda: scheduler.decide(0.0), runs=1)
    replan = milliseconds(lambda: scheduler.planner.replan(scheduler.situation(0.0)))
    outlook = milliseconds(lambda: scheduler.outlook(0.0))

    def done() -> None:
        task = next(iter(scheduler.book.tasks.under_way.values()))
        scheduler.worker_done(0.0, task.lead, task.order, task.id)
        scheduler.decide(0.0, replan=lambda _: None)

    return [first, replan, outlook, milliseconds(done)]


def latencies() -> list[float]:
    """Return the milliseconds from each Done to the news of the worker's next task."""
    rows = (f"{o.id},{o.product},{o.quantity},{o.due}\n" for o in book(310, 10))
    orders = "id,product,quantity,due\n" + "".join(rows)
    delays = []
    with (
        cell(plant(10, 1), orders, "--workers=manual", "--speed=30") as live,
        closing(Probe(live.domain)) as probe,
    ):
        heard = probe.record(
            OrderBook,
            "/cell/assignments",
            latched=True,
            keep=lambda news: (time.perf_counter(), news.workers[0].order, news.workers[0].task),
        )
        wait_until(lambda: heard and heard[-1][2], "the first task")
        time.sleep(START_UP)
        for _ in range(PRESSES):
            time.sleep(PRESS_PERIOD)
            seen, (_, order, task) = len(heard), heard[-1]
            pressed = time.perf_counter()
            probe.call(WorkerDone, "/cell/worker_done", worker="w1", order=order, task=task)

            def news(seen: int = seen, task: str = task) -> list[float]:
                return [at for at, _, other in heard[seen:] if other not in ("", task)]

            wait_until(news, "the next task")
            delays.append(1000 * (news()[0] - pressed))
    return delays


def main() -> None:
    load_kernel()
    if "latency" not in sys.argv:
        print("| open tasks | products | first plan, ms | re-plan | forecasts | a decision |")
        print("|" + " --- |" * 6)
        for orders, products in SIZES:
            figures = " | ".join(f"{one:.1f}" for one in costs(orders, products))
            print(f"| {orders * BATCHES * OPERATIONS:,} | {products:,} | {figures} |", flush=True)
    if "cost" not in sys.argv:
        delays = latencies()
        median, worst = statistics.median(delays), statistics.quantiles(delays, n=100)[98]
        print(f"Done to the next task: {median:.1f} ms, and {worst:.1f} at the 99th percentile.")


if __name__ == "__main__":
    main()
