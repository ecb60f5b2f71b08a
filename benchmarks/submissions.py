"""Durable submissions from 8 clients: the cell, a cell ten times its size, and a bare service.

Each client is a process that sends its next order when the last one is answered.
"""

import os
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import rclpy

from cell_interfaces.srv import SubmitOrder

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from embedded import at_rest, bare_nodes, cell

from harness.live_cell import environment
from harness.plants import pump_plant

CLIENTS, EACH = 8, 500
ROUNDS = 3


def client(service: str) -> None:
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    node = rclpy.create_node("client", enable_rosout=False, start_parameter_services=False)
    submit, executor = node.create_client(SubmitOrder, service), rclpy.get_global_executor()
    executor.add_node(node)

    def send(number: int) -> float:
        began = time.perf_counter()
        request = SubmitOrder.Request(id=f"{os.getpid()}-{number}", product="pump-1", quantity=1)
        answer = None
        while answer is None:
            future, deadline = submit.call_async(request), time.monotonic() + 2
            while not future.done() and time.monotonic() < deadline:
                executor.spin_once(timeout_sec=2)
            answer = future.result()
        assert answer.accepted, answer.message
        return time.perf_counter() - began

    submit.wait_for_service()
    send(0)
    print("ready", flush=True)
    sys.stdin.readline()
    print(*(send(number) for number in range(1, EACH + 1)), flush=True)
    sys.stdin.readline()


def flood(domain: int, service: str) -> list[float]:
    """Return the submissions a second, and the median and 99th percentile of one, in ms."""
    command, variables = [sys.executable, __file__, service], environment(ROS_DOMAIN_ID=str(domain))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with ExitStack() as stack:
        clients = [
            stack.enter_context(subprocess.Popen(command, env=variables, **pipes))
            for _ in range(CLIENTS)
        ]
        for process in clients:
            process.stdout.readline()
        began = time.perf_counter()
        for process in clients:
            process.stdin.write("go\n")
        delays = [1000 * float(word) for one in clients for word in one.stdout.readline().split()]
        took = time.perf_counter() - began
    assert len(delays) == CLIENTS * EACH
    return [len(delays) / took, statistics.median(delays), statistics.quantiles(delays, n=100)[98]]


def larger_shop(size: int) -> dict:
    """The pump shop with so many benches and MAUs, the further ones along one more aisle."""
    plant = pump_plant()
    floor, aisle = plant["floor"], ["north-east"]
    for number in range(3, size + 1):
        x, bench, mau = 7.5 + 2 * number, f"bench{number}", f"mau{number}"
        plant["workers"].append({"id": f"w{number}"})
        floor["junctions"][f"aisle{number}"] = [x, 8.6]
        place = {"at": [x, 6.05], "dock": [x, 7.2], "tray": [9.5, 5.6]}
        floor["stations"].append({"id": bench, "worker": f"w{number}", **place})
        floor["boxes"].append(floor["boxes"][3] | {"id": f"bolts{number}", "station": bench})
        floor["maus"].append({"id": mau, "home": [x, 10.5], "speed": 0.8})
        floor["lanes"].append([bench, f"aisle{number}", mau])
        aisle.append(f"aisle{number}")
    floor["lanes"] += [aisle] * (size > 2)
    floor["size"] = [2 * size + 10, 12]
    return plant


def measure_cell(size: int) -> list[float]:
    began = time.monotonic()
    with cell(larger_shop(size)) as live:
        live.wait(lambda state: not state["unavailable"], "every node")
        start = time.monotonic() - began
        memory, _, load = at_rest([psutil.Process(live.process.pid), *live.children()])
        figures = flood(live.domain, "/cell/submit_order")
        live.wait(lambda state: sum(state["counts"].values()) == CLIENTS * (EACH + 1), "the orders")
    return [*figures, start, memory, load]


def measure_bare() -> list[float]:
    with bare_nodes(1) as (domain, _):
        return flood(domain, "/submit_order")


def main() -> None:
    rounds = [(measure_bare(), measure_cell(2), measure_cell(20)) for _ in range(ROUNDS)]
    bare, ours, larger = (
        [statistics.median(values) for values in zip(*runs, strict=True)]
        for runs in zip(*rounds, strict=True)
    )
    print("| | bare | 2 workers, 2 MAUs | over bare | 20 workers, 20 MAUs | over 2 and 2 |")
    print("| --- " * 6 + "|")
    titles = ("submissions a second", "median, ms", "99th percentile, ms")
    titles += ("start, s", "memory (PSS), MB", "idle load, % of one core")
    for at, title in enumerate(titles):
        base = (f"{bare[at]:.1f}", f"{ours[at] / bare[at]:.2f}") if at < len(bare) else ("", "")
        print(
            f"| {title} | {base[0]} | {ours[at]:.1f} | {base[1]} | {larger[at]:.1f} "
            f"| {larger[at] / ours[at]:.2f} |"
        )


if __name__ == "__main__":
    client(sys.argv[1]) if sys.argv[1:] else main()
