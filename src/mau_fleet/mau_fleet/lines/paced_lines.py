"""Simulated paced lines, for the live cell and the twin alike."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from cell_model.state.supply import LineProgress
from mau_fleet.lines.production import LinePlan

_TIE = 1e-7


class LineRun:
    """One running line: its cycles so far, and how many more its parts cover."""

    def __init__(self, plan: LinePlan) -> None:
        self.plan, self.id, self.cycle_time = plan, plan.line.id, plan.line.cycle_time
        self.cycles = 0
        self.ends_at = 0.0
        """When the last cycle that was begun ends."""
        self.fed: LineRun | None = None
        self.feeders: list[LineRun] = []
        self.limit = 0
        """The first cycle that may lack parts."""
        self.starved_for = 0.0
        self._counted_at = 0
        self._levels = dict.fromkeys(plan.boxes, 0)

    def supply(self, cycles: int, levels: Mapping[str, int]) -> None:
        """Set the boxes' levels, as they were when `cycles` cycles had begun."""
        self._counted_at = cycles
        self._levels = dict(levels)
        self.limit = cycles + min(self.plan.cycles_covered(cycles, levels), default=10**18)

    def draw_parts(self) -> set[str]:
        """Draw the parts used so far, and return the stations that lack some for the next cycle."""
        plan = self.plan
        taken = plan.parts(self._counted_at, self.cycles)
        self.supply(self.cycles, {box: self._levels[box] - taken[box] for box in plan.boxes})
        covered = plan.cycles_covered(self.cycles, self._levels)
        return {station for station, n in zip(plan.stations, covered, strict=True) if n <= 0}

    def progress(self) -> LineProgress:
        """Return its report for the fleet."""
        return LineProgress(self.id, self.cycles, max(self.ends_at - self.cycle_time, 0.0))


class PacedLines:
    """A line begins a cycle once the last has ended, and every station has its parts.

    It also needs a unit from each line that feeds it, and room in the buffer of the one it feeds.
    """

    def __init__(self, plans: Iterable[LinePlan], now: float = 0.0) -> None:
        self.runs = {plan.line.id: LineRun(plan) for plan in plans}
        for run in self.runs.values():
            if run.plan.line.feeds:
                run.fed = self.runs[run.plan.line.feeds]
                run.fed.feeders.append(run)
        self.now = now
        self.starved: dict[str, float] = defaultdict(float)
        """By station, the seconds for which it has kept its line waiting for parts."""
        self.log: list[tuple[str, float, float, set[str]]] | None = None
        """If set, gets each cycle and wait: its line, start and end, and who lacked parts."""
        self._last_first = sorted(self.runs.values(), key=_depth)

    @property
    def output(self) -> int:
        """The units that have left the lines."""
        last = (run for run in self.runs.values() if run.fed is None)
        return sum(run.cycles - (run.ends_at > self.now + _TIE) for run in last)

    def advance(self, until: float) -> None:
        """Run on the parts in the boxes, up to and including the time `until`."""
        now, runs = self.now, self._last_first
        while True:
            soonest, waiting, due = math.inf, None, now + _TIE
            for run in runs:
                if run.ends_at <= due:
                    if run.fed is not None and run.cycles >= run.fed.cycles:
                        continue
                    if run.feeders and not _is_fed(run, due):
                        continue
                    if run.cycles >= run.limit and (stations := run.draw_parts()):
                        waiting = [*(waiting or ()), (run, stations)]
                        continue
                    run.cycles += 1
                    run.ends_at = now + run.cycle_time
                    if self.log is not None:
                        self.log.append((run.id, now, run.ends_at, set()))
                if run.ends_at < soonest:
                    soonest = run.ends_at
            if waiting:
                self._count_waits(waiting, now, max(min(soonest, until), now))
            if soonest > until + _TIE:
                self.now = until
                return
            now = soonest

    def _count_waits(
        self, waiting: list[tuple[LineRun, set[str]]], start: float, end: float
    ) -> None:
        for run, stations in waiting:
            run.starved_for += end - start
            for station in stations:
                self.starved[station] += end - start
            if self.log is not None:
                self.log.append((run.id, start, end, stations))


def _depth(run: LineRun) -> int:
    return 1 + _depth(run.fed) if run.fed else 0


def _is_fed(run: LineRun, now: float) -> bool:
    for feeder in run.feeders:
        if run.cycles >= feeder.plan.line.buffer + feeder.cycles - (feeder.ends_at > now):
            return False
    return True
