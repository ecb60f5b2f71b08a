"""Planning beside a running node, which never waits for it."""

import gc
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from cell_model.state.forecast import Outlook
from cell_scheduler.planning.planner import Planner
from cell_scheduler.planning.search import load_kernel
from cell_scheduler.policy import Situation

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
        self._asked = self._replan = self._compiled = self._closed = False
        self._closing = threading.Lock()
        self._failure: Exception | None = None
        self._start(self._work)
        if planner.searches:
            self._start(self._compile)

    def ask(self, situation: Situation, revision: int, *, replan: bool) -> None:
        """Ask for forecasts, after a search if `replan`."""
        with self._news:
            self._latest, self._asked = (situation, revision), True
            self._replan |= replan
            self._news.notify()

    def check(self) -> None:
        """Raise what has ended the planning, if anything has."""
        if self._failure:
            raise self._failure

    def close(self) -> None:
        """Make no more calls."""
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
            self._compiled = self._replan = True
            self._asked = self._latest is not None
            self._news.notify()

    def _work(self) -> None:
        costs = deque([0.0], maxlen=2)
        sizes: deque[int] = deque(maxlen=3)
        while True:
            with self._news:
                self._news.wait_for(lambda: self._asked or self._closed)
                if self._closed or self._latest is None:
                    return
                (situation, revision), replan = self._latest, self._replan
                self._asked = self._replan = False
            began = time.thread_time()
            if replan and self._planner.searches:
                self._planner.replan(situation, compiled=self._compiled)
                self._tell(self._on_plan)
            forecasts, demand = self._planner.forecasts(situation), self._planner.demand(situation)
            outlook = Outlook(revision, situation.now, forecasts, demand)
            self._tell(partial(self._on_outlook, outlook))
            costs.append(time.thread_time() - began)
            sizes.append(len(situation.orders))
            with self._news:
                self._news.wait_for(lambda: self._closed, rest_after(costs, sizes))
