"""How the terminal and the report put a study into words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from cell_model.errors import count
from cell_twin.report.wording import format_duration
from cell_twin.study.findings import Findings, Row, Verdict
from cell_twin.study.intervals import Interval
from cell_twin.study.measures import OUTPUT, Measure, Unit
from cell_twin.study.run import Status
from cell_twin.study.study import Study

MINUS = "\N{MINUS SIGN}"

_MOST_NAMED = 3
_MOST_CAUSES = 6
_KILOMETRES_FROM = 10_000


def amount(measure: Measure, value: float, *, signed: bool = False) -> str:
    """Return a value with its unit, to a few digits."""
    size = abs(value)
    if measure.unit is Unit.SECONDS:
        text = format_duration(size)
    elif measure.unit is Unit.SHARE:
        text = f"{size:.2%}"
    elif measure.unit is Unit.METRES:
        text = f"{size:,.0f} m" if size < _KILOMETRES_FROM else f"{size / 1000:,.1f} km"
    else:
        text = f"{size:,.{0 if size >= 100 else 1}f}".removesuffix(".0")
    return (MINUS if value < 0 else "+" if signed and value else "") + text


def margin_of_error(measure: Measure, mean: Interval) -> str:
    """Return the half width, or nothing if there is none."""
    return "" if mean.half_width is None else f"± {amount(measure, mean.half_width)}"


def estimate(measure: Measure, mean: Interval) -> str:
    """Return a mean with its half width."""
    return f"{amount(measure, mean.mean)} {margin_of_error(measure, mean)}".strip()


def money(study: Study, cost: float | None) -> str:
    """Return a cost in the study's currency."""
    if cost is None or study.design.cost is None:
        return ""
    return f"{f'{cost:,.2f}'.removesuffix('.00')} {study.design.cost.currency or ''}".strip()


def title(study: Study, row: Row) -> str:
    """Return a set-up's name: its values for the keys that vary."""
    values = row.set_up.values
    named = ", ".join(f"{key} {values[key]}" for key in study.varied or values)
    return named or "the plant as it is"


def level(study: Study) -> str:
    """Return the confidence level."""
    return f"{study.design.confidence * 100:g}%"


def setting(study: Study) -> str:
    """Return the study's size, its seeds, and the values that all set-ups share."""
    seeds = study.seeds
    length = f" of {format_duration(study.design.duration)}" if study.design.duration else ""
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    size = f"{count(len(study.set_ups), 'set-up')}, {count(len(seeds), 'replication')}{length} each"
    fixed = [f"{key} {labels[0]}" for key, labels in study.axes.items() if len(labels) == 1]
    return f"{size}, {which}; {', '.join(fixed)}" if fixed else f"{size}, {which}"


def limit(measure: Measure, value: float) -> str:
    """Return one part of the target."""
    value = math.ceil(value * 10) / 10 if measure is OUTPUT else value
    return f"{'at least' if measure is OUTPUT else 'at most'} {amount(measure, value)}"


def answer(findings: Findings) -> Iterator[str]:
    """Yield the set-up to choose, and what qualifies that choice."""
    study = findings.study
    meeting = findings.having(Verdict.MEETS)
    wanted = " and ".join(f"{m.title} {limit(m, value)}" for m, value in study.target.items())
    unsure = findings.having(Verdict.UNSURE)
    if not study.target:
        yield "The study states no target, so no set-up is chosen. Add one, such as an output."
    elif cheapest := findings.cheapest:
        cost = cheapest.set_up.cost or 0.0
        yield f"Cheapest set-up that meets the target: {title(study, cheapest)}."
        yield f"It costs {money(study, cost)} and gives {_target_figures(study, cheapest)}."
        yield f"The target is {wanted}."
        if tied := [row for row in meeting if row is not cheapest and row.set_up.cost == cost]:
            yield f"At the same cost, these meet it too: {_titles(study, tied)}."
        unsure = [row for row in unsure if (row.set_up.cost or 0.0) < cost]
    elif meeting:
        yield f"These meet the target of {wanted}: {_titles(study, meeting)}."
        yield "The study states no costs, so none is the cheapest. Add them under 'cost'."
    else:
        yield f"No set-up {'is sure to meet' if unsure else 'meets'} the target of {wanted}."
        if nearest := findings.nearest:
            yield f"Nearest is {title(study, nearest)}, with {_target_figures(study, nearest)}."
    if unsure:
        which = "These cost less and may" if findings.cheapest else "These may"
        yield f"{which} meet it, which more replications would show: {_titles(study, unsure)}."


def method(study: Study) -> str:
    """Return how the intervals are to be read, and how they were used."""
    if len(study.seeds) == 1:
        judged = " The target is held against that one run." if study.target else ""
        return f"One replication has no interval, so chance may explain any difference.{judged}"
    judged = " A set-up meets the target if its whole interval does." if study.target else ""
    return f"Figures are means with {level(study)} Student's t intervals.{judged}"


def run_problems(findings: Findings) -> list[str]:
    """Return lines on stuck, failed and cut-off runs, with each set-up's first cause."""
    study = findings.study
    causes: dict[tuple[Status, str], list[Row]] = defaultdict(list)
    for row in findings.rows:
        for status in (Status.FAILED, Status.STUCK):
            if notes := [result.note for result in row.results if result.status is status]:
                causes[status, notes[0]] += [row] * len(notes)
    lines = [
        f"{count(len(rows), 'run')} {'got stuck' if status is Status.STUCK else 'failed'} "
        f"({_titles(study, list(dict.fromkeys(rows)))}): {note}"
        for (status, note), rows in causes.items()
    ]
    if (more := len(lines) - _MOST_CAUSES) > 0:
        lines[_MOST_CAUSES:] = [f"... and {count(more, 'more cause')}; runs.csv has them all."]
    cut_off = [
        row
        for row in findings.rows
        if row.set_up.runs[0].scenario.orders
        and any(one.status is Status.OK and "makespan" not in one.figures for one in row.results)
    ]
    if cut_off:
        lines.append(f"Time ran out with orders open, so no makespan: {_titles(study, cut_off)}.")
    return lines


def _target_figures(study: Study, row: Row) -> str:
    return " and ".join(f"{m.title} {estimate(m, row.means[m])}" for m in study.target)


def _titles(study: Study, rows: Sequence[Row]) -> str:
    more = len(rows) - _MOST_NAMED
    named = "; ".join(title(study, row) for row in rows[:_MOST_NAMED])
    return f"{named}; and {more:,} more" if more > 0 else named
