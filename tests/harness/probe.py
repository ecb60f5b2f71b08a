"""A plain rclpy client in a cell's domain, which knows only the generated interfaces."""

import os
import threading

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

from harness.live_cell import wait_until


class Probe:
    def __init__(self, domain):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        self._context = rclpy.Context()
        rclpy.init(
            args=["--ros-args", "--disable-external-lib-logs"],
            context=self._context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._clients = {}
        self._open = True
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while self._open:
            self._executor.spin_once(timeout_sec=0.2)

    def record(self, message_type, topic, latched=False, keep=None):
        """Return a list that grows by each message, or by `keep(message)`."""
        messages = []
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        self.node.create_subscription(
            message_type,
            topic,
            lambda message: messages.append(keep(message) if keep else message),
            QoSProfile(depth=1000, durability=durability),
        )
        wait_until(lambda: messages if latched else self.node.count_publishers(topic), topic)
        return messages

    def call(self, service_type, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        assert self._clients[name].wait_for_service(timeout_sec=30), f"{name} has no server"
        return self.outcome(self._clients[name].call_async(service_type.Request(**fields)))

    def outcome(self, future, timeout=60):
        answered = threading.Event()
        future.add_done_callback(lambda _: answered.set())
        assert future.done() or answered.wait(timeout), "no answer came"
        return future.result()

    def close(self):
        self._open = False
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
