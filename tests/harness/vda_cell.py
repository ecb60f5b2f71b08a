"""The cell in one process, with VDA 5050 robots on links that can lose and delay messages."""

import json
import random

from cell_model.plant.geometry import gap
from cell_runtime import topics
from harness.in_process import InProcessCell
from harness.plants import as_files
from harness.vda_robot import ModelRobot, encoded
from mau_fleet.driver.node import DriverNode, mau_of
from mau_fleet.vda5050.broker import Message
from mau_fleet.vda5050.node import Vda5050Node


class Link:
    """A `Broker` for one robot, which keeps each direction in order, as MQTT does."""

    def __init__(self, mau, clock, chance, loss):
        self.trouble = None
        self.loss = loss
        self.is_cut = False
        """Whether the robot is out of reach, although the broker has not noticed."""
        self.exchanged = []
        self._clock = clock
        self._chance = chance
        self._topic = mau.vda5050.topic
        self._free_at = {}
        self._inbox = []
        self._wake = None
        self.robot = ModelRobot(mau, clock, self.publish)

    def connect(self, host, on_news):
        self._inbox = []
        self._wake = lambda: host.call_at(self._clock.tick, on_news)
        return self

    def publish(self, topic, message):
        """Send the driver a message of the robot's."""

        def arrive():
            if self._wake:
                self._inbox.append(Message(f"{self._topic}/{topic}", encoded(message)))
                self._wake()

        self._carry("up", topic, message, arrive)

    def send(self, topic, payload):
        prefix, _, name = topic.rpartition("/")
        assert prefix == self._topic
        message = json.loads(payload)
        self._carry("down", name, message, lambda: self.robot.receive(name, message))

    def receive(self):
        messages, self._inbox = self._inbox, []
        return messages

    def listen(self, topics):
        """There is no other robot on this link."""

    def close(self):
        self._wake = None

    def _carry(self, way, topic, message, arrive):
        self.exchanged.append((topic, message))
        if not (self.trouble or self.is_cut or self._chance.random() < self.loss):
            delay = self._chance.uniform(0, 0.3) if self.loss else 0.01
            self._free_at[way] = max(self._free_at.get(way, 0), self._clock.tick_after(delay))
            self._clock.call_at(self._free_at[way], arrive)


class VdaCell(InProcessCell):
    """At each instant, it checks that every robot is on lanes that it holds."""

    def __init__(self, folder, plant, orders, *, seed=0, loss=0.0, speed=2):
        (folder / "state").mkdir()
        super().__init__(*as_files(folder, plant, orders), folder / "state", speed=speed, seed=seed)
        chance = random.Random(seed)
        maus = [mau for mau in self.inputs.plant_file.plant.maus if mau.vda5050]
        self.links = {mau.id: Link(mau, self.clock, chance, loss) for mau in maus}
        self.robots = {name: link.robot for name, link in self.links.items()}
        self.moved_by_hand = False
        self.logic_of["driver"] = self._driver
        self._traffic = self.record(topics.TRAFFIC)
        self._check_lanes()

    def kill_outright(self, name, down_for=1.5):
        """Kill a driver, so that it has no chance to stop its robot."""
        link, host = self.links[name], self.hosts[name]
        host.logic.close = link.close
        self.kill(name, down_for)

    def held(self, name):
        return next(one.places for one in self._traffic[-1].reservations if one.mau == name)

    def close(self):
        super().close()
        assert [rule for robot in self.robots.values() for rule in robot.violations] == []

    def _driver(self, host):
        if mau_of(host).vda5050 is None:
            return DriverNode(host)
        return Vda5050Node(host, lambda _, on_news: self.links[host.name].connect(host, on_news))

    def _check_lanes(self):
        self.clock.call_at(self.clock.tick_after(0.1), self._check_lanes)
        floor = self.inputs.plant_file.plant.floor
        for name, robot in self.robots.items() if self._traffic else ():
            on_its_lanes = gap([robot.point], floor.points(self.held(name))) < 0.31
            assert on_its_lanes or self.moved_by_hand, (name, robot.point, self.held(name))
