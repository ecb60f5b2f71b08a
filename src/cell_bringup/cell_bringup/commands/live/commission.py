"""`cell commission`."""

from dataclasses import asdict

import typer

from cell_bringup.commands.live.remote import running_cell
from cell_bringup.commands.output import AsJson, print_json, print_table, say
from cell_model.commands.control import CheckDevices


def commission(as_json: AsJson = False) -> None:
    """Show what a running cell has heard of each device. Ends with 1 if something is missing."""
    with running_cell() as cell:
        reply = cell.call(CheckDevices())
    devices = reply.more["devices"]
    if as_json:
        print_json({"devices": [asdict(device) for device in devices], "message": reply.message})
    else:
        rows = [
            ("" if number else device.id, check.name, "ok" if check.passed else "NO", check.detail)
            for device in devices
            for number, check in enumerate(device.checks)
        ]
        print_table(("device", "check", "", "found"), rows)
        say(reply.message)
    if not all(device.ready for device in devices):
        raise typer.Exit(1)
