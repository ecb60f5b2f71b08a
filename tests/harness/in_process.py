"""The cell in one process, as a user meets it: its HTTP routes, its terminal and its logs."""

import asyncio
import json
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property, partial, wraps

import yaml

from cell_bringup.clock_file import ClockMark
from cell_bringup.progress import CellSnapshot, ProgressReporter
from cell_bringup.settings import Settings, read_inputs
from cell_model.commands.orders import SubmitOrder
from cell_runtime import topics
from cell_runtime.host import NodeLogic
from cell_scheduler.policies import DEFAULT_POLICY
from harness.command_line import call_cell, call_cell_through
from harness.live_cell import CellClient
from harness.plants import ROOT
from in_process.cell import Cell
from in_process.host import InProcessHost
from worker_hmi.api.access import Address, Tokens
from worker_hmi.api.app import create_app
from worker_hmi.api.server import Server
from worker_hmi.feed import Feed, map_to_draw
from worker_hmi.views.state import StateDocument

_THREAD_NAME = "cell"

_EARLIEST = 1e-6
"""To the routes, a time of 0 means that no clock has been heard."""


class _Web(NodeLogic):
    """What the routes see of the cell. A command moves time on only until it is answered."""

    def __init__(self, owner, host):
        super().__init__(host)
        self._owner = owner
        self.speed = host.speed
        self.floor_map = map_to_draw(host)
        self.feed = Feed()
        self.feed.follow(host)
        self.document = StateDocument(self)
        self.server = None
        if owner.served_at:
            self.serve(owner.served_at)

    @property
    def plant(self):
        return self.host.plant_file.plant

    @property
    def now(self):
        return max(self.host.now, _EARLIEST)

    def takes_orders(self):
        return SubmitOrder in self._owner.network.services

    async def call(self, command):
        return await asyncio.wrap_future(self._owner.thread.submit(self._owner.call, command, 8.0))

    def serve(self, port):
        settings = self._owner.settings
        app = create_app(self, settings.address, Tokens(settings.state))
        self.server = Server(app, settings.address, port)
        return self.server.port

    def close(self):
        if self.server:
            self.server.close()


class _Link:
    """What one subcommand sees of the cell: a `CellLink` that joins now, and waits in cell time."""

    def __init__(self, cell):
        self._cell = cell
        self._feed = Feed()
        self.assignments = None
        self._host = InProcessHost(cell, "command", "", {})
        self._feed.follow(self._host)
        self._host.subscribe(topics.ASSIGNMENTS, partial(setattr, self, "assignments"))
        cell.clock.settle()

    def __getattr__(self, topic):
        return getattr(self._feed.heard, topic)

    def wait_for(self, value, timeout=10.0):
        clock = self._cell.clock
        deadline = clock.now + timeout * clock.speed
        while (found := value()) is None:
            if clock.now >= deadline:
                raise TimeoutError
            self._cell.step(deadline)
        return found

    def wait_for_tree(self):
        return self.wait_for(lambda: self.tree)

    def time(self):
        return self._cell.clock.now

    def call(self, command, timeout=10.0):
        return self._cell.call(command, timeout)

    def close(self):
        self._host.stop()


def _on_cell_thread(method):
    """The test, its server and its browser take turns, and SQLite wants one thread."""

    @wraps(method)
    def run(cell, *arguments, **options):
        if threading.current_thread().name.startswith(_THREAD_NAME):
            return method(cell, *arguments, **options)
        return cell.thread.submit(method, cell, *arguments, **options).result()

    return run


