"""The logic of the scheduler's node: the order book behind commands and latched topics."""

from collections.abc import Callable
from pathlib import Path

from cell_model.commands.orders import SubmitOrder
from cell_model.plant.plant import Plant
from cell_model.state.diagnostics import devices
from cell_model.state.orders import MOST_OPEN_ORDERS
from cell_model.state.status import CellStatus, Mode, Standstill
from cell_model.state.supply import Stock
from cell_model.state.tasks import OrderProgress
from cell_runtime import topics
from cell_runtime.commands import handlers
from cell_runtime.host import Host, NodeLogic, Turn
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.commands.corrections import CorrectionCommands
from cell_scheduler.commands.questions import TwinQuestions
from cell_scheduler.commands.reload import PlantReload
from cell_scheduler.commands.routine import SchedulerCommands
from cell_scheduler.planning.background import Planning
from cell_scheduler.planning.planner import Planner
from cell_scheduler.policies import DEFAULT_POLICY
from cell_scheduler.reporting.records import RecordCommands
from cell_scheduler.reporting.reporter import Reporter
from cell_scheduler.scheduler import Scheduler

_SUBMISSIONS_PER_COMMIT = 16


class SchedulerNode(NodeLogic):
    """Stores each change in the journal, and then answers and publishes it.

    What costs more as the book grows is throttled, so that a flood of commands shares that cost.
    """

    def __init__(self, host: Host, start_planning: Callable[[Planner], Planning]) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        self._store = BookStore(Path(host.setting("state", ".")))
        self._policy = host.setting("policy", DEFAULT_POLICY)
        self._scheduler = self._scheduler_for(plant)
        self._start_planning = start_planning
        self._planning = start_planning(self._scheduler.planner)
        self._questions = TwinQuestions(
            lambda: self._scheduler, host, self._store.journal.path.parent
        )
        self._unavailable = tuple(devices(plant))
        self._has_status = False
        self._new_plan = False
        self._published_revision: int | None = None
        self._forecast_revision: int | None = None
        self._publish_assignments = host.publisher(topics.ASSIGNMENTS)
        self._publish_changes = host.publisher(topics.ORDER_CHANGES)
        self._publish_standstill = host.publisher(topics.STANDSTILL)
        self._reporter = Reporter(host)
        publish = host.publisher(topics.ORDERS)
        self._publish_orders_soon = host.deferred(
            lambda: publish(self._scheduler.views.overview()), Turn.SCHEDULE, share=0.05
        )
        self._decide_soon = host.deferred(self._decide, Turn.SCHEDULE)
        self._follow_up_soon = host.deferred(self._follow_up, Turn.REPORT, share=0.5)
        # Each follow-up wakes five other nodes, and a new order is seldom urgent.
        self._follow_up_later = host.deferred(self._follow_up_soon, Turn.REPORT, 0.1, gap=0.05)
        self._alarm = host.alarm(self._follow_up_soon)

    def begin(self) -> None:
        """Offer the commands, now that events can be given their time."""
        host = self.host
        host.announce_plant(host.plant_file)
        self._open()
        host.subscribe(topics.ORDER_PROGRESS, self._on_progress)
        host.subscribe(topics.STATUS, self._on_status)
        host.subscribe(topics.STOCK, self._on_stock)
        self._settle()

    def on_beat(self) -> None:
        """Publish the figures, which change with time alone."""
        self._reporter.publish_soon()

    def reload(self) -> None:
        """Go on with the same book under the new plant, as after a restart."""
        before = self._scheduler
        self._planning.close()
        self._scheduler = self._scheduler_for(self.host.plant_file.plant)
        self._scheduler.service.lost = before.service.lost
        if self._scheduler.plant.floor == before.plant.floor:
            self._scheduler.stock = before.stock
        self._planning = self._start_planning(self._scheduler.planner)
        self._open()

    def close(self) -> None:
        """Stop planning, and close the journal."""
        self._planning.close()
        self._questions.close()
        self._store.close()

    def on_plan(self) -> None:
        """Give out work by a plan that was made on another thread."""
        self._planning.check()
        self._new_plan = True
        self._follow_up_soon()

    def _scheduler_for(self, plant: Plant) -> Scheduler:
        dated = True if self.host.speed == 1 else None
        return Scheduler(plant, self._policy, self._store.book, MOST_OPEN_ORDERS, dated=dated)

    def _open(self) -> None:
        host, scheduler = self.host, self._scheduler
        scheduler.open(host.now, host.unix_time)
        commands = handlers(SchedulerCommands(scheduler, self._store, host))
        commands |= handlers(CorrectionCommands(scheduler, host))
        commands |= handlers(PlantReload(scheduler, self._store, host, self._scheduler_for))
        commands |= handlers(self._questions)
        commands |= handlers(RecordCommands(self._store, host))
        submit = commands.pop(SubmitOrder)
        host.serve(SubmitOrder, submit, self._settle_submission, _SUBMISSIONS_PER_COMMIT)
        for kind, handler in commands.items():
            host.serve(kind, handler, self._settle)

    def _on_progress(self, news: OrderProgress) -> None:
        if flaw := self._scheduler.reports.flaw(news):
            self.host.complain(topics.ORDER_PROGRESS.name, flaw)
            return
        self._scheduler.report(self.host.now, news)
        self._settle()

    def _on_status(self, status: CellStatus) -> None:
        if status.mode is not Mode.STARTING:
            self._has_status = True
            self._unavailable = self._scheduler.service.lost = status.unavailable
            self._follow_up_soon()

    def _on_stock(self, stock: Stock) -> None:
        self._scheduler.stock = stock
        self._follow_up_soon()

    def _settle(self) -> int:
        self._follow_up_soon()
        return self._save()

    def _settle_submission(self) -> int:
        self._follow_up_later()
        return self._save()

    def _save(self) -> int:
        self._store.save(self._scheduler.take_events())
        book = self._scheduler.book
        self._publish_standstill(Standstill(book.halted, tuple(sorted(book.out_of_service))))
        return book.revision

    def _follow_up(self) -> None:
        # Where the decision waits for its turn, the fleet gets to book the news before it.
        self._decide_soon()
        self._publish()

    def _decide(self) -> None:
        scheduler, now, new_plan = self._scheduler, self.host.now, self._new_plan
        self._new_plan = False
        news = scheduler.decide(now, self._unavailable, self._planning.replan, new_plan=new_plan)
        self._alarm(scheduler.wake)
        self._publish()
        revision = scheduler.book.revision
        # Until the supervisor has said which devices work, a forecast would count on none of them.
        if self._has_status and (news or revision != self._forecast_revision):
            self._forecast_revision = revision
            self._planning.forecast(scheduler.situation(now), revision, new_demand=news or new_plan)

    def _publish(self) -> None:
        scheduler = self._scheduler
        self._reporter.follow(scheduler)
        revision = self._save()
        shortages = scheduler.shortages()
        if revision != self._published_revision or shortages != scheduler.views.shortages:
            scheduler.views.shortages = shortages
            self._publish_assignments(scheduler.views.assignments(scheduler.booked_revision))
            self._publish_changes(scheduler.views.changes(self._published_revision))
            self._publish_orders_soon()
            self._published_revision = revision
