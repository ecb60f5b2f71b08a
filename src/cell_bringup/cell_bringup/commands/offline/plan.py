"""`cell plan`: the offline planners."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.offline import plan_cycles, plan_schedule, plan_supply
from cell_bringup.commands.options import Decimal, Encoding
from cell_bringup.commands.output import AsJson, format_table, say
from cell_model.errors import InputError, quote, suggest
from cell_model.files.tables.spelling import Spelling

if TYPE_CHECKING:
    from cell_scheduler.flowshop.planner import Plan

app = typer.Typer(help="Plan offline, from a file of known times.", no_args_is_help=True)


@app.command()
def flowshop(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table with the columns job,cobot,worker.")
    ],
    workers: Annotated[int, typer.Option(min=1, help="How many workers, all alike.")] = 1,
    policy: Annotated[
        str, typer.Option(help="The cobot's sequence: best, fcfs (as listed) or johnson.")
    ] = "best",
    limit: Annotated[
        float,
        typer.Option(help="The solver's budget. 1 is about 10 s at most; 0 leaves the solver out."),
    ] = 1.0,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Sequence jobs for one cobot and its workers, so that the last one ends soonest."""
    from cell_model.files.table_source import TableSource
    from cell_scheduler.flowshop.job_file import read_jobs
    from cell_scheduler.flowshop.planner import Policy, plan_jobs

    policies = [known.value for known in Policy]
    if policy not in policies:
        raise InputError(
            f"--policy: this planner has no {quote(policy)}. {suggest(policy, policies)}"
        )
    if not 0 <= limit < math.inf:
        raise InputError(f"--limit: {limit:g} is out of range. Give a number from 0 up.")
    table = read_jobs(TableSource(file, Spelling.named(encoding, None, decimal)))
    say(*table.notes, stderr=True)
    plan = plan_jobs(table.jobs, workers, Policy(policy), limit)
    typer.echo(json.dumps(asdict(plan)) if as_json else _describe(plan))


app.command()(plan_schedule.schedule)
app.command()(plan_supply.supply)
app.command()(plan_cycles.welding)
app.command()(plan_cycles.machining)


def _describe(plan: "Plan") -> str:
    if not plan.orders:
        return "The table has no jobs."
    header = ("job", "worker", "cobot start", "cobot end", "worker start", "worker end")
    rows = []
    for order in plan.orders:
        times = (order.cobot_start, order.cobot_end, order.worker_start, order.worker_end)
        rows.append((order.id, order.worker, *(f"{time:.12g}" for time in times)))
    bound = f"No plan ends before {plan.lower_bound:.12g} s."
    verdict = "Proven optimal." if plan.optimal else bound
    return f"{format_table(header, rows, left=2)}\n\nMakespan {plan.makespan:.12g} s. {verdict}"
