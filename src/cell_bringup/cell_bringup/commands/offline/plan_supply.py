"""`cell plan supply`: trips for the MAUs, from a file of places and boxes."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from cell_bringup.commands.output import AsJson, compiling, format_table
from cell_model.errors import InputError, quote, suggest

if TYPE_CHECKING:
    from mau_fleet.planning.offline import SupplyPlan

_MOST_EFFORT = 100
_MOST_SAMPLING_WORK = 10**10


def supply(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="JSON with places, distances, MAUs and boxes.")
    ],
    method: Annotated[str, typer.Option(help="best, or sampling: the paper's search.")] = "best",
    decision_horizon: Annotated[
        int, typer.Option(min=1, max=1000, help="Sampling: the trips in one alternative.")
    ] = 2,
    sampling_rate: Annotated[
        int, typer.Option(min=1, max=10_000, help="Sampling: the completions of each alternative.")
    ] = 5,
    max_alternatives: Annotated[
        int, typer.Option(min=1, max=100_000, help="Sampling: the alternatives at each decision.")
    ] = 50,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="For the random choices.")] = 0,
    effort: Annotated[
        float, typer.Option(help="Scales the steps of best's local search, above 8 boxes.")
    ] = 1.0,
    as_json: AsJson = False,
) -> None:
    """Share the replacement of boxes out among MAUs, for the least time and distance."""
    from cell_model.plant.supply_rules import Method, Sampling
    from mau_fleet.planning.offline import OfflinePlanner, needs_kernel, sampling_work
    from mau_fleet.planning.planner import load_kernel
    from mau_fleet.planning.supply_file import read_supply

    methods = get_args(Method)
    if method not in methods:
        raise InputError(
            f"--method: this planner has no {quote(method)}. {suggest(method, methods)}"
        )
    if not 0 <= effort <= _MOST_EFFORT:
        raise InputError(f"--effort: {effort:g} is out of range. Give 0 to {_MOST_EFFORT}.")
    sampling = Sampling(
        decision_horizon=decision_horizon,
        sampling_rate=sampling_rate,
        max_alternatives=max_alternatives,
    )
    request = read_supply(file)
    boxes = len(request.boxes)
    if sampling_work(boxes, sampling) > _MOST_SAMPLING_WORK:
        raise InputError(
            f"{file}: sampling {boxes} boxes so widely would take too long. Lower "
            "--max-alternatives or --sampling-rate, or raise --decision-horizon."
        )
    planner = OfflinePlanner(request)
    best = method == "best"
    if needs_kernel(boxes, "best" if best else "sampling", sampling):
        with compiling():
            load_kernel()
    plan = planner.best(sampling, seed, effort) if best else planner.sampling(sampling, seed)
    typer.echo(json.dumps(asdict(plan)) if as_json else _describe(plan))


def _describe(plan: "SupplyPlan") -> str:
    if not any(plan.trips.values()):
        return "The file has no boxes."
    header = ("MAU", "action", "place", "box", "end")
    rows: list[tuple[str, ...]] = []
    for mau, steps in plan.trips.items():
        rows += [(mau, step.action, step.place, step.box, f"{step.end:.1f}") for step in steps]
        if not steps:
            rows.append((mau, "idle", "", "", ""))
    verdict = "Proven optimal." if plan.optimal else "Not proven optimal."
    totals = f"Time {plan.time:.1f} s, distance {plan.distance:.1f} m. {verdict}"
    return f"{format_table(header, rows, left=4)}\n\n{totals}"
