"""`cell simulate`."""

import os
import time
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.check import OrdersPath, PlantPath
from cell_bringup.commands.output import AsJson, print_json, print_table, say
from cell_bringup.commands.run import PolicyName
from cell_model.errors import InputError, quote

if TYPE_CHECKING:
    from cell_twin.outcome import Outcome
    from cell_twin.scenario import Scenario

_PROGRESS_PERIOD = 3.0
_LINES_DURATION = 86400.0


def simulate(
    plant: PlantPath,
    orders: OrdersPath = None,
    policy: PolicyName = None,
    seed: Annotated[
        int | None, typer.Option(help="For all random draws. By default the plant's.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="D", help="Stop after this long, such as 8h or 30d.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a report with charts.")
    ] = None,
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
    as_json: AsJson = False,
) -> None:
    """Run a plant and its orders on the twin, to see a shift before it starts."""
    from cell_bringup.settings import read_inputs
    from cell_model.what_if import WhatIf
    from cell_scheduler.policies import DEFAULT_POLICY, policy_named, policy_names
    from cell_twin.scenario import Scenario

    policy = policy or DEFAULT_POLICY
    policy_named(policy)
    begin = None if start is None else _read_start(start)
    limit = None if duration is None else read_duration(duration)
    if report:
        check_writable("--report", report, (plant, orders))
    inputs = read_inputs(plant, orders)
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
    if report:
        say(f"The report is in {report}.", aside=as_json)
    _name_obstacles(outcome, orders)


def read_duration(text: str) -> float:
    """Return the seconds that --duration gives, or raise InputError."""
    from cell_model.cells import parse_duration
    from cell_model.orders import LATEST_TIME

    try:
        seconds = parse_duration(text.strip())
    except ValueError as error:
        raise InputError(f"--duration: {error}") from None
    if not 0 < seconds <= LATEST_TIME:
        raise InputError(
            f"--duration: {quote(text)} is out of range. Give more than 0, and 300 years at most."
        )
    return seconds


def _read_start(text: str) -> datetime:
    from cell_twin.study.study_file import parse_start

    try:
        return parse_start(text)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None


def check_writable(flag: str, output: Path, inputs: Iterable[Path | None]) -> None:
    """Raise InputError if a file could not be written after the run, or would replace an input."""
    try:
        existed = os.path.lexists(output)
        if output.exists() and any(p and p.exists() and output.samefile(p) for p in inputs):
            raise InputError(f"{flag}: {output} is an input of this run. Choose another name.")
        output.open("a").close()
        if not existed:
            output.unlink()
    except OSError as error:
        raise _unwritable(flag, output, error) from None


def write_output(flag: str, output: Path, text: str) -> None:
    """Write a file that a flag names, or raise InputError."""
    try:
        output.write_text(text, encoding="utf-8")
    except OSError as error:
        raise _unwritable(flag, output, error) from None


def _unwritable(flag: str, output: Path, error: OSError) -> InputError:
    return InputError(
        f"{flag}: {output} cannot be written ({error.strerror}). "
        "Name a file in a folder that exists and that you may write to."
    )


def _run(scenario: "Scenario", policy: str) -> "Outcome":
    from cell_twin import twin
    from cell_twin.wording import span

    due = time.monotonic() + _PROGRESS_PERIOD

    def tell(now: float, ended: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_PERIOD
            orders = f", {ended:,} of {len(scenario.orders):,} orders ended" * bool(scenario.orders)
            say(f"{policy}: {span(now)} simulated{orders}", aside=True)

    return twin.simulate(scenario, policy, tell)


def _show(outcome: "Outcome", compared: "list[Outcome]", *, as_json: bool) -> None:
    from cell_twin import document, summary, wording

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
    from cell_twin import wording
    from cell_twin.outcome import Ending

    if lines := wording.obstacles(outcome):
        message = "\n  ".join((f"{orders}: the plant cannot finish these orders.", *lines))
        if outcome.ending is Ending.STUCK:
            raise InputError(message)
        say(f"Note: {message}", aside=True)
