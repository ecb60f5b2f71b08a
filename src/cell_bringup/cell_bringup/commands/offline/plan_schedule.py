"""`cell plan schedule`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands import options, output
from cell_bringup.commands.offline.simulate import note_start, report_unfinished
from cell_bringup.commands.options import ListReading, PlantPath, ReportPath, reads_order_lists
from cell_bringup.commands.output import AsJson, say
from cell_model.errors import InputError


@reads_order_lists
def schedule(
    plant: PlantPath,
    orders: Annotated[Path, typer.Option(help="An order list: CSV or a workbook.")],
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="How long to search.")] = 2.0,
    seed: Annotated[int, typer.Option(help="For the search's random draws.")] = 0,
    start: options.Start = None,
    report: ReportPath = None,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Plan who does which operation when, with the plant's standard times."""
    from cell_bringup.settings import read_inputs
    from cell_twin.report import document, summary
    from cell_twin.sim import twin
    from cell_twin.sim.scenario import Scenario

    if not 0 <= time_limit < math.inf:
        raise InputError(f"--time-limit: {time_limit:g} is out of range. Give seconds, from 0 up.")
    output.check_writable("--report", report, (plant, orders))
    begin = options.read_start(start)
    inputs = read_inputs(plant, orders, reading.spelling, reading.options)
    output.print_notes(inputs.notes)
    lines = inputs.order_file.orders if inputs.order_file else ()
    scenario = Scenario.from_lines(
        inputs.plant_file.plant, inputs.plant_file.simulation, lines, begin
    )
    if not begin:
        note_start(scenario)
    with output.compiling():
        outcome = twin.schedule(scenario, time_limit, seed)
    if report:
        from cell_twin.report.page import page

        output.write_file("--report", report, page(outcome))
    if as_json:
        output.print_json(document.plan(outcome))
    else:
        if outcome.operations:
            say(output.format_table(*summary.operations_table(outcome), left=3), "")
        say(*summary.headlines(outcome))
    output.print_report_path(report, as_json=as_json)
    report_unfinished(outcome, orders)
