"""The scheduler node: the order book behind services and latched topics."""

import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from cell_interfaces import msg
from cell_model import names
from cell_model.orders import MOST_OPEN_ORDERS, OrderProgress, OrderRequest
from cell_model.ros import topics
from cell_model.ros.commands import serve
from cell_model.ros.convert import from_message, to_message
from cell_model.ros.node import CellNode, Throttle, Ticker, run_node
from cell_model.status import CellStatus, Mode
from cell_model.supply import Stock
from cell_scheduler.planning.background import Background
from cell_scheduler.policies import DEFAULT_POLICY
from cell_scheduler.scheduler import Scheduler
from cell_scheduler.store import BookStore


class SchedulerNode(CellNode):
    """Stores each change in the journal, and then answers and publishes it.

    What costs more as the book grows is throttled, so that a flood of commands shares that cost.
    """

    def __init__(self) -> None:
        super().__init__(names.SCHEDULER)
        plant = self.plant_file.plant
        self._store = BookStore(Path(self.setting("state", ".")))
        policy = self.setting("policy", DEFAULT_POLICY)
        self._scheduler = Scheduler(plant, policy, self._store.book, MOST_OPEN_ORDERS)
        self._unavailable = tuple(cobot.id for cobot in plant.cobots)
        self._published: int | None = None
        self._wake: float | None = None
        self._publish_assignments = topics.ASSIGNMENTS.publisher(self)
        self._publish_changes = topics.ORDER_CHANGES.publisher(self)
        publish = topics.ORDERS.publisher(self)
        self._publish_orders = Throttle(
            self, 0.05, lambda: publish(self._scheduler.views.overview())
        )
        self._follow_up = Throttle(self, 0.5, self._give_out_work)
        # Each follow-up wakes five other nodes, and a new order is seldom urgent.
        self._follow_orders = Throttle(self, 0.1, self._follow_up, gap=0.05)
        self._waker = Ticker(self, 0.1, self._look_again)
        planned = self.create_guard_condition(self._on_plan)
        self._background = Background(
            self._scheduler.planner, planned.trigger, topics.OUTLOOK.publisher(self)
        )
        # A callback takes the GIL from the planning thread many times, and waits this long for it.
        sys.setswitchinterval(0.0005)

    def begin(self) -> None:
        """Offer the services, now that events can be given their time."""
        self._scheduler.open(self.now, time.time())
        serve(self, names.SUBMIT_ORDER, self._submit, self._settle_order, at_once=16)
        for name, carry_out in (
            (names.IMPORT_ORDERS, self._import),
            (names.RUSH_ORDER, self._rush),
            (names.CANCEL_ORDER, self._cancel),
            (names.ORDER_HISTORY, self._history),
            (names.WORKER_DONE, self._worker_done),
            (names.WORKER_BREAK, self._worker_break),
            (names.WORKER_HELP, self._worker_help),
            (names.FORGET_WORKER, self._forget),
            (names.START, self._start),
            (names.STOP, self._stop),
        ):
            serve(self, name, carry_out, self._settle)
        topics.ORDER_PROGRESS.subscribe(self, self._on_progress)
        topics.STATUS.subscribe(self, self._on_status)
        topics.STOCK.subscribe(self, self._on_stock)
        self._settle()

    def close(self) -> None:
        """Stop planning, and close the journal."""
        self._background.close()
        self._store.close()

    def _submit(self, request: Any, response: Any) -> str:
        scheduler, now = self._scheduler, self.now
        response.id, response.repeated = scheduler.submit(now, from_message(request, OrderRequest))
        words = f"Order {response.id} {'was stored already' if response.repeated else 'is stored'}."
        if order := scheduler.book.open.get(response.id):
            acceptance = scheduler.acceptance(now, order)
            response.late, words = acceptance.late, f"{words} {acceptance.warning}".rstrip()
        return words

    def _import(self, request: Any, response: Any) -> str:
        orders = [from_message(order, OrderRequest) for order in request.orders]
        response.added = added = self._scheduler.submit_all(self.now, orders)
        known = f" Stored already, and left unchanged: {len(orders) - added}."
        return f"Orders added: {added}.{known * (added < len(orders))}"

    def _rush(self, request: Any, _: Any) -> str:
        order = self._scheduler.rush(self.now, request.id)
        return f"Order {order.id} goes first{' once it is released' * (order.release > self.now)}."

    def _history(self, request: Any, response: Any) -> str:
        orders, response.next = self._store.history(request.before, request.limit)
        response.orders = [to_message(order, msg.Order) for order in orders]
        return f"Ended orders on this page: {len(orders)}."

    def _cancel(self, request: Any, _: Any) -> str:
        order = self._scheduler.cancel(self.now, request.id)
        return f"Order {order.id} is {order.state.value}."

    def _worker_done(self, request: Any, _: Any) -> str:
        self._scheduler.worker_done(
            self.now, request.worker, request.order, delayed=request.delayed
        )
        return f"Order {request.order} is done."

    def _worker_break(self, request: Any, _: Any) -> str:
        self._scheduler.set_break(self.now, request.worker, request.away)
        return f"{request.worker} is {'on a break' if request.away else 'back'}."

    def _worker_help(self, request: Any, _: Any) -> str:
        self._scheduler.set_help(self.now, request.worker, request.needed)
        return f"{request.worker} {'has called for' if request.needed else 'needs no'} help."

    def _forget(self, request: Any, _: Any) -> str:
        return self._store.forget(request.worker, self._scheduler.plant.worker)

    def _start(self, *_: Any) -> str:
        self._scheduler.start(self.now)
        return "The cell is running."

    def _stop(self, *_: Any) -> str:
        self._scheduler.stop(self.now)
        return "The cell is paused. Work under way goes on."

    def _on_progress(self, news: OrderProgress) -> None:
        self._scheduler.report(self.now, news)
        self._settle()

    def _on_status(self, status: CellStatus) -> None:
        if status.mode is not Mode.STARTING:
            self._unavailable = status.unavailable
            self._settle()

    def _on_stock(self, stock: Stock) -> None:
        before, self._scheduler.stock = self._scheduler.stock, stock
        # The fleet answers each new revision of the book, which must not call forth the next.
        if before is None or replace(before, orders_revision=stock.orders_revision) != stock:
            self._settle()

    def _on_plan(self) -> None:
        self._background.check()
        self._settle()

    def _look_again(self) -> None:
        if self._wake is not None and self.now >= self._wake:
            self._settle()

    def _settle(self, response: Any = None) -> None:
        self._follow_up()
        self._store_for(response)

    def _settle_order(self, response: Any) -> None:
        self._follow_orders()
        self._store_for(response)

    def _store_for(self, response: Any) -> None:
        self._store.save(self._scheduler.take_events())
        if hasattr(response, "revision"):
            response.revision = self._scheduler.book.revision

    def _give_out_work(self) -> None:
        scheduler, now = self._scheduler, self.now
        if not scheduler.awaits_stock:
            scheduler.dispatch(now, self._unavailable)
        self._store.save(scheduler.take_events())
        revision = scheduler.book.revision
        changed = revision != self._published
        if changed:
            self._publish_assignments(scheduler.views.assignments(scheduler.booked_revision))
            self._publish_changes(scheduler.views.changes(self._published))
            self._publish_orders()
            self._published = revision
        stale = scheduler.plan_is_stale(now)
        if changed or stale or (self._wake is not None and now >= self._wake):
            self._background.ask(scheduler.situation(now), revision, replan=stale)
            self._wake = scheduler.expect_news(now)
            self._waker.run(wanted=self._wake is not None)


def main() -> None:
    """Run the scheduler node."""
    run_node(SchedulerNode)


if __name__ == "__main__":
    main()
