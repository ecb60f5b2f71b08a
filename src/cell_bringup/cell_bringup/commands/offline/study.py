"""`cell study`."""

import io
import os
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.options import ListReading, read_duration, reads_order_lists
from cell_bringup.commands.output import AsJson, say
from cell_model.errors import CellStoppedError, InputError

if TYPE_CHECKING:
    from cell_twin.study.execution.result_store import Store
    from cell_twin.study.findings import Findings
    from cell_twin.study.study import Study

_FILES = {"table": "table.csv", "runs": "runs.csv", "report": "report.html"}
_MOST_JOBS = 1024
_MOST_ROWS = 60
_INTERRUPTED = 130


@reads_order_lists
def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study file, in YAML.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="For the results. By default study-results for study.yaml."
        ),
    ] = None,
    cluster: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask scheduler, such as tcp://HOST:8786."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. By default one for each core.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="D", help="Instead of the file's, such as 8h or 30d.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Instead of the file's.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The first seed, instead of the file's.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Check every set-up, and run nothing.")
    ] = False,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Run the twin over a grid of set-ups, and find the cheapest that meets a target."""
    from cell_twin.study.execution.result_store import FILE, Store
    from cell_twin.study.findings import Findings, Verdict
    from cell_twin.study.presentation import wording
    from cell_twin.study.study import read_study

    _check_flags(cluster, jobs, replications)
    span = read_duration(duration)
    plan = read_study(
        file, reading.spelling, reading.options, duration=span, replications=replications, seed=seed
    )
    output.print_notes(plan.notes)
    say(f"{plan.name}: {wording.setting(plan)}.", stderr=as_json or not check)
    if check:
        if as_json:
            set_ups = [{"values": one.values, "cost": one.cost} for one in plan.set_ups]
            output.print_json({"set_ups": set_ups})
        return
    folder = out or Path(f"{file.stem}-results")
    with closing(Store(folder)) as store:
        for name in (*_FILES.values(), FILE):
            output.check_writable("--out", folder / name, plan.inputs)
        _run_remaining(plan, store, cluster, jobs or len(os.sched_getaffinity(0)))
        findings = Findings(plan, store.results)
        from cell_twin.study.presentation import page, tables

        output.write_file("--out", folder / _FILES["table"], tables.set_up_table(findings))
        output.write_file("--out", folder / _FILES["runs"], tables.run_table(findings))
        output.write_file("--out", folder / _FILES["report"], page.page(findings))
    _show(findings, folder, as_json=as_json)
    if findings.having(Verdict.FAILED):
        raise CellStoppedError("Some runs failed. The same command tries only those again.")


def _check_flags(cluster: str | None, jobs: int | None, replications: int | None) -> None:
    from cell_twin.study.execution.cluster import check_cluster
    from cell_twin.study.study_file import MOST_REPLICATIONS

    limits = [("--jobs", jobs, _MOST_JOBS), ("--replications", replications, MOST_REPLICATIONS)]
    for flag, value, most in limits:
        if value is not None and not 1 <= value <= most:
            raise InputError(f"{flag}: {value} is out of range. Give 1 to {most}.")
    if cluster is not None:
        if jobs:
            raise InputError("--jobs: a cluster uses all of its workers. Leave one flag out.")
        check_cluster(cluster)


def _run_remaining(plan: "Study", store: "Store", cluster: str | None, jobs: int) -> None:
    from cell_twin.study.execution.cluster import run_on_cluster
    from cell_twin.study.execution.local import run_locally
    from cell_twin.study.execution.progress import Progress

    runs = plan.runs()
    left = [run for run in runs if run.key not in store.results]
    progress = Progress(len(runs), len(runs) - len(left), time.monotonic())
    if len(left) < len(runs):
        say(f"{progress} before, with the same inputs.", stderr=True)
    if not left:
        return
    try:
        with closing(run_on_cluster(left, cluster) if cluster else run_locally(left, jobs)) as news:
            for item in news:
                if isinstance(item, str):
                    line = progress.waiting(time.monotonic(), item)
                else:
                    store.add(item)
                    line = progress.finished(time.monotonic())
                if line:
                    say(line, stderr=True)
    except KeyboardInterrupt:
        say(f"Stopped with {progress}. The same command goes on from here.", stderr=True)
        raise typer.Exit(_INTERRUPTED) from None


def _show(findings: "Findings", folder: Path, *, as_json: bool) -> None:
    from cell_twin.study.presentation import document, tables, wording

    if as_json:
        files = {kind: str(folder / name) for kind, name in _FILES.items()}
        output.print_json(document.document(findings) | {"files": files})
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # An ASCII locale has no ±.
            sys.stdout.reconfigure(errors="replace")
        if len(findings.rows) <= _MOST_ROWS:
            output.print_table(*tables.short_table(findings))
            say("")
        say(*wording.answer(findings), wording.method(findings.study))
    say(*wording.run_problems(findings), stderr=as_json)
    table, report = folder / _FILES["table"], folder / _FILES["report"]
    say(f"The table is in {table}, and the report in {report}.", stderr=as_json)
