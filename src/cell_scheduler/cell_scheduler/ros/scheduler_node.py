"""The scheduler node: the order book behind services and latched topics."""

import sys
import time
from pathlib import Path
from typing import Any

from cell_model import names
from cell_model.journal import Journal
from cell_model.orders import OrderProgress, OrderRequest
from cell_model.ros import topics
from cell_model.ros.commands import serve
from cell_model.ros.convert import from_message
from cell_model.ros.node import CellNode, Ticker, run_node
from cell_model.status import CellStatus, Mode
from cell_model.supply import Stock
from cell_scheduler import events
from cell_scheduler.planning.background import Background
from cell_scheduler.policies import DEFAULT_POLICY
from cell_scheduler.scheduler import Scheduler


class SchedulerNode(CellNode):
    """Stores each change in the journal, then publishes it, then answers."""

    def __init__(self) -> None:
        super().__init__(names.SCHEDULER)
        plant = self.plant_file.plant
        self._journal = Journal(Path(self.setting("state", "."), events.JOURNAL_FILE), events.KINDS)
        policy = self.setting("policy", DEFAULT_POLICY)
        self._scheduler = Scheduler(plant, policy, self._journal.read())
        self._unavailable = tuple(cobot.id for cobot in plant.cobots)
        self._stock_revision = 0 if plant.floor else None
        self._published: int | None = None
        self._wake: float | None = None
        self._publish_assignments = topics.ASSIGNMENTS.publisher(self)
        self._publish_orders = topics.ORDERS.publisher(self)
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
        for name, carry_out in (
            (names.SUBMIT_ORDER, self._submit),
            (names.CANCEL_ORDER, self._cancel),
            (names.WORKER_DONE, self._worker_done),
            (names.WORKER_BREAK, self._worker_break),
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
        self._journal.close()

    def _submit(self, request: Any, response: Any) -> str:
        scheduler, now = self._scheduler, self.now
        response.id, response.repeated = scheduler.submit(now, from_message(request, OrderRequest))
        words = f"Order {response.id} {'was stored already' if response.repeated else 'is stored'}."
        if order := scheduler.book.open.get(response.id):
            acceptance = scheduler.planner.acceptance(scheduler.situation(now), order)
            response.late, words = acceptance.late, f"{words} {acceptance.warning}".rstrip()
        return words

    def _cancel(self, request: Any, _: Any) -> str:
        order = self._scheduler.cancel(self.now, request.id)
        return f"Order {order.id} is {order.state.value}."

    def _worker_done(self, request: Any, _: Any) -> str:
        self._scheduler.worker_done(self.now, request.worker, request.order)
        return f"Order {request.order} is done."

    def _worker_break(self, request: Any, _: Any) -> str:
        self._scheduler.set_break(self.now, request.worker, request.away)
        return f"{request.worker} is {'on a break' if request.away else 'back'}."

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
        self._stock_revision, self._scheduler.stock = stock.orders_revision, stock
        self._settle()

    def _on_plan(self) -> None:
        self._background.check()
        self._settle()

    def _look_again(self) -> None:
        if self._wake is not None and self.now >= self._wake:
            self._settle()

    def _settle(self, response: Any = None) -> None:
        scheduler, now = self._scheduler, self.now
        scheduler.dispatch(now, self._unavailable)
        self._journal.append(scheduler.take_events())
        revision = scheduler.book.revision
        changed = revision != self._published
        if changed:
            booked = revision if self._stock_revision is None else self._stock_revision
            self._publish_assignments(scheduler.assignments(booked))
            self._publish_orders(scheduler.overview())
            self._published = revision
        stale = scheduler.plan_is_stale(now)
        if changed or stale or (self._wake is not None and now >= self._wake):
            self._background.ask(scheduler.situation(now), revision, replan=stale)
            self._wake = scheduler.expect_news(now)
            self._waker.run(wanted=self._wake is not None)
        if hasattr(response, "revision"):
            response.revision = revision


def main() -> None:
    """Run the scheduler node."""
    run_node(SchedulerNode)


if __name__ == "__main__":
    main()
