"""The tree's port on ROS: action clients for the devices, and topics for the reports."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from cell_interfaces.action import PickAndPlace, SupplyTrip
from cell_interfaces.msg import TripStep
from cell_model import names
from cell_model.plant.plant import Plant
from cell_model.state.orders import Order, OrderProgress
from cell_model.state.supply import Trip, TripProgress
from cell_runtime.ros import topics
from cell_runtime.ros.convert import to_message
from cell_supervisor.blackboard import Goal

_TURNED_AWAY = {
    PickAndPlace.Result: {PickAndPlace.Result.BUSY},
    SupplyTrip.Result: {SupplyTrip.Result.BUSY, SupplyTrip.Result.UNAVAILABLE},
}


class ActionPort:
    """Keeps each `Goal` up to date, and calls `on_news` after each change."""

    def __init__(self, node: Node, plant: Plant, on_news: Callable[[], None]) -> None:
        self._on_news = on_news
        self._clients = {
            device.id: ActionClient(node, action, f"{device.id}/{name}")
            for devices, action, name in (
                (plant.cobots, PickAndPlace, names.PICK_AND_PLACE),
                (plant.maus, SupplyTrip, names.SUPPLY_TRIP),
            )
            for device in devices
        }
        self._report_order = topics.sparingly(topics.ORDER_PROGRESS.publisher(node))
        self._report_trip = topics.sparingly(topics.TRIP_PROGRESS.publisher(node))

    def serves(self, device: str) -> bool:
        """Return whether a device's action has a server."""
        return bool(self._clients[device].server_is_ready())

    def pick(self, order: Order, picked: int, quantity: int, first_run: str) -> Goal:
        """Send a `PickAndPlace` goal."""
        request = PickAndPlace.Goal(
            order=order.id,
            product=order.product,
            quantity=quantity,
            picked=picked,
            worker=order.worker or "",
            first_run=first_run,
        )
        return self._send(order.cobot or "", request, "picked")

    def supply(self, trip: Trip, done: int, first_run: str) -> Goal:
        """Send a `SupplyTrip` goal."""
        steps = [to_message(step, TripStep) for step in trip.steps]
        request = SupplyTrip.Goal(trip=trip.id, steps=steps, done=done, first_run=first_run)
        return self._send(trip.mau, request, "done")

    def report(self, news: OrderProgress | TripProgress) -> None:
        """Publish news, unless the same has just gone out."""
        if isinstance(news, OrderProgress):
            self._report_order(news)
        else:
            self._report_trip(news)

    def _send(self, device: str, request: Any, count: str) -> Goal:
        def on_feedback(message: Any) -> None:
            feedback = message.feedback
            goal.count = max(goal.count, getattr(feedback, count))
            goal.phase, goal.place = feedback.phase, getattr(feedback, "place", "")
            self._on_news()

        def on_response(future: Future) -> None:
            handle = future.result()
            if handle.accepted:
                goal.accepted = True
                handle.get_result_async().add_done_callback(on_result)
            else:
                goal.ended, goal.failure = True, f"{device} rejected the goal"
                self._on_news()

        def on_result(future: Future) -> None:
            status, result = future.result().status, future.result().result
            goal.count, goal.ended = max(goal.count, getattr(result, count)), True
            if status != GoalStatus.STATUS_SUCCEEDED:
                goal.failure = result.message.rstrip(".") or f"{device} gave up"
                goal.turned_away = result.error_code in _TURNED_AWAY[type(result)]
                goal.count_lost = result.error_code == type(result).COUNT_UNKNOWN
            self._on_news()

        def cancel_once_accepted(future: Future) -> None:
            if future.result().accepted and not goal.ended:
                future.result().cancel_goal_async()

        goal = Goal(getattr(request, count), lambda: sent.add_done_callback(cancel_once_accepted))
        sent = self._clients[device].send_goal_async(request, on_feedback)
        sent.add_done_callback(on_response)
        return goal
