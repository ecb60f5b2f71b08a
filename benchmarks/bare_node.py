"""The baseline: an rclpy node that does the least that a node of the cell could.

Every one follows `/clock`. The one named `server` also publishes it at 10 Hz, and answers
`worker_done` by committing one SQLite row and publishing one message, and `submit_order` by
committing one row.
"""

import sqlite3
import sys
import time
from typing import Any

import rclpy
from rclpy.clock import Clock as NodeClock
from rclpy.clock import ClockType
from rclpy.parameter import Parameter
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from cell_interfaces.srv import SubmitOrder, WorkerDone


def main(name: str, database: str) -> None:
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    node = rclpy.create_node(name, parameter_overrides=[Parameter("use_sim_time", value=True)])
    if name == "server":
        rows = sqlite3.connect(database)
        rows.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE event (body TEXT);"
        )
        clock = node.create_publisher(Clock, "/clock", 1)
        news = node.create_publisher(String, "/news", 1)

        def answer(request: Any, response: Any) -> Any:
            with rows:
                rows.execute("INSERT INTO event VALUES (?)", (request.order,))
            news.publish(String(data=request.order))
            return response

        def store(request: Any, response: Any) -> Any:
            with rows:
                rows.execute("INSERT INTO event VALUES (?)", (request.id,))
            response.accepted = True
            return response

        node.create_service(SubmitOrder, "/submit_order", store)
        node.create_service(WorkerDone, "/worker_done", answer)
        node.create_timer(
            0.1,
            lambda: clock.publish(Clock(clock=Time(seconds=time.monotonic()).to_msg())),
            clock=NodeClock(clock_type=ClockType.STEADY_TIME),
        )
    print("up", flush=True)
    rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
