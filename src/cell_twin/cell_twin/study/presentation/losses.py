"""Each set-up's bottleneck, waits and devices, over its runs."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from cell_model.plant.routing import WORKER
from cell_model.state.figures import Figures, ResourceFigures
from cell_model.state.utilisation import Activity
from cell_twin.report.figure_wording import ACTIVITIES, OEE_TITLES, share_text
from cell_twin.report.markup import Markup, section, table, tag
from cell_twin.report.wording import format_duration
from cell_twin.study.findings import Findings, Row
from cell_twin.study.presentation import wording


def losses(findings: Findings) -> Iterator[Markup]:
    """Yield the report's sections, unless no set-up has worked on an order."""
    study = findings.study
    rows = {row: tag("span", wording.title(study, row)) for row in findings.rows if row.bottleneck}
    if not rows:
        return
    lost = {row: _mean_waits(row.runs) for row in rows}
    causes = [one for one in Activity if any(waits[one.value] for waits in lost.values())]
    cells = (
        (name, _bottleneck(row), *(format_duration(lost[row][one.value]) for one in causes))
        for row, name in rows.items()
    )
    titles = (tag("span", "set-up"), "bottleneck", *(ACTIVITIES[one] for one in causes))
    lead = "The bottleneck of most runs, and the mean time lost in a run by its cause."
    yield section("Bottlenecks and waits", lead, table("figures.study", titles, cells))
    if devices := [(name, *shares) for row, name in rows.items() for shares in _devices(row.runs)]:
        titles = (tag("span", "set-up"), "device", *OEE_TITLES)
        lead = "Means over the runs."
        yield section("Cobots and machines", lead, table("figures.study", titles, devices))


def _bottleneck(row: Row) -> str:
    runs = sum(run.bottleneck == row.bottleneck for run in row.runs)
    return f"{row.bottleneck}, in {runs} of {len(row.runs)} runs"


def _mean_waits(runs: list[Figures]) -> dict[str, float]:
    means: dict[str, float] = defaultdict(float)
    for run in runs:
        for wait in run.waits:
            means[wait.cause] += wait.seconds / len(runs)
    return means


def _devices(runs: list[Figures]) -> Iterator[tuple[str, ...]]:
    by_device: dict[str, list[ResourceFigures]] = defaultdict(list)
    for run in runs:
        for one in run.use:
            if one.kind != WORKER:
                by_device[one.id].append(one)
    for name, own in by_device.items():
        columns = zip(
            *((f.availability, f.performance, f.quality, f.oee) for f in own), strict=True
        )
        known = ([share for share in column if share is not None] for column in columns)
        yield name, *(share_text(fmean(shares) if shares else None) for shares in known)
