"""The scheduler's decisions: commands and the time go in, events come out."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator

from cell_model.commands.orders import ChangeOrder, ImportOrders
from cell_model.errors import quote, suggest
from cell_model.plant.calendars import Roster
from cell_model.plant.plant import Plant
from cell_model.state.forecast import Outlook
from cell_model.state.order_changes import ImportResult
from cell_model.state.orders import (
    FAILURES_BEFORE_HOLD,
    HIGHEST_PRIORITY,
    OFF_SHIFT,
    ON_BREAK,
    Order,
    OrderRequest,
    OrderState,
)
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import Stock
from cell_model.state.tasks import OrderProgress, Stage
from cell_scheduler.availability import Availability
from cell_scheduler.book import events
from cell_scheduler.book.intake import Intake
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.views import BookViews
from cell_scheduler.planning import under_way
from cell_scheduler.planning.planner import Acceptance, Planner
from cell_scheduler.planning.working_time import another_cobot_is_sooner
from cell_scheduler.policies import policy_named
from cell_scheduler.policy import Situation

_LONG_PLAN = 100
_CLOCK_PRECISION = 2.0
"""Seconds by which a clock may be off and still count as right."""


class Scheduler:
    """Checks commands against the order book and gives out work.

    A command either raises RefusedError and changes nothing, or is safe to repeat. The caller
    follows it with `decide`, and stores `take_events()` before it tells anyone.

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
        self.plant = plant
        self.book = book or OrderBook()
        self._intake = Intake(self.book, plant.catalogue, most_open)
        self.views = BookViews(self.book, plant, policy, dated)
        self._policy = policy_named(policy)
        self._unsaved: list[events.Event] = []
        self.planner = Planner(self._policy)
        self.stock: Stock | None = None
        self._read_calendars()
        self._unavailable: Collection[str] = ()
        self.wake = math.inf
        """When to decide again, even without news."""
        self._decided_on: object = None
        self._planned_with: object = None
        self._triggers_at_plan = 0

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
        """Apply an event, and keep it for `take_events`."""
        self.book.apply(event)
        self._unsaved.append(event)

    def take_events(self) -> list[events.Event]:
        """Return the events since the last call."""
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def open(self, now: float, unix_time: float, downtime: float = 0.0) -> None:
        """Begin a new book, or go on with one after a restart."""
        if self.book.epoch is None:
            self.record(events.BookOpened(now, unix_time - now))
            self._read_calendars()
        elif downtime or self.book.benches:
            self.record(events.BookReopened(now, downtime))

    def correct_clock(self, now: float, unix_time: float) -> float:
        """Make cell time stand for this date and time. Return the seconds that it was ahead."""
        ahead = self.views.clock().epoch + now - unix_time
        if abs(ahead) <= _CLOCK_PRECISION:
            return 0.0
        self.record(events.ClockCorrected(now, unix_time - now))
        self._read_calendars()
        return ahead

    def entered_ahead_of_time(self, now: float) -> list[str]:
        """Return the open orders with times that were entered at a date which is still to come."""
        clock = self.views.clock()
        return [
            order.id
            for order in self.book.open.values()
            if order.release or order.due is not None
            if clock.same_date(order.accepted_at, order.accepted_at) > now
        ]

    def start(self, now: float) -> None:
        """Let work be given out, and count the faults so far as seen."""
        self.record(events.Started(now))

    def stop(self, now: float) -> None:
        """Give out no more work. What is under way goes on."""
        if not self.book.paused:
            self.record(events.Stopped(now))

    def submit(self, now: float, request: OrderRequest) -> tuple[str, bool]:
        """Queue an order. Return its id, and whether the very same one was there already."""
        if new := self._intake.check_order(request):
            self.record(events.OrderAccepted(now, new))
        return (new or request).id, new is None

    def import_list(self, now: float, listed: ImportOrders) -> ImportResult:
        """Queue a list's new orders and, if it says so, update the others: all of that, or none."""
        news, result = self._intake.check_list(now, self.views.clock(), listed)
        for event in () if listed.dry_run else news:
            self.record(event)
        return result

    def change(self, now: float, change: ChangeOrder) -> Order:
        """Give an order new values, as far as the work done allows."""
        if event := self._intake.check_change(now, self._order(change.id), change):
            self.record(event)
        return self._order(change.id)

    def rush(self, now: float, order_id: str) -> Order:
        """Put an order ahead of every other one."""
        order = self._order(order_id)
        if order.state not in (OrderState.QUEUED, OrderState.PICKING, OrderState.BUFFERED):
            message = f"Order {quote(order_id)} waits for no turn: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        above = max((o.priority + 1 for o in self.book.open.values() if o is not order), default=1)
        if (priority := min(above, HIGHEST_PRIORITY)) > order.priority:
            self.record(events.OrderRushed(now, order_id, priority))
        return self.book.open[order_id]

    def cancel(self, now: float, order_id: str) -> Order:
        """Cancel an order; one at a cobot ends once the arm is reported to be at rest."""
        order = self._order(order_id)
        if order.state in (OrderState.DONE, OrderState.FAILED):
            message = f"Order {quote(order_id)} has ended already: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        if order.state is OrderState.PICKING:
            self.record(events.CancelAsked(now, order_id))
        elif order.state not in (OrderState.CANCELLING, OrderState.CANCELLED):
            self.record(events.OrderCancelled(now, order_id))
        return self._order(order_id)

    def worker_done(self, now: float, worker: str, order_id: str, *, delayed: bool = False) -> None:
        """Finish the order on a worker's bench, and learn from the time that it took."""
        self._check_worker(worker)
        order, on_bench = self.book.find(order_id), self.book.benches.get(worker)
        if order and order.worker == worker and order.state is OrderState.DONE:
            return
        if order is None or on_bench != order_id:
            held = quote(on_bench) if on_bench else "no order"
            message = f"{quote(worker)} is assembling {held}, not {quote(order_id)}."
            raise RefusedError(Reason.CONFLICT, message)
        pace = None if delayed else self._pace_sample(now, order)
        self.record(events.OrderDone(now, order_id, pace, worker))
        if not delayed:
            self._set_absent(now, worker, ON_BREAK, absent=False)

    def set_break(self, now: float, worker: str, away: bool) -> None:
        """Begin or end a break that no shift announces. Done ends it too."""
        self._check_worker(worker)
        self._set_absent(now, worker, ON_BREAK, absent=away)

    def set_help(self, now: float, worker: str, needed: bool) -> None:
        """Note a worker's call for help, or its end."""
        self._check_worker(worker)
        if needed != (worker in self.book.help_calls):
            self.record(events.HelpCalled(now, worker, needed))

    def report(self, now: float, news: OrderProgress) -> None:
        """Take in news from a cobot or a bench. News that is out of date changes nothing."""
        order = self.book.open.get(news.order)
        if order is None:
            return
        if news.stage is Stage.PICK and order.state.at_cobot:
            self._report_pick(now, order, news)
        elif news.stage is Stage.ASSEMBLY and order.state is OrderState.ASSEMBLING:
            self._report_units(now, order, order.begun, news)

    def dispatch(self, now: float, unavailable: Collection[str] = ()) -> None:
        """Follow the shifts and, unless stopped, give work to each free worker and cobot."""
        self._unavailable = unavailable
        self._follow_shifts(now)
        if not self.book.paused:
            self._give_kits(now)
            self._give_picks(now)

    def acceptance(self, now: float, order: Order) -> Acceptance:
        """Return what to tell of a new order. Without a due time, the queue has no bearing."""
        orders = self.book.under_way() if order.due is None else None
        return self.planner.acceptance(self.situation(now, orders), order)

    def situation(self, now: float, orders: Iterable[Order] | None = None) -> Situation:
        """Return all that a policy may know, or of some orders. Nothing in it changes later."""
        book = self.book
        return Situation(
            now=now,
            plant=self.plant,
            orders=tuple(book.open.values() if orders is None else orders),
            workers=self.views.workers(),
            cobots=self._cobots(),
            stock=self.stock,
            epoch=book.epoch or 0.0,
            picks=book.picks,
            overtaken=dict(book.overtaken),
            breaks={w: why[ON_BREAK] for w, why in book.absences.items() if ON_BREAK in why},
            paper_paces=dict(book.paces.by_formula_5),
            off_shift=self._cobots(off_shift=True),
            dated=self.views.clock().dated,
        )

    def decide(
        self,
        now: float,
        unavailable: Collection[str] = (),
        replan: Callable[[Situation], None] | None = None,
        *,
        new_plan: bool = False,
    ) -> bool:
        """Give out work and renew the plan, if there is news. Return whether there was.

        This is the decision loop of the twin and of every cell. A unit that is picked or begun
        is no news. By default the search runs here. A `replan` may run it on another thread
        instead; call again with `new_plan` once it has ended.
        """
        news = self._news(unavailable) != self._decided_on or now >= self.wake
        if not (news or new_plan) or self.awaits_stock:
            return False
        self._unavailable = unavailable
        searches = self.planner.searches
        replan = replan or self.planner.replan
        overdue = now >= self.wake
        if searches and not self.book.picks and self._plan_is_stale(overdue):
            self._renew_plan(now, replan)
            overdue = False
        self.dispatch(now, unavailable)
        if searches and self._plan_is_stale(overdue):
            self._renew_plan(now, replan)
            self.dispatch(now, unavailable)
        self._decided_on = self._news(unavailable)
        self.wake = self._next_wake(now)
        return news

    def outlook(self, now: float) -> Outlook:
        """Return a forecast for every open order."""
        return Outlook(self.book.revision, now, self.planner.forecasts(self.situation(now)))

    def reasons(self, now: float, order_ids: Iterable[str]) -> dict[str, str]:
        """Return why each of these open orders runs where and when it does."""
        orders, situation = [self.book.open[name] for name in order_ids], self.situation(now)
        if all(order.state is OrderState.ASSEMBLING for order in orders):
            return {order.id: self.planner.reason_on_bench(situation, order) for order in orders}
        reasons = {one.order: one.reason for one in self.planner.forecasts(situation)}
        return {order.id: reasons[order.id] for order in orders}

    def obstacles(self, now: float) -> dict[str, str]:
        """Return why each open order that cannot end as things stand cannot."""
        availability = Availability(self.situation(now))
        return {o.id: why for o in self.book.open.values() if (why := availability.obstacle(o))}

    def incompatibilities(self) -> Iterator[str]:
        """Yield what the open orders need that the plant no longer has."""
        cobots = {cobot.id for cobot in self.plant.cobots}
        for order in self.book.open.values():
            if order.product not in self.plant.product:
                yield f"order {quote(order.id)} needs the product {quote(order.product)}"
            if order.state.at_cobot and order.cobot not in cobots:
                yield f"order {quote(order.id)} needs the cobot {quote(order.cobot)}"
            if order.worker and order.worker not in self.plant.worker:
                yield f"order {quote(order.id)} needs the worker {quote(order.worker)}"

    def _news(self, unavailable: Collection[str]) -> object:
        """Return a value that changes whenever a decision could come out differently."""
        supply = self.stock and (
            self.stock.deliveries,
            len(self.stock.trips),
            [part.received for part in self.stock.parts],
            [box.blocked for box in self.stock.boxes],
        )
        return self.book.replan_triggers, tuple(unavailable), supply

    def _plan_inputs(self) -> object:
        stock = self.stock
        return self._cobots(), stock and (stock.markets, stock.deliveries), self.book.changes

    def _plan_is_stale(self, overdue: bool) -> bool:
        """A long plan is slow to make and quick to repair, so it is kept for a few events."""
        book = self.book
        triggers = book.replan_triggers - self._triggers_at_plan + overdue
        tolerated = len(book.open) // _LONG_PLAN if book.picking or book.benches else 0
        return triggers > tolerated or self._plan_inputs() != self._planned_with

    def _renew_plan(self, now: float, replan: Callable[[Situation], None]) -> None:
        self._triggers_at_plan = self.book.replan_triggers
        self._planned_with = self._plan_inputs()
        replan(self.situation(now))

    def _next_wake(self, now: float) -> float:
        """Return the next release, start or end of a shift, or overrun of the work under way."""
        times = [roster.next_change(now) for roster in (self._worker_roster, self._cobot_roster)]
        times += [o.release for o in self._in_state(OrderState.QUEUED) if o.release > now]
        return min([*times, under_way.next_overdue(self.situation(now, self.book.under_way()))])

    def _order(self, order_id: str) -> Order:
        if order := self.book.find(order_id):
            return order
        raise RefusedError(Reason.UNKNOWN, f"There is no order {quote(order_id)}.")

    def _report_units(self, now: float, order: Order, known: int, news: OrderProgress) -> None:
        # An arm may have gone past a quantity that was lowered, and those parts are drawn too.
        most = self.book.quantity_before_cut.get(order.id, 0) if news.stage is Stage.PICK else 0
        units = min(news.units, max(order.quantity, most))
        waiting_for = None if order.state is OrderState.CANCELLING else news.waiting_for
        if units > known or (units == known and waiting_for != order.waiting_for):
            self.record(events.Progressed(now, order.id, units, waiting_for))

    def _report_pick(self, now: float, order: Order, news: OrderProgress) -> None:
        self._report_units(now, order, order.picked, news)
        if order.state is OrderState.CANCELLING:
            if news.stopped:
                self.record(events.OrderCancelled(now, order.id))
        elif news.units >= order.quantity:
            self.record(events.KitBuffered(now, order.id))
        elif news.failure:
            self.record(events.OrderFailed(now, order.id, news.failure))

    def _pace_sample(self, now: float, order: Order) -> float | None:
        # Done during a wait means that the wait was not what the book took it for.
        if order.held_since is not None or order.id in self.book.interrupted:
            return None
        worked = order.worked(now) - order.changeover
        standard = order.quantity * self.plant.product[order.product].assembly_time
        return worked / standard if worked > 0 else None

    def _in_state(self, state: OrderState) -> Iterator[Order]:
        return (order for order in self.book.open.values() if order.state is state)

    def _read_calendars(self) -> None:
        self._worker_roster = Roster(self.plant.worker_calendars, self.views.clock())
        self._cobot_roster = Roster(self.plant.cobot_calendars, self.views.clock())

    def _follow_shifts(self, now: float) -> None:
        away = self._worker_roster.off_shift(now)
        for worker in self.plant.workers:
            self._set_absent(now, worker.id, OFF_SHIFT, absent=worker.id in away)
        for cobot in sorted(self.book.off_shift ^ {*self._cobot_roster.off_shift(now)}):
            self.record(events.CobotShiftChanged(now, cobot, cobot in self.book.off_shift))

    def _cobots(self, *, off_shift: bool = False) -> tuple[str, ...]:
        """Return the cobots in working order that are on shift, or those that are off."""
        failures = self.book.failures_since_start
        return tuple(
            cobot.id
            for cobot in self.plant.cobots
            if failures[cobot.id] < FAILURES_BEFORE_HOLD and cobot.id not in self._unavailable
            if (cobot.id in self.book.off_shift) == off_shift
        )

    def _check_worker(self, worker: str) -> None:
        if worker not in self.plant.worker:
            message = f"There is no worker {quote(worker)}. {suggest(worker, self.plant.worker)}"
            raise RefusedError(Reason.UNKNOWN, message)

    def _set_absent(self, now: float, worker: str, why: str, *, absent: bool) -> None:
        if absent != (why in self.book.absences.get(worker, ())):
            self.record((events.WorkerLeft if absent else events.WorkerBack)(now, worker, why))

    def _give_kits(self, now: float) -> None:
        book = self.book
        for index, name in enumerate(self.plant.worker):
            if name in book.benches or name in book.absences:
                continue
            by_arrival = sorted(book.buffered, key=book.arrival.__getitem__)
            buffered = (book.open[kit] for kit in by_arrival)
            if kits := [order for order in buffered if order.worker in (name, None)]:
                situation = self.situation(now)
                availability, worker = Availability(situation), situation.workers[index]
                candidates = _most_urgent(o for o in kits if availability.can_assemble(name, o))
                if candidates and (kit := self._policy.assemble(situation, worker, candidates)):
                    changeover = self.plant.product[kit.product].changeover(worker.product)
                    self.record(events.AssemblyStarted(now, kit.id, name, changeover))

    def _give_picks(self, now: float) -> None:
        for cobot in (cobot for cobot in self._cobots() if cobot not in self.book.picking):
            if released := [o for o in self._in_state(OrderState.QUEUED) if o.release <= now]:
                situation = self.situation(now)
                availability = Availability(situation)
                candidates = _most_urgent(o for o in released if availability.can_pick(cobot, o))
                pick = self._policy.pick(situation, candidates) if candidates else None
                if pick and not another_cobot_is_sooner(situation, availability, cobot, pick.order):
                    self.record(events.PickStarted(now, pick.order.id, cobot, pick.worker))


def _most_urgent(orders: Iterable[Order]) -> list[Order]:
    waiting = list(orders)
    top = max((order.priority for order in waiting), default=0)
    return [order for order in waiting if order.priority == top]
