"""What stands between the nodes in place of DDS: topics, commands and goals that can go astray."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

from cell_runtime.actions import SentGoal
from cell_runtime.commands import carry_out

LONGEST_DELAY = 1.5
"""Wall seconds."""


class Network:
    """`noise` is the share of messages that is lost, and again of those late and repeated.

    Without noise, a message arrives in the instant in which it is sent.
    """

    def __init__(self, clock, seed, noise):
        self.clock = clock
        self.noise = noise
        self.fates = Counter()
        self.services = {}
        self.action_servers = {}
        self.goals = defaultdict(list)
        """By device, each goal that was sent to it."""
        self._dice = random.Random(f"network {seed}")
        self._subscriptions = defaultdict(list)
        self._latched = defaultdict(dict)

    def delays(self):
        """Return the wall seconds after which each copy of a message arrives."""
        if not self.noise or (draw := self._dice.random()) >= 3 * self.noise:
            return (0.0,)
        fate = ("lost", "late", "repeated")[int(draw / self.noise)]
        self.fates[fate] += 1
        late = self._dice.uniform(0.0, LONGEST_DELAY)
        return {"lost": (), "late": (late,), "repeated": (0.0, late)}[fate]

    def send(self, receiver, callback):
        for delay in self.delays():
            receiver.call_at(self.clock.tick_after(delay), callback)

    def subscribe(self, host, topic, callback):
        subscription = _Subscription(self, host, topic, callback)
        self._subscriptions[topic.name].append(subscription)
        for value in self._latched[topic.name].values():
            subscription.offer(value)

    def publish(self, host, topic, value):
        if topic.latched:
            self._latched[topic.name][host] = value
        for subscription in self._subscriptions[topic.name]:
            subscription.offer(value)

    def request(self, client, command, on_reply):
        """Send a command once. Without a server it is lost."""

        def serve():
            reply = carry_out(handler, command)
            self.send(client, partial(on_reply, replace(reply, revision=settle() or 0)))

        if service := self.services.get(type(command)):
            server, handler, settle = service
            self.send(server, serve)

    def disconnect(self, host):
        """Forget a process that has ended, with the latched values that it held."""
        for name, subscriptions in self._subscriptions.items():
            self._subscriptions[name] = [one for one in subscriptions if one.host is not host]
        for values in self._latched.values():
            values.pop(host, None)
        self.services = {kind: one for kind, one in self.services.items() if one[0] is not host}
        self.action_servers.pop(host.name, None)


class _Subscription:
    """Keeps what DDS promises of a state: its last value arrives, and none after a later one."""

    def __init__(self, network, host, topic, callback):
        self.host = host
        self._network = network
        self._callback = callback
        self._is_state = topic.latched and not topic.many_writers
        self._offered = 0

    def offer(self, value):
        if not self._is_state:
            self._network.send(self.host, partial(self._callback, value))
            return
        self._offered += 1
        deliver = partial(self._deliver_unless_replaced, self._offered, value)
        for delay in self._network.delays() or (LONGEST_DELAY,):
            self.host.call_at(self._network.clock.tick_after(delay), deliver)

    def _deliver_unless_replaced(self, number, value):
        if number == self._offered:
            self._callback(value)


class _Link:
    """One direction between two processes. As on DDS, no message overtakes another."""

    def __init__(self, network, receiver):
        self._network = network
        self._receiver = receiver
        self._last_tick = 0

    def send(self, callback):
        if delays := self._network.delays():
            self._last_tick = max(self._last_tick, self._network.clock.tick_after(delays[0]))
            self._receiver.call_at(self._last_tick, callback)


class GoalClient:
    def __init__(self, network, host, device, on_news):
        self._network = network
        self._device = device
        self._on_news = on_news
        self._answers = _Link(network, host)

    def is_ready(self):
        return self._device in self._network.action_servers

    def send(self, goal):
        self._network.goals[self._device].append(goal)
        server = self._network.action_servers.get(self._device)
        if server is None:
            return SentGoal(cancel=lambda: None)

        def answer(feedback=None, result=None):
            self._answers.send(partial(hear, feedback, result))

        def hear(feedback, result):
            sent.accepted = True
            sent.result = result or sent.result
            if (feedback and sent.hear(feedback)) or result:
                self._on_news()

        sent = SentGoal(cancel=lambda: server.inbox.send(partial(server.cancel, answer)))
        if len(self._network.delays()) > 1:
            server.inbox.send(partial(server.take, goal, lambda **_: None))
        server.inbox.send(partial(server.take, goal, answer))
        return sent


class GoalServer:
    def __init__(self, network, host, begin, on_change):
        self.inbox = _Link(network, host)
        self.cancel_requested = False
        self._begin = begin
        self._on_change = on_change
        self._answer = None
        self._last_feedback = None
        network.action_servers[host.name] = self

    @property
    def has_goal(self):
        return self._answer is not None

    def take(self, goal, answer):
        answer()
        if result := self._begin(goal):
            answer(result=result)
        else:
            assert not self.has_goal, "a goal was taken before the last had ended"
            self._answer = answer
            self._last_feedback = None
            self._on_change()

    def cancel(self, answer):
        if answer is self._answer:
            self.cancel_requested = True
            self._on_change()

    def feedback(self, feedback):
        if self._answer and feedback != self._last_feedback:
            self._last_feedback = feedback
            self._answer(feedback=feedback)

    def finish(self, result):
        if self._answer:
            self._answer(result=result)
            self._answer = None
            self.cancel_requested = False
