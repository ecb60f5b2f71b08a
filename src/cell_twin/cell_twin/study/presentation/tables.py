"""A study as tables: two in CSV, and a short one for the terminal."""

from collections.abc import Iterable, Sequence

from cell_model.files.csv_text import UTF8_MARK, Value, csv_lines
from cell_twin.study.findings import Findings, Means
from cell_twin.study.measures import Measure
from cell_twin.study.presentation import wording
from cell_twin.study.run import Status

_ENDS = ("", "_low", "_high")
_IN_THE_TERMINAL = ("output", "makespan", "lateness", "starved_time", "mau_use", "distance")


def set_up_table(findings: Findings) -> str:
    """Return a row for each set-up, with its intervals and those of its paired differences."""
    measures = findings.measures
    header = [*findings.study.axes, "cost", "verdict", "cheapest", "baseline"]
    header += [f"runs_{status.value}" for status in Status]
    header += [f"{m.key}{kind}{end}" for kind in ("", "_diff") for m in measures for end in _ENDS]
    rows: list[list[Value]] = [
        [
            *row.set_up.values.values(),
            *(row.set_up.cost, row.verdict.value),
            *(row is findings.cheapest, row is findings.baseline),
            *(sum(result.status is status for result in row.results) for status in Status),
            *_ends(measures, row.means),
            *_ends(measures, findings.differences(row)),
            row.bottleneck,
        ]
        for row in findings.rows
    ]
    return _csv([[*header, "bottleneck"], *rows])


def run_table(findings: Findings) -> str:
    """Return a row for each run."""
    study = findings.study
    keys = list(dict.fromkeys([m.key for m in findings.measures] + [m.key for m in study.target]))
    rows: list[list[Value]] = [
        [
            *(*row.set_up.values.values(), seed, one.status.value),
            *(*map(one.figures.get, keys), one.note, one.bottleneck),
        ]
        for row in findings.rows
        for seed, one in zip(study.seeds, row.results, strict=True)
    ]
    return _csv([[*study.axes, "seed", "status", *keys, "note", "bottleneck"], *rows])


def short_table(findings: Findings) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows of the main measures."""
    study = findings.study
    shown = [m for m in findings.measures if m.key in _IN_THE_TERMINAL or m in study.target]
    limits = ["bottleneck"] if any(row.bottleneck for row in findings.rows) else []
    rows = [
        [
            *(row.set_up.values[key] for key in study.varied),
            *([wording.money(study, row.set_up.cost)] if study.design.cost else []),
            "cheapest" if row is findings.cheapest else row.verdict.value,
            *(wording.estimate(m, row.means[m]) if m in row.means else "" for m in shown),
            *([row.bottleneck or ""] if limits else []),
        ]
        for row in findings.rows
    ]
    costs = ["cost"] if study.design.cost else []
    return [*study.varied, *costs, "verdict", *(m.title for m in shown), *limits], rows


def _ends(measures: Sequence[Measure], means: Means) -> Iterable[float | None]:
    for mean in map(means.get, measures):
        yield mean.mean if mean else None
        yield from (mean.low, mean.high) if mean and mean.half_width is not None else (None, None)


def _csv(rows: Iterable[Sequence[Value]]) -> str:
    text = csv_lines(rows)
    return text if text.isascii() else UTF8_MARK + text
