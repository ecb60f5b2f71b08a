"""Who is on shift, without working the calendar out anew at every event."""

import math

from cell_model.plant import Plant
from cell_model.shifts import Span


class Roster:
    """Answers for a time that never runs backwards."""

    def __init__(self, plant: Plant, epoch: float) -> None:
        self._plant, self._epoch = plant, epoch
        self._spans: dict[str, Span] = {}

    def on_shift(self, worker: str, now: float) -> bool:
        """Return whether the plant's shifts have a worker at their bench."""
        return self._span(worker, now)[0] <= now

    def next_edge(self, worker: str, now: float) -> float:
        """Return when that may next change, or infinity."""
        start, end = self._span(worker, now)
        return end if start <= now else start

    def _span(self, worker: str, now: float) -> Span:
        if worker not in self._spans or self._spans[worker][1] <= now:
            spans = self._plant.working_spans(worker, now, self._epoch)
            self._spans[worker] = next(spans, (math.inf, math.inf))
        return self._spans[worker]
