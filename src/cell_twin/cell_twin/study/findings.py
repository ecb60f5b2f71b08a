"""What the runs of a study show: each set-up's intervals, and the one to choose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from statistics import mode

from cell_model.state.figures import Figures
from cell_twin.study.intervals import Interval, interval
from cell_twin.study.measures import MEASURES, OUTPUT, Measure
from cell_twin.study.run import Result, Status
from cell_twin.study.study import SetUp, Study

Means = dict[Measure, Interval]


class Verdict(str, Enum):
    """A set-up against the target. It is unsure if the limit lies within its interval."""

    MEETS = "meets"
    UNSURE = "unsure"
    MISSES = "misses"
    STUCK = "stuck"
    FAILED = "failed"
    NO_TARGET = "ran"


@dataclass(frozen=True, eq=False)
class Row:
    """A set-up with its results, in the order of the seeds."""

    set_up: SetUp
    results: tuple[Result, ...]
    means: Means
    verdict: Verdict

    @property
    def runs(self) -> list[Figures]:
        """The plant's figures of each run that has them."""
        return [result.details for result in self.results if result.details]

    @property
    def bottleneck(self) -> str | None:
        """The bottleneck of most runs."""
        names = [run.bottleneck for run in self.runs if run.bottleneck]
        return mode(names) if names else None


class Findings:
    """The rows of a study whose runs all have a result."""

    def __init__(self, study: Study, results: Mapping[str, Result]) -> None:
        self.study = study
        self.rows = [self._row(set_up, results) for set_up in study.set_ups]
        self.measures = [m for m in MEASURES if self._is_shown(m)]

    def having(self, *verdicts: Verdict) -> list[Row]:
        """Return the rows with one of the verdicts."""
        return [row for row in self.rows if row.verdict in verdicts]

    @cached_property
    def cheapest(self) -> Row | None:
        """The cheapest row that meets the target, if costs are given. Ties go to the best."""
        rows = self.having(Verdict.MEETS) if self.study.design.cost else []
        return min(rows, key=lambda row: (row.set_up.cost, self._shortfalls(row)), default=None)

    @cached_property
    def nearest(self) -> Row | None:
        """The row whose means come nearest to the target, if no row meets it."""
        if self.having(Verdict.MEETS):
            return None
        rows = self.having(Verdict.UNSURE) or self.having(Verdict.MISSES)
        rows = [row for row in rows if row.means.keys() >= self.study.target.keys()]
        return min(
            rows, key=lambda row: (max(self._shortfalls(row)), row.set_up.cost), default=None
        )

    @cached_property
    def baseline(self) -> Row:
        """The row that others are compared with: the file's choice, or the cheapest or first."""
        wanted = self.study.design.baseline.items()
        rows = [row for row in self.rows if wanted <= row.set_up.values.items()]
        preferred = (self.cheapest, self.nearest, *(row for row in rows if row.means))
        return next((row for row in preferred if row and row in rows), rows[0])

    def differences(self, row: Row) -> Means:
        """Return a row's figures less the baseline's, paired by seed."""
        pairs = [
            (ours.figures, theirs.figures)
            for ours, theirs in zip(row.results, self.baseline.results, strict=True)
            if ours.figures and theirs.figures
        ]
        return self._means([{k: a[k] - b[k] for k in a.keys() & b.keys()} for a, b in pairs])

    def _is_shown(self, measure: Measure) -> bool:
        means = [row.means[measure].mean for row in self.rows if measure in row.means]
        return any(means) if measure.only_if_any else bool(means)

    def _row(self, set_up: SetUp, results: Mapping[str, Result]) -> Row:
        own = tuple(results[run.key] for run in set_up.runs)
        means = self._means([result.figures for result in own if result.figures])
        return Row(set_up, own, means, self._verdict(own, means))

    def _means(self, samples: Sequence[Mapping[str, float]]) -> Means:
        """Return the measures that all runs have. A mean of only some runs would be biased."""
        return {
            measure: interval([one[measure.key] for one in samples], self.study.design.confidence)
            for measure in MEASURES
            if samples and all(measure.key in one for one in samples)
        }

    def _verdict(self, results: Sequence[Result], means: Means) -> Verdict:
        for status in (Status.FAILED, Status.STUCK):
            if any(result.status is status for result in results):
                return Verdict(status.value)
        if not (target := self.study.target):
            return Verdict.NO_TARGET
        if not means.keys() >= target.keys():
            return Verdict.MISSES
        ends_within_limit = [
            [_shortfall(m, end, limit) <= 0 for end in (means[m].low, means[m].high)]
            for m, limit in target.items()
        ]
        if all(map(all, ends_within_limit)):
            return Verdict.MEETS
        return Verdict.UNSURE if all(map(any, ends_within_limit)) else Verdict.MISSES

    def _shortfalls(self, row: Row) -> list[float]:
        return [
            _shortfall(m, row.means[m].mean, limit) if m in row.means else math.inf
            for m, limit in self.study.target.items()
        ]


def _shortfall(measure: Measure, value: float, limit: float) -> float:
    """Return how far a value is on the wrong side of its limit, as a share of that."""
    return (limit - value if measure is OUTPUT else value - limit) / (limit or 1)
