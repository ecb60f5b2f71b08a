"""A cell in processes of its own, driven over HTTP and the command line."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil

CELL = shutil.which(
    "cell", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
)
ENDED = ("done", "cancelled", "failed")

_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_until(condition, what, timeout=60.0):
    """Return the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up after {timeout} s waiting for {what}"
        time.sleep(0.02)
    return value


def environment(**changes):
    """This process's environment, kept on loopback and without the shell's ROS domain."""
    inherited = {name: value for name, value in os.environ.items() if name != "ROS_DOMAIN_ID"}
    return inherited | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"} | changes


def run_cell(*arguments, timeout=120, **variables):
    """Run a `cell` command to its end."""
    command = [CELL, *map(str, arguments)]
    return subprocess.run(
        command,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
    )


class CellClient:
    """A running cell's HTTP routes and commands, however it was started."""

    patience = 60.0

    def __init__(self, port, domain):
        self.url, self.port, self.domain = f"http://127.0.0.1:{port}", port, domain

    def check_alive(self):
        """Fail at once, rather than after a wait, if the cell is known to have ended."""

    def wait_ready(self):
        self.wait(lambda state: state["mode"] == "running", "the cell to run")
        return self

    def request(self, path, body=None, method=None):
        """GET, or POST a body. Return the status and the JSON answer."""
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            self.url + path, data, {"Content-Type": "application/json"}, method=method
        )
        try:
            with _HTTP.open(request, timeout=30) as response:
                return response.status, json.load(response)
        except urllib.error.HTTPError as error:
            with error:
                return error.code, json.load(error)

    def page(self, path):
        with _HTTP.open(self.url + path, timeout=30) as response:
            return response.read().decode()

    def state(self):
        return self.wait(lambda _: True, "the cell's state")

    def wait(self, condition, what):
        """Return the first state that meets the condition."""

        def met():
            self.check_alive()
            with suppress(OSError):
                status, state = self.request("/api/state")
                return status == 200 and condition(state) and state
            return None

        return wait_until(met, what, self.patience)

    def wait_order(self, order_id, *states, **fields):
        """Return an order once it is in one of the states and has the fields."""

        def met(state):
            order = order_in(state, order_id)
            return order and order["state"] in states and fields.items() <= order.items()

        return order_in(self.wait(met, f"{order_id} to be {states} {fields}"), order_id)

    def wait_all_ended(self):
        return self.wait(lambda state: all(o["state"] in ENDED for o in state["orders"]), "the end")

    def wait_alert(self, kind):
        state = self.wait(lambda s: any(a["kind"] == kind for a in s["alerts"]), f"alert {kind}")
        return next(alert for alert in state["alerts"] if alert["kind"] == kind)

    def let_pass(self, seconds):
        """Return the state once this much cell time has gone by."""
        until = self.state()["time"] + seconds
        return self.wait(lambda state: state["time"] >= until, f"cell time {until}")

    def submit(self, order_id, quantity=1, product="pump-1", **fields):
        order = {"id": order_id, "product": product, "quantity": quantity, **fields}
        return self.request("/api/orders", order)[0]

    def cancel(self, order_id):
        return self.request(f"/api/orders/{urllib.parse.quote(order_id, safe='')}/cancel", {})[0]

    def done(self, worker, order_id):
        return self.request(f"/api/workers/{worker}/done", {"order": order_id})[0]

    def command(self, *arguments):
        """Run a `cell` command against this cell."""
        return run_cell(*arguments, ROS_DOMAIN_ID=str(self.domain))


class LiveCell(CellClient):
    """Whatever starts a cell and prints its address: `cell run`, or a launch."""

    def __init__(self, command, state, log, **variables):
        self.state_folder, self._log = state, log
        self._seen = set()
        with log.open("w") as output:
            self.process = subprocess.Popen(
                # A shell ignores SIGINT for what it runs in the background, and that is inherited.
                ["env", "--default-signal=INT", *map(str, command)],
                env=environment(**variables),
                stdout=output,
                stderr=subprocess.STDOUT,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )

    def check_alive(self):
        assert self.process.poll() is None, self.logs

    def wait_for_address(self):
        def address():
            self.check_alive()
            return re.search(r"http://127\.0\.0\.1:(\d+)", self.output)

        port = wait_until(address, "the cell's address", self.patience)[1]
        domain = re.search(r"ROS_DOMAIN_ID=(\d+)", self.output)[1]
        CellClient.__init__(self, int(port), int(domain))
        return self

    def wait_ready(self):
        self.wait_for_address()
        super().wait_ready()
        self.children()
        return self

    @property
    def output(self):
        """What the terminal has shown."""
        return self._log.read_text()

    @property
    def logs(self):
        """The terminal and every node's log."""
        return self.output + "".join(
            log.read_text() for log in self.state_folder.glob("logs/*.log")
        )

    def children(self):
        """Every process that this cell was ever seen to start and that still runs."""
        with suppress(psutil.NoSuchProcess):
            self._seen |= set(psutil.Process(self.process.pid).children(recursive=True))
        return [child for child in self._seen if _runs(child)]

    def node(self, name):
        return self.process_of(f"__node:={name} ")

    def process_of(self, *words):
        """Wait for the child whose command line has all the words in it."""

        def found():
            for child in self.children():
                with suppress(psutil.NoSuchProcess):
                    if all(word in " ".join(child.cmdline()) for word in words):
                        return child
            return None

        return wait_until(found, f"a process with {words}")

    def freeze(self, name):
        """Suspend a node, and return its process."""
        return freeze(self.node(name))

    def interrupt(self):
        """Press Ctrl-C, which a terminal sends to the whole process group. Return the status."""
        self.children()
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(self.patience)

    def close(self):
        try:
            if self.process.poll() is None:
                self.interrupt()
        finally:
            self.process.kill()
            self.process.wait()
            for child in self.children():
                with suppress(psutil.NoSuchProcess):
                    child.kill()


def freeze(process):
    process.suspend()
    wait_until(lambda: process.status() == psutil.STATUS_STOPPED, "a process to stand")
    return process


def _runs(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def order_in(state, order_id):
    return next((order for order in state["orders"] if order["id"] == order_id), None)


def box_in(state, box_id):
    return next(box for box in state["boxes"] if box["id"] == box_id)


def forecast_in(state, order_id):
    return next((each for each in state["forecasts"] if each["order"] == order_id), None)


def parts_in(state):
    """How many of each part there are, wherever they are."""
    return {
        tally["part"]: sum(tally[key] for key in ("carried", "in_work", "used", "set_aside"))
        - tally["owed"]
        + sum(
            store["quantity"]
            for store in state["boxes"] + state["markets"]
            if store["part"] == tally["part"]
        )
        for tally in state["parts"]
    }


def tally(state, key):
    """The parts of which some are `carried`, `in_work`, `used` or `set_aside`."""
    return {entry["part"]: entry[key] for entry in state["parts"] if entry[key]}
