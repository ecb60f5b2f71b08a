"""Loses, delays and repeats a node's messages above DDS, which hides faults of single packets.

A latched topic keeps what DDS promises of it: the last word arrives, and none after a later one.
"""

import random
import threading
import time
from contextlib import suppress

from rclpy.action import ActionClient
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from rclpy.service import Service
from rclpy.task import Future

LONGEST_DELAY = 1.5


def install(seed, share):
    dice = random.Random(seed)

    def fate():
        return dice.choices(("lost", "late", "repeated", None), (*[share] * 3, 1 - 3 * share))[0]

    def delay():
        return dice.uniform(0.0, LONGEST_DELAY)

    _on_topics(fate, delay)
    _on_services(fate, delay)
    _on_goals(fate)


def _on_topics(fate, delay):
    subscribe = Node.create_subscription

    def create_subscription(node, kind, topic, callback, qos, **options):
        if topic.startswith("/"):
            return subscribe(node, kind, topic, callback, qos, **options)
        latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL and qos.depth == 1
        held = []

        def release():
            for entry in [entry for entry in held if entry[0] <= time.monotonic()]:
                held.remove(entry)
                callback(entry[1])
            if not held:
                timer.cancel()

        def receive(message):
            what = fate()
            if latched:
                held.clear()
            if what in ("late", "repeated") or (what and latched):
                held.append((time.monotonic() + delay(), message))
                timer.reset()
            if what in (None, "repeated"):
                callback(message)

        timer = node.every_wall(0.1, release)
        return subscribe(node, kind, topic, receive, qos, **options)

    Node.create_subscription = create_subscription


def _on_services(fate, delay):
    call, respond = Client.call_async, Service.send_response

    def call_again(client, request):
        with suppress(Exception):  # The node may be ending.
            client.remove_pending_request(call(client, request))

    def call_async(client, request):
        what = fate()
        if what in ("late", "repeated"):
            timer = threading.Timer(delay(), call_again, (client, request))
            timer.daemon = True
            timer.start()
        return call(client, request) if what in (None, "repeated") else Future()

    Client.call_async = call_async
    Service.send_response = lambda *answer: fate() == "lost" or respond(*answer)


def _on_goals(fate):
    send = ActionClient.send_goal_async

    def send_goal_async(client, goal, *more):
        what = fate()
        if what in ("late", "repeated"):
            send(client, goal)
        # A goal that is late is carried out, and nothing is heard of it in time.
        return send(client, goal, *more) if what in (None, "repeated") else Future()

    ActionClient.send_goal_async = send_goal_async
