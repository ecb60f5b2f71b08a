"""The scheduler node: the order book behind services and latched topics."""

import sys
import time
from dataclasses import replace
from pathlib import Path

from cell_model import names
from cell_model.commands.orders import SubmitOrder
from cell_model.state.orders import MOST_OPEN_ORDERS, OrderProgress
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import Stock
from cell_runtime.commands import handlers
from cell_runtime.ros import topics
from cell_runtime.ros.commands import serve
from cell_runtime.ros.node import CellNode, Throttle, Ticker, run_node
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.commands import SchedulerCommands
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
        served = handlers(SchedulerCommands(self._scheduler, self._store, self))
        serve(self, SubmitOrder, served.pop(SubmitOrder), self._settle_order, at_once=16)
        for kind, handler in served.items():
            serve(self, kind, handler, self._settle)
        topics.ORDER_PROGRESS.subscribe(self, self._on_progress)
        topics.STATUS.subscribe(self, self._on_status)
        topics.STOCK.subscribe(self, self._on_stock)
        self._settle()

    def close(self) -> None:
        """Stop planning, and close the journal."""
        self._background.close()
        self._store.close()

    @property
    def unix_time(self) -> float:
        """The system's date and time."""
        return time.time()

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

    def _settle(self) -> int:
        self._follow_up()
        return self._save()

    def _settle_order(self) -> int:
        self._follow_orders()
        return self._save()

    def _save(self) -> int:
        self._store.save(self._scheduler.take_events())
        return self._scheduler.book.revision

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
