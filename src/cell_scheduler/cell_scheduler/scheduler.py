"""The scheduler's decisions: when to give out work, and when to plan again."""

import math
from collections.abc import Callable, Collection, Iterable
from functools import cache

from cell_model.errors import InputError
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT
from cell_model.state.forecast import Outlook
from cell_model.state.orders import ON_BREAK, Order
from cell_model.state.supply import Stock
from cell_model.state.tasks import Phase, Shortage
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.views import BookViews
from cell_scheduler.corrections.benches import BenchBookings
from cell_scheduler.corrections.orders import OrderDecisions
from cell_scheduler.corrections.service import Service
from cell_scheduler.dispatch.attendance import Attendance
from cell_scheduler.dispatch.carrying import Carrying, book_transports
from cell_scheduler.dispatch.hand_over import relief
from cell_scheduler.dispatch.stock_share import ENOUGH, Shares, share_out
from cell_scheduler.dispatch.tending import Tending, first_allowance
from cell_scheduler.options.availability import Availability
from cell_scheduler.options.options import TIE, Options
from cell_scheduler.options.under_way import next_overdue
from cell_scheduler.planning.planner import Acceptance, Planner
from cell_scheduler.policies import policy_named
from cell_scheduler.policy import Candidate, Shop, Situation

_LONG_PLAN = 200
"""For each so many open tasks, a plan is kept for one more event."""


