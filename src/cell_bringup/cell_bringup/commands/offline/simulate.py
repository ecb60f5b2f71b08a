"""`cell simulate`."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import options, output
from cell_bringup.commands.offline import simulate_cycles
from cell_bringup.commands.options import ListReading, OrdersPath, ReportPath, reads_order_lists
from cell_bringup.commands.output import AsJson, say
from cell_bringup.commands.run import PolicyName
from cell_model.errors import InputError

if TYPE_CHECKING:
    from cell_twin.sim.outcome import Outcome
    from cell_twin.sim.scenario import Scenario
    from cell_twin.sim.twin import Progress

    _Play = Callable[[str, Progress], Outcome]

_PROGRESS_PERIOD = 3.0
_LINES_DURATION = 86400.0


@reads_order_lists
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
    start: options.Start = None,
    from_state: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Go on from the present of this state folder's cell."),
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
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Run a plant and its orders on the twin, to see a shift before it starts."""
    limit = options.read_duration(duration)
    stored = from_state.glob("*") if from_state else ()
    output.check_writable("--report", report, (plant, orders, plan, *stored))
    if kind := simulate_cycles.kind_of(plant):
        refuse = partial(_refuse, f"a {kind} cell")
        refuse(orders=orders, policy=policy, compare=compare or None, start=start)
        refuse(supply=supply, threshold=threshold, shelves=shelves, maus=maus)
        refuse(column=reading.options.columns or None, from_state=from_state)
        refuse(skip_unknown=reading.options.skip_unknown or None)
        given = simulate_cycles.Options(
            plan, point, cycles, variation, limit, seed or 0, reading.spelling
        )
        simulate_cycles.simulate(kind, plant, given, report, as_json=as_json)
        return
    _refuse("a plant", plan=plan, point=point, cycles=cycles, variation=variation)

    from cell_bringup.settings import read_inputs
    from cell_model.plant.what_if import WhatIf
    from cell_scheduler.policies import DEFAULT_POLICY, policy_named
    from cell_twin.sim import twin
    from cell_twin.sim.scenario import Scenario

    policy = policy or DEFAULT_POLICY
    policy_named(policy)
    begin = options.read_start(start)
    inputs = read_inputs(plant, orders, reading.spelling, reading.options)
    output.print_notes(inputs.notes)
    what_if = WhatIf(supply, threshold, shelves, maus)
    model = what_if.apply(inputs.plant_file.plant, floor_map=inputs.floor_map)
    lines = inputs.order_file.orders if inputs.order_file else ()
    if model.lines and not lines and limit is None:
        limit = _LINES_DURATION
        say("Note: the lines run for a day. Choose another time with --duration.", stderr=True)
    play: _Play
    if from_state:
        from cell_bringup.from_state import read_sequel

        sequel, notes = read_sequel(from_state, inputs, model, policy, begin, limit)
        output.print_notes(notes)
        scenario = sequel.scenario if seed is None else sequel.scenario.seeded(seed)
        play = replace(sequel, scenario=scenario).run
    else:
        scenario = Scenario.from_lines(model, inputs.plant_file.simulation, lines, begin, limit)
        scenario = scenario if seed is None else scenario.seeded(seed)
        if not begin:
            note_start(scenario)
        play = partial(twin.simulate, scenario)
    outcome = _run(play, scenario, policy)
    compared = [outcome, *_other_runs(play, scenario, policy)] if compare else []
    if report:
        from cell_twin.report.page import page

        # First, since a reader of the output may hang up half way.
        output.write_file("--report", report, page(outcome, compared))
    _show(outcome, compared, as_json=as_json)
    output.print_report_path(report, as_json=as_json)
    report_unfinished(outcome, from_state or orders)


def note_start(scenario: "Scenario") -> None:
    """Say which start was chosen, if the run has dates."""
    if scenario.start:
        when = f"{scenario.start:%a %Y-%m-%d %H:%M}"
        say(f"Note: the run begins on {when}. Choose another time with --start.", stderr=True)


def _other_runs(play: "_Play", scenario: "Scenario", policy: str) -> "Iterator[Outcome]":
    """Yield a run under each other policy that takes the orders."""
    from cell_scheduler.policies import policy_named, policy_names

    plant = scenario.plant
    ordered = {order.product for order in scenario.orders} or plant.product
    for name in (name for name in policy_names() if name != policy):
        refusals = (policy_named(name).refusal(p) for p in plant.products if p.id in ordered)
        if refusal := next(filter(None, refusals), None):
            say(f"Note: {name} is left out. {refusal}", stderr=True)
        else:
            yield _run(play, scenario, name)


def _refuse(kind: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag}: does not apply to the file of {kind}. Leave it out.")


def _run(play: "_Play", scenario: "Scenario", policy: str) -> "Outcome":
    from cell_twin.report.wording import format_duration

    due = time.monotonic() + _PROGRESS_PERIOD

    def show_progress(now: float, ended: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_PERIOD
            line = f"{policy}: {format_duration(now)} simulated"
            if scenario.orders:
                line += f", {ended:,} of {len(scenario.orders):,} orders ended"
            say(line, stderr=True)

    return play(policy, show_progress)


def _show(outcome: "Outcome", compared: "list[Outcome]", *, as_json: bool) -> None:
    from cell_twin.report import document, summary, wording

    if as_json:
        output.print_json(document.document(outcome, compared))
        return
    say(*summary.headlines(outcome))
    if outcome.makespan:
        say("")
        output.print_table(*summary.use_table(outcome))
    if compared:
        say("")
        output.print_table(*wording.comparison(compared))


def report_unfinished(outcome: "Outcome", orders: Path | None) -> None:
    """Name the orders that can never end. Raise InputError if the run is stuck for them."""
    from cell_twin.report import wording
    from cell_twin.sim.outcome import Ending

    if lines := wording.obstacles(outcome):
        message = "\n  ".join((f"{orders}: the plant cannot finish these orders.", *lines))
        if outcome.ending is Ending.STUCK:
            raise InputError(message)
        say(f"Note: {message}", stderr=True)
