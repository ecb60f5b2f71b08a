"""The paced lines, run only as far as each decision needs them."""

import math
from dataclasses import replace

from cell_model.state.utilisation import Activity, Span
from cell_twin.sim.timeline import Kind, Resource
from mau_fleet.fleet import Fleet
from mau_fleet.lines.paced_lines import LineRun, PacedLines


class Lines:
    """Tells the fleet of cycles, and the lines of deliveries. Spans are kept up to `detail`.

    The lines go on from the cycles that the fleet has booked by `start`.
    """

    def __init__(self, fleet: Fleet, start: float, detail: float) -> None:
        self._fleet = fleet
        self._detail = detail
        self.paced = PacedLines(fleet.depletion.plans.values(), start)
        self._log = self.paced.log = []
        self._runs = list(self.paced.runs.values())
        for run in self._runs:
            if booked := fleet.ledger.lines.get(run.id):
                run.cycles = booked[0]
                run.ends_at = booked[1] + run.cycle_time
                self._log.append((run.id, start, run.ends_at, set()))
            run.supply(run.cycles, fleet.ledger.boxes)
        self._booked = [run.cycles for run in self._runs]
        self._worked_before = {run.id: _worked(run, start) for run in self._runs}
        self._output_before = self.paced.output
        self.advance(start)

    @property
    def output(self) -> int:
        """The units that have left the lines since the start."""
        return self.paced.output - self._output_before

    def advance(self, now: float) -> None:
        """Run up to a time, and tell the fleet of the cycles begun."""
        if self.paced.log is not None and now > self._detail:
            self.paced.advance(self._detail)
            self.paced.log = None
        self.paced.advance(now)
        for index, run in enumerate(self._runs):
            if run.cycles > self._booked[index]:
                self._booked[index] = run.cycles
                self._fleet.follow_line(run.progress())

    def resupply(self, now: float) -> None:
        """Give the lines their boxes' counts after a delivery."""
        ledger = self._fleet.ledger
        for run in self._runs:
            if not ledger.refilled.isdisjoint(run.plan.boxes):
                run.supply(run.cycles, ledger.boxes)
        if any(run.ends_at <= now for run in self._runs):
            self.advance(now)

    def resources(self, end: float) -> list[Resource]:
        """Return each line's record. It is idle while it waits for another line."""
        found = []
        for run in self._runs:
            working = _worked(run, end) - self._worked_before[run.id]
            totals = {
                Activity.ASSEMBLING: working,
                Activity.WAITING_FOR_PARTS: run.starved_for,
                Activity.IDLE: round(end - working - run.starved_for, 3),
            }
            spans = self._spans(run.id, min(end, self._detail))
            found.append(Resource(run.id, Kind.LINE, spans, totals))
        return found

    def _spans(self, line: str, until: float) -> tuple[Span, ...]:
        spans: list[Span] = []
        for name, start, end, stations in self._log:
            if name != line or start >= min(end, until):
                continue
            activity = Activity.WAITING_FOR_PARTS if stations else Activity.ASSEMBLING
            subject = ", ".join(sorted(stations)) or None
            span = Span(start, min(end, until), activity, None, subject)
            if spans and spans[-1].subject == subject and math.isclose(spans[-1].end, start):
                span = replace(span, start=spans.pop().start)
            spans.append(span)
        return tuple(spans)


def _worked(run: LineRun, until: float) -> float:
    return run.cycles * run.cycle_time - max(run.ends_at - until, 0.0)