class InProcessCell(Cell, CellClient):
    """Time stands still but for `wait`, `let_pass`, `run_for` and `run_in_real_time`.

    The HTTP server starts with the first use of `url` or `request`.
    """

    patience = 600.0
    """Wall seconds of the cell's own clock."""

    has_strangers = False
    """Whether the test has sent messages that nodes may complain of."""

    def __init__(
        self, plant, orders, state, *, speed=20, policy=DEFAULT_POLICY, workers="simulated", **more
    ):
        address = Address(names=more.pop("allow_hosts", ()))
        settings = Settings(state, 0, policy, workers, speed, address=address)
        Cell.__init__(self, read_inputs(plant, orders), settings, **more)
        self.state_folder = state
        self.served_at = None
        self.logic_of["web"] = lambda host: _Web(self, host)
        self.thread = ThreadPoolExecutor(1, _THREAD_NAME)
        self._closed = threading.Event()
        self._runner = None
        self._failure = None
        self._terminal = []
        self._reporter = ProgressReporter("Ready.")
        self._watched = Feed()
        self._watched.follow(self.outsider)

    @cached_property
    def port(self):
        self.served_at = self.hosts["web"].logic.serve(0)
        return self.served_at

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def output(self):
        """What the terminal would have told of the cell."""
        return "\n".join(self._terminal)

    @property
    def logs(self):
        return "\n".join([self.output, *self.log_lines])

    def edit_plant(self, plant):
        """Write a dict over the plant file, for a reload or a restart. Never over an example."""
        path = self.inputs.plant_file.source.path
        assert not path.is_relative_to(ROOT / "examples"), "start the cell from a dict or a copy"
        path.write_text(yaml.safe_dump(plant), encoding="utf-8")

    def mark_clock(self):
        """Store how far cell time has got, as the real clock's node keeps doing."""
        ClockMark(self.unix_at_zero, self.clock.now).write(self.state_folder)

    def restart(self, off_for):
        self.mark_clock()
        self.stop()
        self.unix_at_zero += off_for
        return self.start()

    def replay(self, *options):
        """Return what `cell replay` prints."""
        self.mark_clock()
        run = call_cell("replay", self.state_folder, *options)
        assert run.returncode == 0, run.stderr
        return run.stdout

    def node(self, name):
        return self.hosts[name]

    def freeze(self, name):
        return self.node(name).suspend()

    start = _on_cell_thread(Cell.start)
    stop = _on_cell_thread(Cell.stop)
    kill = _on_cell_thread(Cell.kill)
    call = _on_cell_thread(Cell.call)
    record = _on_cell_thread(Cell.record)
    run_until = _on_cell_thread(Cell.run_until)

    @_on_cell_thread
    def intrude(self, topic, value):
        """Publish one message as a process that is not the cell's, and then ends."""
        self.has_strangers = True
        stranger = InProcessHost(self, "stranger", "", {})
        stranger.publisher(topic)(value)
        self.clock.settle()
        stranger.stop()

    @_on_cell_thread
    def command(self, *arguments):
        """Run a `cell` subcommand against this cell, in this process."""
        with closing(_Link(self)) as link:
            return call_cell_through(link, *arguments)

    @_on_cell_thread
    def step(self, limit=math.inf):
        super().step(limit)
        heard = self._watched.heard
        snapshot = CellSnapshot(heard.book, heard.stock, heard.status, heard.outlook)
        self._terminal += self._reporter.report(snapshot)

    def wait(self, condition, what):
        """Advance from instant to instant, and return the first state that meets the condition."""
        deadline = self.clock.wall + self.patience
        state = self._state_after_step(self.clock.now)
        while not (state and condition(state)):
            assert self.clock.wall < deadline, f"gave up waiting for {what}\n{self.logs}"
            state = self._state_after_step(math.inf)
        return state

    @_on_cell_thread
    def _state_after_step(self, limit):
        self.step(limit)
        web = self.hosts["web"]
        if web.alive and not web.logic.document.problem():
            return json.loads(web.logic.document.encoded().whole())
        return None

    def let_pass(self, seconds):
        self.run_for(seconds)
        return self.state()

    def run_in_real_time(self):
        """Let time pass by itself from now on, at the cell's speed, as a browser needs."""

        def run():
            last = time.monotonic()
            try:
                while not self._closed.wait(0.02):
                    before, last = last, time.monotonic()
                    self.run_for(min(last - before, 0.2) * self.clock.speed)
            except Exception as error:
                self._failure = error

        self._runner = threading.Thread(target=run, daemon=True)
        self._runner.start()
        return self

    def close(self):
        self._closed.set()
        if self._runner:
            self._runner.join()
        self.stop()
        self.thread.shutdown()
        if self._failure:
            raise self._failure