class Scheduler(Bookkeeper):
    """Keeps the order book, and gives out work. The caller follows each command with `decide`.

    `dated` says whether times are written as dates. None leaves that to the plant and the orders.
    """

    def __init__(
        self,
        plant: Plant,
        policy: str,
        book: OrderBook | None = None,
        most_open: float = math.inf,
        *,
        dated: bool | None = None,
    ) -> None:
        self.policy = chosen = policy_named(policy)
        book = book or OrderBook()
        views = BookViews(book, plant, policy, dated)
        super().__init__(plant, book, views, most_open, lambda p: chosen.refusal(plant.product[p]))
        if plant.products and all(map(chosen.refusal, plant.products)):
            raise InputError(chosen.refusal(plant.products[0]))
        self.planner = Planner(chosen)
        self.stock: Stock | None = None
        self.wake = math.inf
        """When to decide again, even without news."""
        self.renewals = 0
        """How often the plan, or what a rule is expected to do, has gone out of date."""
        self.benches = BenchBookings(self)
        self.decisions = OrderDecisions(self)
        self.service = Service(self)
        self._attendance = Attendance(self)
        self._tending = Tending(self)
        store = plant.floor.finished_goods if plant.floor else None
        self._carrying = Carrying(self, plant.areas, store) if plant.areas else None
        self._review_at = math.inf
        self._offer_at = math.inf
        self._declined: frozenset[str] = frozenset()
        """The free resources for which the policy has had no work since the last news."""
        self._longest_move = max(
            (one.move_time for product in plant.products for one in product.routing), default=0.0
        )
        self._decided_on: object = None
        self._tending_calls = 0
        self._planned_with: object = None
        self._triggers_at_plan = 0
        self._shared: tuple[object, Shares] = (None, ENOUGH)

    @property
    def awaits_stock(self) -> bool:
        """Whether work must wait: without the stock, even a part that is out looks plentiful."""
        return self.plant.floor is not None and self.stock is None

    @property
    def booked_revision(self) -> int:
        """The book's revision up to which the parts are accounted for."""
        if self.stock is not None:
            return self.stock.orders_revision
        return 0 if self.awaits_stock else self.book.revision

    def record(self, event: events.Event) -> None:
        """Apply and keep an event, and note where it has left a batch."""
        left = self._carrying.task_left_by(event) if self._carrying else None
        super().record(event)
        if self._carrying and left:
            self._carrying.follow(event, left)

    def decide(
        self,
        now: float,
        unavailable: Collection[str] = (),
        replan: Callable[[Situation], None] | None = None,
        *,
        new_plan: bool = False,
    ) -> bool:
        """Give out work and renew the plan, if there is news. Return whether there was.

        This is the decision loop of the twin and of every cell. A finished unit is no news, and
        the tending of a machine is seen to but is none either. By default the search runs here.
        A `replan` may run it on another thread instead; call again with `new_plan` once it has.
        """
        if self.stock:
            book_transports(self, now, self.stock)
        overdue = now >= self._review_at
        news = self._news(unavailable) != self._decided_on or overdue
        called = self.book.tending_calls != self._tending_calls or now >= self.wake
        if not (news or new_plan or called) or self.awaits_stock:
            return False
        self._attendance.unavailable = unavailable
        if news or new_plan or now >= self._offer_at:
            self._declined = frozenset()
        searches = self.planner.searches
        replan = replan or self.planner.replan
        if news and searches and not self.book.picks and self._plan_is_stale(overdue):
            self._attendance.follow_shifts(now)
            self._renew_plan(now, replan)
            overdue = False
        started = self._dispatch(now)
        if (news or new_plan) and self._plan_is_stale(overdue):
            self._renew_plan(now, replan)
            if searches:
                self._dispatch(now)
        self._decided_on = self._news(unavailable)
        self._tending_calls = self.book.tending_calls
        if news or started:
            self._review_at = self._next_review(now)
        asked_for = self.policy.wake if self.policy.wake > now else math.inf
        self._offer_at = min(self._next_arrival(now), asked_for)
        self.wake = min(self._review_at, self._offer_at, self._tending.next_set_up_end(now))
        return news

    def dispatch(self, now: float, unavailable: Collection[str] = ()) -> None:
        """Follow the shifts, tend the machines and, unless stopped, give work to the free."""
        self._attendance.unavailable = unavailable
        self._declined = frozenset()
        self._dispatch(now)

    def _dispatch(self, now: float) -> bool:
        """Return whether any task was started or handed over."""
        self._attendance.follow_shifts(now)
        self.service.withdraw_tasks(now)
        present = self._attendance.present()
        self._tending.serve(now, present)
        if self._carrying:
            self._carrying.send(now, cache(lambda: Options(self.situation(now))))
        if self.book.paused:
            return False
        revision = self.book.revision
        self._hand_over(now)
        tasks = self.book.tasks
        while present.difference(tasks.working, tasks.tending, self._declined) and self.book.open:
            options = Options(self.situation(now))
            if (choice := self.policy.choose(options)) is None:
                self._declined = options.free
                break
            self._declined = frozenset()
            self._start(options, choice)
            self._tending.serve(now, present)
        return self.book.revision != revision

    def situation(self, now: float) -> Situation:
        """Return all that a policy may know. Nothing in it changes later."""
        book, attendance, resources = self.book, self._attendance, self.views.resources
        out_of_order = attendance.out_of_order()
        cobots = [cobot.id for cobot in self.plant.cobots if cobot.id not in out_of_order]
        return Situation(
            now=now,
            plant=self.plant,
            orders=tuple(book.open.values()),
            workers=resources.workers_to_ask(),
            cobots=tuple(name for name in cobots if name not in book.off_shift),
            stock=self.stock,
            epoch=book.epoch or 0.0,
            picks=book.picks,
            overtaken=dict(book.overtaken),
            breaks={w: why[ON_BREAK] for w, why in book.absences.items() if ON_BREAK in why},
            paper_paces=dict(book.paces.by_formula_5),
            off_shift=tuple(name for name in cobots if name in book.off_shift),
            dated=self.views.clock().dated,
            tasks=tuple(book.tasks.under_way.values()),
            shop=Shop(
                batches=dict(book.batches),
                by_id=dict(book.open),
                arrived=dict(book.arrived),
                loads=dict(book.loads.of_task) if self._carrying else {},
                awaited=book.loads.awaited(),
                set_up=dict(book.tasks.set_up),
                paces={name: resources.estimates(name) for name in self.plant.kind},
                present=attendance.present(),
                out_of_order=out_of_order,
                disabled=book.disabled(),
                repeats=book.yields.factors(),
                put_back=dict(book.tasks.put_back),
                retired=attendance.retired(now),
                gone_home=frozenset(attendance.gone_home(now)),
                changes=book.changes,
                short=self._shares().orders,
            ),
        )

    def shortages(self) -> tuple[Shortage, ...]:
        """Return the parts that will not last for the open orders."""
        return self._shares().parts

    def acceptance(self, now: float, order: Order) -> Acceptance:
        """Return what to tell of a new order."""
        return self.planner.acceptance(self.situation(now), order)

    def outlook(self, now: float) -> Outlook:
        """Return a forecast for every open order."""
        forecasts, tasks = self.planner.outlook(self.situation(now))
        return Outlook(self.book.revision, now, forecasts, tasks=tasks)

    def reasons(self, now: float, order_ids: Iterable[str]) -> dict[str, str]:
        """Return why each of these open orders runs where and when it does."""
        return self.planner.reasons(self.situation(now), order_ids)

    def obstacles(self, now: float) -> dict[str, str]:
        """Return why each open order that cannot end as things stand cannot."""
        availability = Availability(self.situation(now))
        return {o.id: why for o in self.book.open.values() if (why := availability.obstacle(o))}

    def _start(self, options: Options, choice: Candidate) -> None:
        plant, order, by = self.plant, choice.order, choice.by
        operation = plant.product[order.product].operation[choice.operation]
        changeover = options.changeover(by, order.product, operation)
        by_hand = by[0] in plant.worker
        allowed = None
        if not by_hand:
            mode = operation.modes[choice.mode]
            allowed = 0 if changeover else first_allowance(plant, by, mode, choice.quantity)
        cobot = next((name for name in by if plant.kind[name] == COBOT), None)
        task = (order.id, operation.id, choice.batch, by, by_hand, choice.mode, changeover)
        self.record(events.TaskStarted(options.situation.now, *task, allowed, cobot, choice.tray))

    def _hand_over(self, now: float) -> None:
        tasks = self.book.tasks
        for task in [
            one for one in tasks.under_way.values() if one.away and one.id in tasks.by_hand
        ]:
            if task.phase is Phase.WORK and self.plant.product[task.product].hands_over:
                gone = set(self._attendance.gone_home(now)).intersection(task.by)
                if gone and (by := relief(Options(self.situation(now)), task, gone)):
                    self.record(events.TaskHandedOver(now, task.order, task.id, by))

    def _shares(self) -> Shares:
        floor, stock, book = self.plant.floor, self.stock, self.book
        if floor is None or stock is None:
            return ENOUGH
        # Until the fleet has booked the last units, their parts seem to be still there.
        caught_up = stock.orders_revision >= book.drawn_revision
        inputs = (book.replan_triggers, book.picks, [part.received for part in stock.parts])
        if self._shared[0] not in ((inputs, True), (inputs, caught_up)):
            self._shared = ((inputs, caught_up), share_out(book, self.plant, floor, stock))
        return self._shared[1]

    def _news(self, unavailable: Collection[str]) -> object:
        """Return a value that changes whenever a decision could come out differently."""
        supply = self.stock and (
            self.stock.deliveries,
            len(self.stock.trips),
            [part.received for part in self.stock.parts],
            [box.blocked for box in self.stock.boxes],
            [one.id for one in self.stock.transports if one.blocked],
        )
        return self.book.replan_triggers, tuple(unavailable), tuple(self.service.lost), supply

    def _plan_inputs(self) -> object:
        """Return what calls for a new plan at once when it changes."""
        book, attendance = self.book, self._attendance
        away = (
            attendance.out_of_order(),
            [w for w, why in book.absences.items() if ON_BREAK in why],
        )
        changes = book.changes + (self._carrying.choices if self._carrying else 0)
        return away, self._shares().orders, changes, next(reversed(book.open), None)

    def _triggers(self) -> int:
        """Return a count of the events that each put the plan a little out of date."""
        return self.book.replan_triggers + (self.stock.deliveries if self.stock else 0)

    def _plan_is_stale(self, overdue: bool) -> bool:
        """A long plan is slow to make and quick to repair, so it is kept for a few events."""
        book = self.book
        triggers = self._triggers() - self._triggers_at_plan + overdue
        tasks = book.open_tasks if book.tasks.under_way else 0
        # One event means less where an order has more tasks than a pick and an assembly.
        tolerated = tasks // _LONG_PLAN + math.isqrt(max(tasks - 2 * len(book.open), 0)) // 2
        return triggers > tolerated or self._plan_inputs() != self._planned_with

    def _renew_plan(self, now: float, replan: Callable[[Situation], None]) -> None:
        self._triggers_at_plan = self._triggers()
        self._planned_with = self._plan_inputs()
        self.renewals += 1
        self._declined = frozenset()
        if self.planner.searches:
            replan(self.situation(now))

    def _next_review(self, now: float) -> float:
        """Return the next release, start or end of a shift, or overrun of the work under way."""
        releases = (order.release for order in self.book.open.values() if order.release > now)
        overrun = next_overdue(self.situation(now))
        return min(self._attendance.next_change(now), overrun, min(releases, default=math.inf))

    def _next_arrival(self, now: float) -> float:
        """Return when a batch that is being moved next gets to its operation."""
        times = [math.inf]
        for task, since in self.book.arrived.items() if self._longest_move else ():
            if since + self._longest_move > now:
                order, operation, _ = task.rsplit("/", 2)
                product = self.plant.product[self.book.open[order].product]
                times.append(since + product.operation[operation].move_time)
        return min(time for time in times if time > now + TIE)
