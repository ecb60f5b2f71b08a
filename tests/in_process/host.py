"""A `cell_runtime.host.Host` that stands for one process."""

import math
from functools import cached_property, partial

from cell_model.state.status import Heartbeat
from cell_runtime import topics
from cell_runtime.book_follower import BookFollower
from cell_runtime.complaints import Complaints
from cell_runtime.host import HEARTBEAT_PERIOD, NodeLogic
from cell_runtime.plant_follower import PlantFollower
from cell_twin.sim.clock import first_tick
from in_process.network import GoalClient, GoalServer


class InProcessHost:
    """It can be killed, suspended and resumed like a `psutil.Process`."""

    def __init__(self, cell, name, run, parameters):
        self.name = name
        self.run = run
        self.speed = cell.clock.speed
        self.plant_path = parameters.get("plant", "")
        self.logic = NodeLogic(self)
        self.alive = True
        self._cell = cell
        self._clock = cell.clock
        self._network = cell.network
        self._parameters = parameters
        self._backlog = None
        self._complaints = Complaints(partial(self.log, warning=True))
        self._plants = PlantFollower(self, self._reload, cell.read_plant)

    @property
    def plant_file(self):
        """A host without the parameter is no node, and sees every message."""
        return self._plants.file if self.plant_path else self._cell.plant_file

    @property
    def plant_mark(self):
        return self._plants.mark

    def _reload(self):
        self.logic.reload()

    def announce_plant(self, file):
        self._plants.announce(file, self._publish_plant)

    @cached_property
    def _publish_plant(self):
        return self.publisher(topics.PLANT)

    def start(self, create_logic):
        self.logic = create_logic(self)
        self.logic.begin()
        if self._plants.follows:
            self._network.subscribe(self, topics.PLANT, lambda news: self._plants.hear(news[0]))
        self._beat_periodically()

    def stop(self):
        """End the process without a word to anyone."""
        if self.alive:
            self.alive = False
            self._network.disconnect(self)
            self.logic.close()

    def kill(self):
        """End the process. The cell starts another a moment later."""
        self._cell.kill(self.name)

    def suspend(self):
        if self._backlog is None:
            self._backlog = []
        return self

    def resume(self):
        backlog = self._backlog or ()
        self._backlog = None
        for turn, callback in backlog:
            self.call_at(self._clock.tick, callback, turn)

    def call_at(self, tick, callback, turn=0):
        self._clock.call_at(tick, partial(self._call, callback, turn), turn)

    def _call(self, callback, turn):
        if self._backlog is not None:
            self._backlog.append((turn, callback))
        elif self.alive:
            callback()

    def _beat_periodically(self):
        self.logic.on_beat()
        self.beat()
        self.call_at(self._clock.tick_after(HEARTBEAT_PERIOD), self._beat_periodically)

    @property
    def now(self):
        return self._clock.now

    @property
    def wall(self):
        return self._clock.wall

    @property
    def unix_time(self):
        return self._cell.unix_time

    def setting(self, name, default):
        return self._parameters.get(name, default)

    def log(self, message, *, warning=False):
        self._cell.log_lines.append(f"{self.now:.6f} {self.name}: {message}")

    def complain(self, topic, reason):
        self._complaints.add(topic, reason, self.wall)

    def beat(self):
        logic = self.logic
        news = (logic.problem(), self.plant_mark, logic.checks())
        heartbeat = Heartbeat(self.name, self.run, *news, self._complaints.current(self.wall))
        self._network.publish(self, topics.HEARTBEAT, (heartbeat, ""))

    def subscribe(self, topic, callback):
        receive = self._plants.receiver(topic, callback)
        self._network.subscribe(self, topic, lambda news: receive(*news))

    def follow_book(self, callback):
        follower = BookFollower(callback)
        self.subscribe(topics.ORDERS, lambda book: follower.on_whole(lambda: book))
        self.subscribe(topics.ORDER_CHANGES, follower.on_changes)

    def publisher(self, topic):
        def send(value, edition):
            self._network.publish(self, topic, (value, edition))

        return topic.publisher(send, lambda: self._plants.edition)

    def serve(self, kind, handler, settle, at_once=1):
        self._network.services[kind] = (self, handler, settle)

    def sender(self, kind):
        return partial(self._network.request, self)

    def action_client(self, action, device, on_news):
        return GoalClient(self._network, self, device, on_news)

    def action_server(self, action, begin, on_change):
        return GoalServer(self._network, self, begin, on_change)

    def alarm(self, callback):
        due = math.inf

        def ring():
            nonlocal due
            if due <= self._clock.tick:
                due = math.inf
                callback()

        def set_alarm(time):
            nonlocal due
            tick = max(first_tick(time), self._clock.tick + 1) if time < math.inf else time
            if tick != due and tick < math.inf:
                self.call_at(tick, ring)
            due = tick

        return set_alarm

    def deferred(self, job, turn, share=1.0, gap=0.0):
        asked = False

        def run():
            nonlocal asked
            asked = False
            job()

        def ask():
            nonlocal asked
            if not asked:
                asked = True
                self.call_at(self._clock.tick, run, turn)

        return ask
