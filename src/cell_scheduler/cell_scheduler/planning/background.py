"""Planning beside a running node, which never waits for it."""

import gc
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Protocol

from cell_model.state.forecast import Demand, Outlook
from cell_scheduler.planning.planner import MANY_TASKS, Planner
from cell_scheduler.policy import Situation
from cell_scheduler.search.improve import load_kernel

_QUICK, _REST = 0.05, 8
"""Rounds that take longer than `_QUICK` seconds are followed by a rest, so many times the excess.

Forecasts for a long book are costly to make and to read, and would crowd out news of orders.
"""

_FLOOD, _FLOOD_REST = 3, 1.0
"""So many new orders in each of two rounds earn a rest of so many seconds: more are coming."""


def rest_after(costs: Sequence[float], sizes: Sequence[int]) -> float:
    """Return the seconds to rest, from the last two rounds' costs and the last three's orders.

    One slow round earns none: it may have paid for an import or a garbage collection.
    """
    flood = sum(after - before >= _FLOOD for before, after in pairwise(sizes)) == 2
    return max(_REST * (min(costs) - _QUICK), _FLOOD_REST if flood else 0.0)


class Planning(Protocol):
    """Where the scheduler's node has its searches and forecasts made."""

    def replan(self, situation: Situation) -> None:
        """Have the plan improved, at the latest before the next forecasts."""

    def forecast(self, situation: Situation, revision: int, *, new_demand: bool) -> None:
        """Have an outlook published. It keeps the last one's demand unless told otherwise."""

    def check(self) -> None:
        """Raise what has ended the planning, if anything has."""

    def close(self) -> None:
        """Make no more calls."""


class Background:
    """Works on the newest situation that it was given, and skips those that it had no time for.

    It calls `on_plan` when the policy has a new plan or planning has failed, and `on_outlook` with
    the forecasts, both on its own thread. Until the kernel is loaded, the plain search stands in.
    """

    def __init__(
        self, planner: Planner, on_plan: Callable[[], None], on_outlook: Callable[[Outlook], None]
    ) -> None:
        self._planner, self._on_plan, self._on_outlook = planner, on_plan, on_outlook
        self._news = threading.Condition()
        self._latest: tuple[Situation, int] | None = None
        self._replan_next = False
        """Set on the node's thread, and handed over with the next situation."""
        self._asked = False
        self._replan = False
        self._new_demand = False
        self._compiling = planner.searches
        planner.may_compile = False
        self._closed = False
        self._closing = threading.Lock()
        self._failure: Exception | None = None
        self._start(self._work)
        if planner.searches:
            self._start(self._compile)

    def replan(self, situation: Situation) -> None:
        """Have the next forecasts preceded by a search."""
        self._replan_next = True

    def forecast(self, situation: Situation, revision: int, *, new_demand: bool) -> None:
        """Hand the situation to the planning thread."""
        with self._news:
            self._latest = (situation, revision)
            self._asked = True
            self._replan |= self._replan_next
            self._new_demand |= new_demand
            self._news.notify()
        self._replan_next = False

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def close(self) -> None:
        with self._closing, self._news:
            self._closed = True
            self._news.notify()

    def _start(self, job: Callable[[], None]) -> None:
        def run() -> None:
            try:
                job()
            except Exception as error:
                self._failure = error
                self._tell(self._on_plan)

        # A daemon, so that Ctrl-C does not wait for the compiler.
        threading.Thread(target=run, daemon=True).start()

    def _tell(self, call: Callable[[], None]) -> None:
        with self._closing:
            if not self._closed:
                call()

    def _compile(self) -> None:
        load_kernel()
        # Numba has brought so many objects that each full collection would stall the node.
        gc.freeze()
        with self._news:
            self._planner.may_compile = self._replan = True
            self._asked = self._latest is not None
            self._news.notify()

    def _compile_for(self, situation: Situation) -> None:
        """Have the kernel loaded once there are many tasks, also for a policy with no search."""
        if not self._compiling:
            tasks = sum(batches.open_tasks for batches in situation.shop.batches.values())
            if tasks >= MANY_TASKS:
                self._compiling = True
                self._start(self._compile)

    def _work(self) -> None:
        costs = deque([0.0], maxlen=2)
        sizes: deque[int] = deque(maxlen=3)
        demand: tuple[Demand, ...] = ()
        while True:
            with self._news:
                self._news.wait_for(lambda: self._asked or self._closed)
                if self._closed or self._latest is None:
                    return
                situation, revision = self._latest
                replan = self._replan
                new_demand = self._new_demand or replan
                self._asked = self._replan = self._new_demand = False
            self._compile_for(situation)
            began = time.thread_time()
            if replan and self._planner.searches:
                self._planner.replan(situation)
                self._tell(self._on_plan)
            if new_demand:
                demand = self._planner.demand(situation)
            forecasts, tasks = self._planner.outlook(situation)
            outlook = Outlook(revision, situation.now, forecasts, demand, tasks)
            self._tell(partial(self._on_outlook, outlook))
            costs.append(time.thread_time() - began)
            sizes.append(len(situation.orders))
            with self._news:
                self._news.wait_for(lambda: self._closed, rest_after(costs, sizes))
