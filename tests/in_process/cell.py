"""The nodes of `cell run`, started from the same list, on the same state folder."""

import math
import os
import tempfile
from collections import Counter
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path

from cell_bringup.nodes import cell_nodes, joined_nodes
from cell_bringup.state_folder import PLANT_IN_USE, prepare
from cell_model.files.plant_file import read_plant
from cell_model.state.forecast import Outlook
from cell_runtime import topics
from cell_runtime.host import RESEND_AFTER, NodeLogic
from cell_scheduler.node import SchedulerNode
from cell_supervisor.node import SupervisorNode
from cobot_sim.machine.node import MachineNode
from cobot_sim.node import SimulatedCobotNode
from in_process.clock import Clock
from in_process.host import InProcessHost
from in_process.network import Network
from mau_fleet.driver.node import DriverNode
from mau_fleet.lines.node import LinesNode
from mau_fleet.node import FleetNode
from worker_hmi.benches.node import BenchesNode

MONDAY_MORNING = 1_799_042_400.0
"""The Unix time of 2027-01-04 06:00 UTC."""

RESTART_TIME = 1.5
"""Wall seconds that a killed node takes to come back."""


def scratch_folder():
    """Return a temporary folder, in memory if possible: each commit would wait for a disk."""
    return tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)


class InlinePlanning:
    """The scheduler's `Planning` without a thread: a search ends before time goes on."""

    def __init__(self, host, with_forecasts, planner):
        self.replan = planner.replan
        self._planner = planner
        self._publish = host.publisher(topics.OUTLOOK)
        self._with_forecasts = with_forecasts
        self._demand = ()

    def forecast(self, situation, revision, *, new_demand):
        if new_demand:
            self._demand = self._planner.demand(situation)
        forecasts, tasks = self._planner.outlook(situation) if self._with_forecasts else ((), ())
        self._publish(Outlook(revision, situation.now, forecasts, self._demand, tasks))

    def check(self):
        """A failure has been raised where it happened."""

    def close(self):
        """Nothing runs beside the node."""


class Cell:
    """The system's date runs with cell time, from `unix_time` on.

    The clock's node and the web's only send heartbeats. `forecasts=False` saves the work that
    only people read.
    """

    def __init__(
        self, inputs, settings, *, seed=0, noise=0.0, unix_time=MONDAY_MORNING, forecasts=True
    ):
        self.inputs = inputs
        self.settings = settings
        self._plant_files = {inputs.plant_file.source.text: inputs.plant_file}
        """By their text, since reading one for each start of each node would be slow."""
        self.clock = Clock(settings.speed)
        self.network = Network(self.clock, seed, noise)
        self.hosts = {}
        self.log_lines = []
        self.logic_of = {
            "clock": NodeLogic,
            "web": NodeLogic,
            "scheduler": lambda host: SchedulerNode(host, partial(InlinePlanning, host, forecasts)),
            "fleet": FleetNode,
            "lines": LinesNode,
            "supervisor": SupervisorNode,
            "benches": BenchesNode,
            "cobot": SimulatedCobotNode,
            "machine": MachineNode,
            "driver": DriverNode,
        }
        self.outsider = InProcessHost(self, "outsider", "", {})
        """For a test's own subscriptions and commands."""
        self._specs = {}
        self._runs = Counter()
        self.unix_at_zero = unix_time

    @property
    def unix_time(self):
        return self.unix_at_zero + self.clock.now

    @property
    def plant_file(self):
        """The plant in use."""
        if self._specs:
            return self.read_plant(self.settings.state / PLANT_IN_USE)
        return self.inputs.plant_file

    def read_plant(self, path):
        text = Path(path).read_text(encoding="utf-8")
        if text not in self._plant_files:
            self._plant_files[text] = read_plant(Path(path))
        file = self._plant_files[text]
        if file.source.path != Path(path):
            # Its map is looked for beside it.
            file = self._plant_files[text] = replace(file, source=copy(file.source))
            file.source.path = Path(path)
        return file

    def start(self):
        """Make the state folder ready, as `cell run` does, and start every node.

        A second start reads the plant file again.
        """
        source = self.inputs.plant_file.source
        if self._specs and source.path.exists():
            self.inputs = replace(self.inputs, plant_file=read_plant(source.path))
        unix_time = self.unix_time
        self.prepared = prepare(self.inputs, self.settings, unix_time)
        self.run_until(self.prepared.time)
        self.unix_at_zero = unix_time - self.clock.now
        specs = cell_nodes(self.inputs.plant_file.plant, self.settings)
        self._specs = {spec.name: spec for spec in specs}
        for spec in specs:
            self._start_node(spec)
        self.clock.settle()
        return self

    def stop(self):
        """End every node at once, as a power cut does."""
        for host in self.hosts.values():
            host.stop()
        self.hosts = {}

    def kill(self, name, down_for=RESTART_TIME):
        """End a node, and start it again after so many wall seconds."""

        def restart():
            if self.hosts.get(name) is victim:
                self._start_node(self._specs[name].restarted())

        victim = self.hosts[name]
        victim.stop()
        if down_for < math.inf:
            self.clock.call_at(self.clock.tick_after(down_for), restart)

    def move(self, name, plant):
        """Start a node again as on another host, which has a plant file of its own."""
        (spec,) = joined_nodes(self.plant_file.plant, self.settings, [name])
        self._specs[name] = replace(spec, parameters={**spec.parameters, "plant": str(plant)})
        self.kill(name)

    def step(self, limit=math.inf):
        self.clock.step(limit)

    def run_until(self, cell_time):
        self.clock.settle()
        while self.clock.now < cell_time:
            self.step(cell_time)

    def run_for(self, seconds):
        self.run_until(self.clock.now + seconds)

    def call(self, command, patience=10.0):
        """Send a command until it is answered, or raise TimeoutError after `patience` wall s."""
        replies, clock = [], self.clock
        deadline = clock.wall + patience
        while clock.wall < deadline:
            self.network.request(self.outsider, command, replies.append)
            resend_at = clock.now + RESEND_AFTER * clock.speed
            self.step(clock.now)
            while not replies and clock.now < resend_at:
                self.step(resend_at)
            if replies:
                return replies[0]
        raise TimeoutError(f"{command.service} did not answer")

    def record(self, topic):
        """Return a list that grows by each value on a topic."""
        values = []
        self.outsider.subscribe(topic, values.append)
        self.clock.settle()
        return values

    def _start_node(self, spec):
        self._runs[spec.name] += 1
        run = f"{spec.name}-{self._runs[spec.name]}"
        self.hosts[spec.name] = InProcessHost(self, spec.name, run, spec.parameters)
        self.hosts[spec.name].start(self.logic_of[spec.executable])
