"""`cell simulate`."""

import time
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import simulate_cycles
from cell_bringup.commands.options import (
    Columns,
    DateOrder,
    Decimal,
    Encoding,
    OrdersPath,
    ReportPath,
    SkipUnknown,
    order_options,
)
from cell_bringup.commands.output import (
    AsJson,
    check_writable,
    point_to,
    print_json,
    print_table,
    say,
    write_output,
)
from cell_bringup.commands.run import PolicyName
from cell_model.errors import InputError, quote
from cell_model.files.spelling import Spelling

if TYPE_CHECKING:
    from cell_twin.sim.outcome import Outcome
    from cell_twin.sim.scenario import Scenario

_PROGRESS_PERIOD = 3.0
_LINES_DURATION = 86400.0


def simulate(
    plant: Annotated[
        Path,
        typer.Argument(metavar="PLANT", help="The plant file, or a welding or machining file."),
    ],
    orders: OrdersPath = None,
    policy: PolicyName = None,
    seed: Annotated[
        int | None, typer.Option(help="For all random draws. By default the plant's.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="D", help="Stop after this long, such as 8h or 30d.")
    ] = None,
    report: ReportPath = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Run every policy on the same random draws.")
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="When the run begins, such as '2027-04-05 06:00'."),
    ] = None,
    supply: Annotated[
        str | None, typer.Option(metavar="P", help="The supply policy: predictive or threshold.")
    ] = None,
    threshold: Annotated[
        int | None, typer.Option(metavar="PARTS", help="Every box's threshold.")
    ] = None,
    shelves: Annotated[int | None, typer.Option(metavar="N", help="Shelves on every MAU.")] = None,
    maus: Annotated[int | None, typer.Option(metavar="N", help="How many MAUs there are.")] = None,
    plan: Annotated[
        Path | None,
        typer.Option(
            help="Welding, machining: what cell plan --json printed. By default the best."
        ),
    ] = None,
    point: Annotated[
        int | None,
        typer.Option(metavar="N", help="Machining: the front's point. By default its knee."),
    ] = None,
    cycles: Annotated[
        int | None, typer.Option(metavar="N", help="Welding, machining: how many cycles to play.")
    ] = None,
    variation: Annotated[
        float | None, typer.Option(help="Welding: every time's coefficient of variation.")
    ] = None,
    encoding: Encoding = None,
    dates: DateOrder = None,
    decimal: Decimal = None,
    column: Columns = None,
    skip_unknown: SkipUnknown = False,
    as_json: AsJson = False,
) -> None:
    """Run a plant and its orders on the twin, to see a shift before it starts."""
    limit = None if duration is None else read_duration(duration)
    spelling = Spelling.named(encoding, dates, decimal)
    if report:
        check_writable("--report", report, (plant, orders, plan))
    if kind := simulate_cycles.kind_of(plant):
        _refuse(
            f"a {kind} cell", orders=orders, policy=policy, compare=compare or None, start=start
        )
        _refuse(f"a {kind} cell", supply=supply, threshold=threshold, shelves=shelves, maus=maus)
        _refuse(f"a {kind} cell", column=column or None, skip_unknown=skip_unknown or None)
        options = simulate_cycles.Options(
            plan, point, cycles, variation, limit, seed or 0, spelling
        )
        simulate_cycles.simulate(kind, plant, options, report, as_json=as_json)
        return
    _refuse("a plant", plan=plan, point=point, cycles=cycles, variation=variation)

    from cell_bringup.settings import read_inputs
    from cell_model.plant.what_if import WhatIf
    from cell_scheduler.policies import DEFAULT_POLICY, policy_named, policy_names
    from cell_twin.sim.scenario import Scenario

    policy = policy or DEFAULT_POLICY
    policy_named(policy)
    begin = None if start is None else _read_start(start)
    inputs = read_inputs(plant, orders, spelling, order_options(column, skip_unknown))
    for note in inputs.notes:
        say(f"Note: {note}", aside=True)
    model = WhatIf(supply, threshold, shelves, maus).apply(inputs.plant_file.plant)
    lines = inputs.order_file.orders if inputs.order_file else ()
    if model.lines and not lines and limit is None:
        limit = _LINES_DURATION
        say("Note: the lines run for a day. Choose another time with --duration.", aside=True)
    scenario = Scenario.from_lines(model, inputs.plant_file.simulation, lines, begin, limit)
    scenario = scenario if seed is None else scenario.seeded(seed)
    if scenario.start and not begin:
        when = f"{scenario.start:%a %Y-%m-%d %H:%M}"
        say(f"Note: the run begins on {when}. Choose another time with --start.", aside=True)
    outcome = _run(scenario, policy)
    others = (name for name in policy_names() if name != policy)
    compared = [outcome, *(_run(scenario, name) for name in others)] if compare else []
    if report:
        from cell_twin.report.page import page

        # First, since a reader of the output may hang up half way.
        write_output("--report", report, page(outcome, compared))
    _show(outcome, compared, as_json=as_json)
    point_to(report, as_json=as_json)
    _name_obstacles(outcome, orders)


def read_duration(text: str) -> float:
    """Return the seconds that --duration gives, or raise InputError."""
    from cell_model.parsing.values import parse_duration
    from cell_model.state.orders import LATEST_TIME

    try:
        seconds = parse_duration(text.strip())
    except ValueError as error:
        raise InputError(f"--duration: {error}") from None
    if not 0 < seconds <= LATEST_TIME:
        raise InputError(
            f"--duration: {quote(text)} is out of range. Give more than 0, and 300 years at most."
        )
    return seconds


def _refuse(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag}: does not apply to the file of {kind}. Leave it out.")


def _read_start(text: str) -> datetime:
    from cell_twin.study.study_file import parse_start

    try:
        return parse_start(text)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None


def _run(scenario: "Scenario", policy: str) -> "Outcome":
    from cell_twin.report.wording import span
    from cell_twin.sim import twin

    due = time.monotonic() + _PROGRESS_PERIOD

    def tell(now: float, ended: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_PERIOD
            orders = f", {ended:,} of {len(scenario.orders):,} orders ended" * bool(scenario.orders)
            say(f"{policy}: {span(now)} simulated{orders}", aside=True)

    return twin.simulate(scenario, policy, tell)


def _show(outcome: "Outcome", compared: "list[Outcome]", *, as_json: bool) -> None:
    from cell_twin.report import document, summary, wording

    if as_json:
        print_json(document.document(outcome, compared))
        return
    for line in summary.headlines(outcome):
        say(line)
    if outcome.makespan:
        say("")
        print_table(*summary.use_table(outcome))
    if compared:
        say("")
        print_table(*wording.comparison(compared))


def _name_obstacles(outcome: "Outcome", orders: Path | None) -> None:
    from cell_twin.report import wording
    from cell_twin.sim.outcome import Ending

    if lines := wording.obstacles(outcome):
        message = "\n  ".join((f"{orders}: the plant cannot finish these orders.", *lines))
        if outcome.ending is Ending.STUCK:
            raise InputError(message)
        say(f"Note: {message}", aside=True)
