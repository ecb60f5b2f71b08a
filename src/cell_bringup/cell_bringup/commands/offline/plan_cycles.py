"""`cell plan welding` and `cell plan machining`: a robot that serves two machines."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.options import Decimal, Encoding, ReportPath
from cell_bringup.commands.output import AsJson, say
from cell_model.errors import InputError
from cell_model.files.tables.spelling import Spelling

if TYPE_CHECKING:
    from cell_scheduler.machining import MachiningCell
    from cell_scheduler.welding import WeldingCell

_Seed = Annotated[int, typer.Option(min=0, help="For the random choices.")]


def welding(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="JSON, .npz or a table with the jobs' times.")
    ],
    method: Annotated[
        str, typer.Option(help="best, or one of the paper's: sequential, parallel or milp.")
    ] = "best",
    reorder: Annotated[bool, typer.Option("--reorder", help="Choose the jobs' order too.")] = False,
    steps: Annotated[
        int | None, typer.Option(help="Of reordering. By default 200,000, or until the time limit.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For reordering and for milp.")
    ] = None,
    seed: _Seed = 0,
    threads: Annotated[
        int | None, typer.Option(min=1, max=1024, help="By default one for each core.")
    ] = None,
    report: ReportPath = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Put each job of a welding cycle on one of two machines, for the shortest cycle."""
    from cell_scheduler.welding import plan_welding

    output.check_writable("--report", report, (file,))
    with output.compiling():
        cell = read_welding_cell(file, Spelling.named(encoding, None, decimal))
        plan = plan_welding(
            cell,
            method,
            reorder=reorder,
            steps=steps,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
        )
    if report or not as_json:
        from cell_twin.cycles import wording

        verdict = wording.welding_verdict(plan, reordered=reorder)
    if report:
        from cell_twin.cycles.pages import welding_page

        output.write_file("--report", report, welding_page(file.name, cell, plan, verdict))
    if as_json:
        say(json.dumps(vars(plan) | {"jobs": cell.jobs, "machines": cell.machines}))
    else:
        say(output.format_table(*wording.welding_table(cell, plan), left=3))
        say(f"\nCycle time {wording.figure(plan.cycle_time)} s. {verdict}")
    output.print_report_path(report, as_json=as_json)


def machining(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="JSON with a part's operations, and parameters.")
    ],
    method: Annotated[
        str, typer.Option(help="best, the exact front, or one of the paper's: mopso or epsilon.")
    ] = "best",
    breakdowns: Annotated[
        bool, typer.Option(help="Without them: the shortest cycle at nominal speed.")
    ] = True,
    points: Annotated[
        int | None, typer.Option(help="On the front. By default 100 for best and 20 for epsilon.")
    ] = None,
    seed: _Seed = 0,
    report: ReportPath = None,
    as_json: AsJson = False,
) -> None:
    """Share a part's operations between two machines, and trade cycle time against cost."""
    from cell_scheduler.machining import plan_machining
    from cell_scheduler.machining.planner import shortest_cycles
    from cell_twin.cycles import wording

    output.check_writable("--report", report, (file,))
    cell = read_machining_cell(file, breakdowns=breakdowns)
    front = plan_machining(cell, method, breakdowns=breakdowns, points=points, seed=seed)
    cycles = shortest_cycles(cell)
    if report:
        from cell_twin.cycles.pages import machining_page

        output.write_file("--report", report, machining_page(file.name, cell, front))
    if as_json:
        say(json.dumps(asdict(front) | {"cycles": cycles}))
    else:
        say(output.format_table(*wording.front_table(cell, front), left=1) + "\n")
        if len(front.front) > 1:
            say(f"The front has {len(front.front)} points. {wording.measures(front)}")
        allocations_differ = len({point.machine for point in front.front}) > 1
        where = f"At point {front.knee}: " if allocations_differ else ""
        say(where + " ".join(wording.allocation(front.front[front.knee])))
        shortest = ", ".join(f"{name} {wording.figure(time)} s" for name, time in cycles.items())
        say(f"At nominal speed and without stops, a part takes at least: {shortest}.")
        say("Proven optimal." if front.optimal else "Not proven optimal.")
    output.print_report_path(report, as_json=as_json)


def read_welding_cell(file: Path, spelling: Spelling) -> "WeldingCell":
    """Read a welding file while Numba is imported, which takes as long as a large one."""
    from cell_model.files.table_source import TableSource
    from cell_scheduler.welding.welding_file import read_with_notes

    notes: list[str] = []
    with ThreadPoolExecutor(1) as pool:
        pool.submit(import_module, "numba")
        cell = read_with_notes(TableSource(file, spelling), notes)
    output.print_notes(dict.fromkeys(notes))
    return cell


def read_machining_cell(file: Path, *, breakdowns: bool = True) -> "MachiningCell":
    """Read a machining file for which there is a plan."""
    from cell_scheduler.machining import read_machining
    from cell_scheduler.machining.planner import check_availability

    cell = read_machining(file)
    try:
        if breakdowns:
            check_availability(cell)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return cell
