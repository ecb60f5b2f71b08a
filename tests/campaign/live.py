"""A pump shop of real processes under load, and the kills and pauses that can be thrown at it."""

import random
import threading
import time
from collections import defaultdict
from contextlib import suppress

import psutil

from campaign.invariants import at_rest, violations
from campaign.load import Load
from harness import stack
from harness.live_cell import CELL, LiveCell, wait_until
from harness.plants import PUMP_PLANT, pump_plant

NODES = ("clock", "scheduler", "fleet", "supervisor", "web", "benches", "cobot1", "mau1", "mau2")
STALL = 45.0
"""Wall seconds without progress, after which a cell is taken not to get going again."""

LINES_LOST = 4
"""From a log by one kill, at most: an order's units."""


class Campaign:
    """The seed fixes the faults, and not how the processes interleave."""

    def __init__(self, folder, seed, *, speed=20, launch=False):
        self.folder, self.speed, self._launch = folder, speed, launch
        self.random = random.Random(seed)
        self.cells, self._timers = [], []
        self.recoveries = defaultdict(list)
        """By what was killed, the wall seconds until an order was taken again."""
        self.load, self.faults = None, 0

    def begin(self, ordering=True):
        self.cell = self.start().wait_ready()
        self.load = Load(pump_plant(), lambda: self.cell, self.random.random(), ordering)
        wait_until(lambda: self.load.evidence.last, "the load's first look")
        return self

    def start(self):
        """Start the cell, and return what answers HTTP."""
        state = self.folder / "state"
        if self._launch:
            given = {"plant": PUMP_PLANT, "state": state, "port": 0, "speed": self.speed}
            command = stack.launch_command(sim="kinematic", **given)
            variables = stack.isolation() | {"ROS_LOG_DIR": str(self.folder / "ros-logs")}
            return self.spawn(command, state, **variables).wait_for_address()
        options = (f"--state={state}", "--port=0", f"--speed={self.speed}")
        return self.spawn([CELL, "run", PUMP_PLANT, *options], state).wait_for_address()

    def spawn(self, command, state, **variables):
        terminal = self.folder / f"terminal-{len(self.cells)}.txt"
        self.cells.append(LiveCell(command, state, terminal, **variables))
        return self.cells[-1]

    def kill(self, node):
        victim, began = self.cell.node(node), time.monotonic()
        victim.kill()
        wait_until(lambda: victim not in self.cell.children(), f"{node} to die")
        self._note_recovery(node, began)

    def cut_power(self):
        """Kill every process at once, and start the cell again."""
        victims, began = self.cell.children(), time.monotonic()
        self.cell.process.kill()
        for victim in victims:
            with suppress(psutil.NoSuchProcess):
                victim.kill()
        self.cell.process.wait()
        wait_until(lambda: not self.cell.children(), "the nodes to die")
        self.cell = self.start()
        self._note_recovery("the whole cell", began)

    def pause(self, node, seconds):
        """Freeze a node, while the next faults go on."""
        victim = self.cell.node(node)

        def resume():
            with suppress(psutil.NoSuchProcess):
                victim.resume()

        victim.suspend()
        self.faults += 1
        self._timers.append(threading.Timer(seconds, resume))
        self._timers[-1].start()

    def throw(self, kills, cuts, pauses):
        """Throw so many faults in a random order, at random nodes and moments."""
        kinds = ["kill"] * kills + ["cut"] * cuts + ["pause"] * pauses
        for kind in self.random.sample(kinds, len(kinds)):
            time.sleep(self.random.uniform(0.2, 3.0))
            self.load.check()
            node = self.random.choice(NODES)
            if kind == "pause":
                self.pause(node, self.random.uniform(0.5, 8.0))
            elif kind == "kill":
                self.kill(node)
            else:
                self.cut_power()

    def finish(self):
        """Let the cell come to rest, and return the breaches of the invariants."""
        for timer in self._timers:
            timer.join()
        evidence, self.load.ordering = self.load.evidence, False
        self._wait_for_rest()
        self.load.close()
        self._wait_for_rest(self.cell.state)
        before = ""
        while before is not None:
            page = self._history_page(before)
            evidence.history += page["orders"]
            before = page["next"] and f"&before={page['next']}"
        evidence.read_journals(self.folder / "state")
        evidence.faults = self.faults
        evidence.lines_lost = LINES_LOST * self.faults
        logs = (*self.folder.glob("terminal-*"), *self.folder.glob("*/logs/*"))
        evidence.logs = "".join(log.read_text() for log in logs)
        return violations(evidence)

    def close(self):
        for timer in self._timers:
            timer.join()
        if self.load:
            self.load.close()
        for cell in reversed(self.cells):
            cell.close()

    def _note_recovery(self, victim, began):
        # A frozen node is a fault of its own, which an order may have to wait for.
        undisturbed = not any(timer.is_alive() for timer in self._timers)
        self.faults += 1
        self.load.place_order()
        if undisturbed:
            self.recoveries[victim].append(time.monotonic() - began)

    def _history_page(self, before):
        def page():
            status, body = self.cell.request(f"/api/history?limit=1000{before}")
            return status == 200 and body

        return wait_until(page, "the history")

    def _wait_for_rest(self, look=None):
        evidence, progress, since = self.load.evidence, None, time.monotonic()

        def over():
            nonlocal progress, since
            self.load.check()
            if look:
                evidence.see(look())
            state = evidence.last
            if progress != (progress := (state["revision"], state["trips"])):
                since = time.monotonic()
            whole = sum(state["counts"].values()) >= len(evidence.acknowledged)
            return (at_rest(state) and whole) or time.monotonic() - since > STALL

        wait_until(over, "the cell to come to rest", 3600)
