"""A study that is ready to run: every set-up built and checked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from cell_model.errors import InputError, Problem, count
from cell_model.files.map_file import map_of
from cell_model.files.order_file import read_orders
from cell_model.files.order_import import with_settings
from cell_model.files.order_options import NO_OPTIONS, OrderFileOptions
from cell_model.files.orders.reader import OrderLine
from cell_model.files.plant_file import read_plant
from cell_model.files.table_source import TableSource
from cell_model.files.tables.spelling import UNSTATED, Spelling
from cell_model.plant.plant import Plant
from cell_twin.report.wording import format_duration
from cell_twin.sim.scenario import Scenario
from cell_twin.study.costs import cost_of, cost_problems
from cell_twin.study.fingerprint import fingerprint
from cell_twin.study.grid import Axes, Point, read_grid, unknown
from cell_twin.study.measures import MEASURES, Measure
from cell_twin.study.run import Run
from cell_twin.study.study_file import Design, StudyFile, read_study_file
from cell_twin.study.variant import Variant, vary
from cobot_sim import reach

MOST_RUNS = 50_000

_MOST_FAILURES = 10


@dataclass(frozen=True)
class SetUp:
    """One point of the grid, with the label of its value on each axis."""

    values: dict[str, str]
    cost: float | None
    runs: tuple[Run, ...]


@dataclass(frozen=True)
class Study:
    """`axes` has the labels of each key of the grid. Every set-up is run with the same `seeds`."""

    name: str
    design: Design
    axes: dict[str, tuple[str, ...]]
    set_ups: tuple[SetUp, ...]
    seeds: range
    target: dict[Measure, float]
    inputs: tuple[Path, ...]
    notes: tuple[str, ...]

    @property
    def varied(self) -> list[str]:
        """The keys of the grid that have more than one value."""
        return [key for key, labels in self.axes.items() if len(labels) > 1]

    def runs(self) -> list[Run]:
        """Return each distinct run, all set-ups of one replication before the next replication."""
        rounds = zip(*(set_up.runs for set_up in self.set_ups), strict=True)
        return list({run.key: run for runs in rounds for run in runs}.values())


def read_study(
    path: Path,
    spelling: Spelling = UNSTATED,
    options: OrderFileOptions = NO_OPTIONS,
    /,
    **overrides: float | None,
) -> Study:
    """Read and check a study with all its set-ups, or raise InputError.

    `overrides` replace the file's duration, replications and seed.
    """
    file = read_study_file(path)
    design = file.design.changed(**{k: v for k, v in overrides.items() if v is not None})
    axes = read_grid(file)
    base = read_plant(file.path_of("plant"))
    if problems := reach.find_problems(base.plant):
        raise base.source.error(problems)
    table = TableSource(file.path_of("orders"), spelling) if design.orders else None
    options = with_settings(options, base.plant.order_files.settings())
    orders = read_orders(table, base.plant.catalogue, options) if table else None
    lines = orders.orders if orders else ()
    points = list(product(*axes.values()))
    if problems := list(_problems(design, axes, len(points), base.plant, lines)):
        raise file.source.error(problems)
    first = base.simulation.seed if design.seed is None else design.seed
    seeds = range(first, first + design.replications)
    variants = _variants(file, points, partial(vary, base, orders, map_of(base)))
    set_ups = tuple(_set_up(design, lines, seeds, variant) for variant in variants)
    target, scaled = _target(file.design, design.duration)
    return Study(
        name=design.name or base.plant.name,
        design=design,
        axes={key: tuple(choice.label for choice in choices) for key, choices in axes.items()},
        set_ups=set_ups,
        seeds=seeds,
        target=target,
        inputs=(path, base.source.path, *([orders.path] if orders else [])),
        notes=(*(orders.notes if orders else ()), *scaled, *_notes(design, set_ups)),
    )


def _problems(
    design: Design, axes: Axes, size: int, plant: Plant, lines: Sequence[OrderLine]
) -> Iterator[Problem]:
    if (runs := size * design.replications) > MOST_RUNS:
        fix = f"makes {runs:,} runs, and the limit is {MOST_RUNS:,}. Lower it, or shrink the grid."
        yield Problem(("replications",), fix)
    if not lines and not plant.lines:
        yield Problem(("orders",), "there are none, so nothing would be made. Name a file of some.")
    elif not lines and design.duration is None:
        yield Problem(("duration",), "is missing, and lines never end. Add one, such as 30d.")
    if design.cost:
        yield from cost_problems(design.cost, axes)
    for key, label in design.baseline.items():
        yield from unknown(axes, ("baseline", key), key, label)
    dated = any(line.due is not None for line in lines)
    for key, measured, needs in (
        ("makespan", lines, "orders"),
        ("lateness", dated, "orders with due times"),
        ("late_orders", dated, "orders with due times"),
        ("starved_time", plant.floor, "a plant with a floor"),
    ):
        if getattr(design.target, key) is not None and not measured:
            yield Problem(("target", key), f"is measured only for {needs}. Leave it out.")


def _variants(
    file: StudyFile, points: list[Point], build: Callable[[Point], Variant]
) -> list[Variant]:
    variants = []
    failures: list[tuple[Point, str]] = []
    for point in points:
        if any(all(choice in point for choice in cause) for cause, _ in failures):
            continue
        try:
            variants.append(build(point))
        except InputError:
            failures.append(_minimal_cause(point, build))
        if len(failures) == _MOST_FAILURES:
            break
    if failures:
        # A wrong key fails with each of its values. Report it once.
        found: dict[str, Point] = {}
        for cause, message in failures:
            found.setdefault(message, cause)
        raise file.source.error(_problem(cause, text) for text, cause in found.items())
    return variants


def _minimal_cause(point: Point, build: Callable[[Point], Variant]) -> tuple[Point, str]:
    """Return the fewest choices that still give a point's first problem, and their problems."""

    def problems(choices: Point) -> str:
        try:
            build(choices)
        except InputError as error:
            return str(error)
        return ""

    first = problems(point).splitlines()[0]
    for choice in point:
        others = tuple(other for other in point if other is not choice)
        if first in problems(others).splitlines():
            point = others
    return point, problems(point)


