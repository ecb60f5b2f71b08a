"""Planning trips beside the running fleet node."""

import threading
from collections.abc import Callable, Hashable, Sequence

from cell_model.plant.supply_rules import SupplyRules
from mau_fleet.planning.planner import load_kernel, plan_trips
from mau_fleet.planning.problem import Job, Routes, Site, Start

_FEW_JOBS = 3
"""So many are planned at once and in plain Python, which spares a small cell Numba's memory."""


class PlanningThread:
    """A planner that answers a larger problem when it is asked again, after `on_answer`.

    If the problem has changed by then, the new one is planned at once. On a busy floor every
    answer might otherwise come too late.
    """

    def __init__(self, rules: SupplyRules, on_answer: Callable[[], None]) -> None:
        self._rules, self._on_answer = rules, on_answer
        self._answers: dict[Hashable, Routes | Exception] = {}
        self._awaited: Hashable = None
        self._lock = threading.Lock()
        self._busy = self._asked = self._closed = self._compiled = False
        self._compiler = threading.Thread(target=self._compile, daemon=True)

    def __call__(self, site: Site, starts: Sequence[Start], jobs: Sequence[Job]) -> Routes | None:
        """Return the routes, or None while they are being planned."""
        if len(jobs) <= _FEW_JOBS and self._rules.method == "best":
            return plan_trips(site, starts, jobs, self._rules, compiled=False)
        # The times move on between the question and its answer, which holds all the same.
        key = (site, *(start[:-1] for start in starts), *(job[:-1] for job in jobs))
        answer = self._answers.get(key)
        if isinstance(answer, Exception):
            raise answer
        if answer is not None:
            if key == self._awaited:
                self._awaited = None
            return answer
        if self._awaited and not self._busy and self._awaited != key:
            rules = self._rules.changed(method="best")
            return plan_trips(site, starts, jobs, rules, compiled=self._compiled)
        self._asked = True
        if not self._awaited:
            self._busy = True
            self._awaited = key
            threading.Thread(target=self._plan, args=(key, site, starts, jobs), daemon=True).start()
        return None

    def end_round(self) -> None:
        """Forget the answers, unless this round of dispatching has still waited for one."""
        if not self._asked and not self._busy:
            self._answers.clear()
            self._awaited = None
        self._asked = False

    def close(self) -> None:
        """Make no more calls."""
        with self._lock:
            self._closed = True

    def _compile(self) -> None:
        load_kernel()
        self._compiled = True

    def _plan(
        self, key: Hashable, site: Site, starts: Sequence[Start], jobs: Sequence[Job]
    ) -> None:
        try:
            routes = plan_trips(site, starts, jobs, self._rules, compiled=self._compiled)
            self._answers[key] = routes
        except Exception as error:
            self._answers[key] = error
        if self._compiler.ident is None:
            self._compiler.start()
        self._busy = False
        with self._lock:
            if not self._closed:
                self._on_answer()
