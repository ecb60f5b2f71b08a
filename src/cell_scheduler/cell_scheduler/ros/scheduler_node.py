"""The scheduler node: the order book behind services and latched topics."""

import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from cell_interfaces import msg
from cell_model import names
from cell_model.errors import some_names
from cell_model.state.order_changes import OrderChange, OrderList, summary
from cell_model.state.orders import MOST_OPEN_ORDERS, OrderProgress, OrderRequest
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import Stock
from cell_model.times import roughly
from cell_runtime.ros import topics
from cell_runtime.ros.commands import serve
from cell_runtime.ros.convert import from_message, to_message
from cell_runtime.ros.node import CellNode, Throttle, Ticker, run_node
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.planning.background import Background
from cell_scheduler.policies import DEFAULT_POLICY
from cell_scheduler.scheduler import Scheduler


class SchedulerNode(CellNode):
    """Stores each change in the journal, and then answers and publishes it.

    What costs more as the book grows is throttled, so that a flood of commands shares that cost.
    """

    def __init__(self) -> None:
        super().__init__(names.SCHEDULER)
        plant = self.plant_file.plant
        self._store = BookStore(Path(self.setting("state", ".")))
        policy = self.setting("policy", DEFAULT_POLICY)
        dated = True if self.speed == 1 else None
        self._scheduler = Scheduler(plant, policy, self._store.book, MOST_OPEN_ORDERS, dated=dated)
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
            (names.CHANGE_ORDER, self._change),
            (names.RUSH_ORDER, self._rush),
            (names.CANCEL_ORDER, self._cancel),
            (names.ORDER_HISTORY, self._history),
            (names.WORKER_DONE, self._worker_done),
            (names.WORKER_BREAK, self._worker_break),
            (names.WORKER_HELP, self._worker_help),
            (names.FORGET_WORKER, self._forget),
            (names.SYNC_CLOCK, self._sync_clock),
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
        order = from_message(request, OrderRequest)
        response.id, response.repeated = self._scheduler.submit(self.now, order)
        words = f"Order {response.id} {'was stored already' if response.repeated else 'is stored'}."
        return self._with_warning(words, response.id, response)

    def _change(self, request: Any, response: Any) -> str:
        order = self._scheduler.change(self.now, from_message(request, OrderChange))
        return self._with_warning(f"Order {order.id} has those values.", order.id, response)

    def _with_warning(self, words: str, order_id: str, response: Any) -> str:
        if order := self._scheduler.book.open.get(order_id):
            acceptance = self._scheduler.acceptance(self.now, order)
            response.late, words = acceptance.late, f"{words} {acceptance.warning}".rstrip()
        return words

    def _import(self, request: Any, response: Any) -> str:
        # A long list takes seconds at each step, which must not pass for silence.
        self.beat()
        listed = from_message(request, OrderList)
        result = self._scheduler.import_list(self.now, listed)
        self.beat()
        response.added, response.changed = result.added, result.changed
        response.differences = [to_message(one, msg.Difference) for one in result.differences]
        response.missing, response.closed = result.missing, result.closed
        return summary(listed, result)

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

    def _sync_clock(self, *_: Any) -> str:
        if self.speed != 1:
            message = (
                f"The cell runs at speed {self.speed:g}. Start it at speed 1 to keep real time."
            )
            raise RefusedError(Reason.CONFLICT, message)
        ahead = self._scheduler.correct_clock(self.now, time.time())
        shown = self._scheduler.views.clock().text(self.now)
        if not ahead:
            return f"The cell's clock is right: {shown}."
        way = "back" if ahead > 0 else "forward"
        words = f"The cell's clock is set {way} by {roughly(abs(ahead))}, to {shown}."
        if doubtful := self._scheduler.entered_ahead_of_time(self.now):
            words += f" Check the times of what was entered meanwhile: {some_names(doubtful)}."
        return words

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
