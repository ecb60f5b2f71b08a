"""Start-up, memory, idle load and latency of the embedded cell, beside bare rclpy nodes.

Run it on an otherwise idle machine: .venv/bin/python benchmarks/embedded.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psutil
from std_msgs.msg import String

from cell_bringup.network import claimed_domain
from cell_interfaces.msg import OrderBook
from cell_interfaces.srv import WorkerDone

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.live_cell import CELL, LiveCell, environment, wait_until
from harness.plants import PUMP_PLANT, as_files, orders_csv, small_plant
from harness.probe import Probe

STARTS = 5
IDLE_SECONDS = 20
PRESSES = 300
PRESS_PERIOD = 0.05


@contextmanager
def cell(plant: object = PUMP_PLANT, orders: str | None = None, *flags: str) -> Iterator[LiveCell]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plant, path = as_files(folder, plant, orders)
        command = [CELL, "run", plant, "--state", folder / "state", "--port=0", *flags]
        command += ["--orders", path] if path else []
        with closing(LiveCell(command, folder / "state", folder / "terminal")) as live:
            yield live.wait_ready()


@contextmanager
def bare_nodes(count: int) -> Iterator[tuple[int, list[psutil.Process]]]:
    with ExitStack() as stack:
        domain = stack.enter_context(claimed_domain(None))
        database = Path(stack.enter_context(tempfile.TemporaryDirectory()), "rows.sqlite")
        variables = environment(ROS_DOMAIN_ID=str(domain), OPENBLAS_NUM_THREADS="1")
        nodes = []
        for name in ["server", *(f"idle{number}" for number in range(count - 1))]:
            command = [sys.executable, Path(__file__).with_name("bare_node.py"), name, database]
            node = psutil.Popen(
                command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            nodes.append(stack.enter_context(node))
            stack.callback(node.terminate)
        for node in nodes:
            node.stdout.readline()
        yield domain, nodes


def start_up(start: Callable[[], object]) -> float:
    seconds = []
    for _ in range(STARTS):
        began = time.monotonic()
        with start():
            seconds.append(time.monotonic() - began)
    return statistics.median(seconds)


def at_rest(processes: list[psutil.Process]) -> list[float]:
    """Return proportional and resident megabytes, and the percentage of one core."""
    time.sleep(3)
    before = sum(sum(process.cpu_times()[:2]) for process in processes)
    time.sleep(IDLE_SECONDS)
    used = sum(sum(process.cpu_times()[:2]) for process in processes) - before
    memory = [process.memory_full_info() for process in processes]
    megabytes = [sum(getattr(info, kind) for info in memory) / 1e6 for kind in ("pss", "rss")]
    return [*megabytes, 100 * used / IDLE_SECONDS]


def latencies(probe: Probe, service: str, heard: list[tuple[float, str]]) -> list[float]:
    """Return the median and 99th percentile from a press to the news of the next order, in ms."""
    delays = []
    for number in range(1, PRESSES + 1):
        time.sleep(PRESS_PERIOD)
        seen, pressed = len(heard), time.perf_counter()
        probe.call(WorkerDone, service, worker="w1", order=f"o{number}")
        wait_until(lambda seen=seen: heard[seen:], "the next assignment")
        assert heard[seen][1] == f"o{number + 1}"
        delays.append(1000 * (heard[seen][0] - pressed))
    return [statistics.median(delays), statistics.quantiles(delays, n=100)[98]]


def cell_latencies() -> list[float]:
    orders = orders_csv(*[1] * (PRESSES + 1))
    with cell(small_plant(), orders, "--workers=manual", "--speed=30") as live:
        live.patience = 600
        live.wait_order(f"o{PRESSES + 1}", "buffered")
        with closing(Probe(live.domain)) as probe:
            heard = probe.record(
                OrderBook,
                "/cell/assignments",
                latched=True,
                keep=lambda book: (time.perf_counter(), book.workers[0].order),
            )
            return latencies(probe, "/cell/worker_done", heard)


def bare_latencies() -> list[float]:
    with bare_nodes(1) as (domain, _), closing(Probe(domain)) as probe:
        heard = probe.record(
            String, "/news", keep=lambda news: (time.perf_counter(), f"o{int(news.data[1:]) + 1}")
        )
        return latencies(probe, "/worker_done", heard)


def main() -> None:
    with cell() as live:
        processes = [psutil.Process(live.process.pid), *live.children()]
        resting = at_rest(processes)
    ours = [start_up(cell), *resting, *cell_latencies()]
    with bare_nodes(len(processes)) as (_, nodes):
        resting = at_rest(nodes)
    bare = [start_up(lambda: bare_nodes(len(processes))), *resting, *bare_latencies()]
    print(f"| {len(processes)} processes | cell | bare rclpy | ratio |\n| --- | --- | --- | --- |")
    titles = (
        "start until it takes orders, s",
        "memory (PSS), MB",
        "memory (summed RSS), MB",
        "idle load, % of one core",
        "Done to next assignment, median, ms",
        "Done to next assignment, 99th percentile, ms",
    )
    for title, figure, baseline in zip(titles, ours, bare, strict=True):
        print(f"| {title} | {figure:.1f} | {baseline:.1f} | {figure / baseline:.1f} |")


if __name__ == "__main__":
    main()
