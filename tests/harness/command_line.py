"""The `cell` command in this process."""

import io
import os
import sys
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

from cell_bringup import cli
from cell_model import names


def call_cell(*arguments, **variables):
    """Run a `cell` command to its end, as `run_cell` does in a process of its own."""
    command = ["cell", *map(str, arguments)]
    status = 0
    with (
        patch.object(sys, "argv", command),
        patch.dict(os.environ, variables),
        redirect_stdout(io.StringIO()) as stdout,
        redirect_stderr(io.StringIO()) as stderr,
    ):
        try:
            cli.main()
        except SystemExit as ended:
            status = ended.code or 0
    return CompletedProcess(command, status, stdout.getvalue(), stderr.getvalue())


def call_cell_through(link, *arguments):
    """Run a `cell` command that finds this link in place of one over DDS."""
    with (
        patch("cell_bringup.network.join_running_cell", return_value=names.NAMESPACE),
        patch("cell_bringup.ros.link.cell_link", return_value=nullcontext(link)),
    ):
        return call_cell(*arguments, ROS_DOMAIN_ID="0")