def _problem(cause: Point, message: str) -> Problem:
    text, *more = message.splitlines()
    if more:
        text += f" ({count(len(more), 'more problem')} with this.)"
    if not cause:
        return Problem(("plant",), text)
    text = text.removeprefix(f"{cause[-1].axis}: ")
    if len(cause) > 1:
        text = f"with {' and '.join(map(str, cause))}, {text}"
    return Problem(cause[-1].location, text)


def _set_up(design: Design, lines: Sequence[OrderLine], seeds: range, variant: Variant) -> SetUp:
    plant = variant.plant
    scenario = Scenario.from_lines(plant, variant.truth, lines, design.start, design.duration)
    digest = fingerprint(scenario, variant.policy)
    return SetUp(
        {choice.axis: choice.label for choice in variant.point},
        cost_of(design.cost, plant, variant.point) if design.cost else None,
        tuple(Run(scenario, variant.policy, digest, seed) for seed in seeds),
    )


def _target(design: Design, duration: float | None) -> tuple[dict[Measure, float], list[str]]:
    """Return the file's target, scaled to another duration if lines alone make the output."""
    given = {m: v for m in MEASURES if (v := getattr(design.target, m.key, None)) is not None}
    if design.orders or not given or not duration or design.duration in (None, duration):
        return given, []
    whole = design.duration or duration
    change = f"{format_duration(whole)} to {format_duration(duration)}"
    note = f"the target is scaled from the file's {change}."
    return {measure: round(v * duration / whole, 6) for measure, v in given.items()}, [note]


def _notes(design: Design, set_ups: tuple[SetUp, ...]) -> Iterator[str]:
    runs = [set_up.runs[0] for set_up in set_ups]
    if design.start is None and (starts := {r.scenario.start for r in runs if r.scenario.start}):
        later = " or later, with the shifts" if len(starts) > 1 else ""
        when = f"{min(starts):%a %Y-%m-%d %H:%M}{later}"
        yield f"the runs begin on {when}. Choose another time with 'start'."
    if alike := len(runs) - len({run.key for run in runs}):
        yield (
            f"the grid gives the same plant more than once, which saves {count(alike, 'set-up')}. "
            "Check that no key undoes another."
        )
