"""`cell simulate` on the file of a welding or a machining cell."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cell_bringup.commands import output
from cell_bringup.commands.offline.plan_cycles import read_machining_cell, read_welding_cell
from cell_bringup.commands.output import say
from cell_model.errors import InputError
from cell_model.files.tables.spelling import Spelling

if TYPE_CHECKING:
    from cell_twin.cycles.results import Spread

_DEFAULT_CYCLES = 10_000
_LEAST_CYCLES = 20
_DEFAULT_EVENTS = 10**6
_MOST_EVENTS = 10**8


@dataclass(frozen=True)
class Options:
    """The options that go with such a file, as given."""

    plan: Path | None
    point: int | None
    cycles: int | None
    variation: float | None
    duration: float | None
    seed: int
    spelling: Spelling


@dataclass(frozen=True)
class _Results:
    lines: list[str]
    figures: "dict[str, Spread]"
    seconds: Sequence[float]
    more: dict[str, object]


def kind_of(file: Path) -> str | None:
    """Return "welding" or "machining", or None for what should be a plant."""
    from cell_model.files.table_source import TABLE_SUFFIXES

    if file.suffix.lower() in (".npz", *TABLE_SUFFIXES):
        return "welding"
    start = b""
    with suppress(OSError), file.open("rb") as opened:
        start = opened.read(2**16).replace(b"\0", b"") if file.is_file() else b""
    if not re.match(rb"\W*\{", start) or b'"version"' in start:
        return None
    if re.search(rb'"(front|assignment)"\s*:', start):
        raise InputError(f"{file}: is a plan. Name the cell's file, and this one with --plan.")
    if re.search(rb'"operations"\s*:', start):
        return "machining"
    return "welding" if re.search(rb'"(processing|setup|jobs)"\s*:', start) else None


def simulate(
    kind: str, file: Path, options: Options, report: Path | None, *, as_json: bool
) -> None:
    """Simulate a plan for the cell in a file, and print the results."""
    from cell_twin.cycles import pages, wording

    played = (_welding if kind == "welding" else _machining)(file, options)
    if report:
        page = pages.played_page(file.name, played.lines, played.figures, played.seconds)
        output.write_file("--report", report, page)
    if as_json:
        figures = {name: asdict(spread) for name, spread in played.figures.items()}
        output.print_json({"cycles": len(played.seconds), **figures, **played.more})
    else:
        say(*played.lines, "", output.format_table(*wording.spread_table(played.figures), left=1))
    output.print_report_path(report, as_json=as_json)


def _welding(file: Path, options: Options) -> _Results:
    from cell_scheduler.welding import plan_welding
    from cell_twin.cycles import plan_file, welding
    from cell_twin.cycles.results import spread

    variation = options.variation or 0.0
    if options.point is not None:
        raise InputError("--point: a welding plan has no front. Leave it out.")
    if not (variation == 0 or 1e-6 <= variation <= 2):
        raise InputError(f"--variation: {variation:g} is out of range. Give 0 to 2, such as 0.1.")
    with output.compiling():
        cell = read_welding_cell(file, options.spelling)
        plan = plan_file.welding_plan(options.plan, cell) if options.plan else plan_welding(cell)
    cycles = _cycles(options, plan.cycle_time, 2 * len(cell))
    seconds = welding.play(cell.tasks(plan.order, plan.assignment), cycles, variation, options.seed)
    how = f"times that vary by {variation:.0%}" if variation else "exact times; try --variation 0.1"
    lines = [f"Played {cycles:,} welding cycles, with {how}."]
    return _Results(lines, {"cycle_time": spread(plan.cycle_time, seconds)}, seconds, {})


def _machining(file: Path, options: Options) -> _Results:
    from cell_scheduler.machining import plan_machining
    from cell_twin.cycles import machining, plan_file
    from cell_twin.cycles.results import spread

    if options.variation is not None:
        raise InputError("--variation: a machining cell varies by its breakdowns. Leave it out.")
    cell = read_machining_cell(file, breakdowns=not options.plan)
    if options.plan:
        points, knee = plan_file.machining_plans(options.plan, cell)
    else:
        front = plan_machining(cell)
        points, knee = front.front, front.knee
    at = knee if options.point is None else options.point
    if not 0 <= at < len(points):
        raise InputError(f"--point: {at} is not on the front. Give 0 to {len(points) - 1}.")
    point = points[at]
    shocks = cell.wear(cell.work, max(point.speed)) * cell.shocks / cell.shock_period
    events = 20 + len(cell.operations) + shocks
    if events * _LEAST_CYCLES > _MOST_EVENTS:
        raise InputError(
            f"{file}: shocks: {shocks:,.0f} for each part are too many to play. "
            "Write fewer, or a longer shock_period."
        )
    cycles = _cycles(options, point.cycle_time, events)
    run = machining.play(cell, [machining.work_of(cell, point)], cycles, options.seed)
    available = 1 - run.downtime / math.fsum(run.seconds)
    remark = ", the knee" if at == knee and len(points) > 2 else ""
    lines = [
        f"Played {cycles:,} cycles of point {at}{remark}.",
        f"Stops: {run.upkeeps:,} for upkeep and {run.repairs:,} for repair.",
        f"Availability was {available:.2%}, against {point.availability:.2%} planned.",
    ]
    figures = {
        "cycle_time": spread(point.cycle_time, run.seconds),
        "cost": spread(point.cost, run.costs),
    }
    availability = {"planned": point.availability, "mean": available}
    stops = {"upkeeps": run.upkeeps, "repairs": run.repairs}
    more = {"point": at, "availability": availability, **stops}
    return _Results(lines, figures, run.seconds, more)


def _cycles(options: Options, cycle_time: float, events: float) -> int:
    """Return how many cycles to simulate, given the simulation events that one cycle takes."""
    if options.cycles is not None and options.duration is not None:
        raise InputError("--cycles: the duration says how many already. Give one of the two.")
    cycles = options.cycles
    if options.duration is not None:
        cycles = int(min(options.duration / (cycle_time or 1e-9), 1e15))
    elif cycles is None:
        cycles = max(min(_DEFAULT_CYCLES, int(_DEFAULT_EVENTS / events)), _LEAST_CYCLES)
    most = min(int(_MOST_EVENTS / events), 10**7)
    if not _LEAST_CYCLES <= cycles <= most:
        raise InputError(
            f"{'--duration' if options.duration else '--cycles'}: {cycles:,} cycles are out of "
            f"range. This cell can be played for {_LEAST_CYCLES} to {most:,}."
        )
    return cycles
