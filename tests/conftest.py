from contextlib import ExitStack, closing
from itertools import count

import pytest

from harness.live_cell import CELL, LiveCell
from harness.plants import PUMP_PLANT, as_files
from harness.probe import Probe


@pytest.fixture
def start_cell(tmp_path):
    """Start `cell run` and wait until it takes orders. Starts in one test share a state folder.

    The plant is a path or a dict, the orders a path or CSV text, and each other keyword a flag.
    """
    cells, numbers = [], count(1)

    def start(plant=PUMP_PLANT, orders=None, **flags):
        plant, orders = as_files(tmp_path, plant, orders)
        flags = {"orders": orders, "state": tmp_path / "state", "port": 0, "speed": 20} | flags
        options = [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
        log = tmp_path / f"terminal-{next(numbers)}.txt"
        cell = LiveCell([CELL, "run", plant, *options], flags["state"], log)
        cells.append(stack.enter_context(closing(cell)))
        return cell.wait_ready()

    with ExitStack() as stack:
        yield start
    for cell in cells:
        assert "Traceback" not in cell.logs, cell.logs


@pytest.fixture
def connect():
    """Join a cell's ROS domain."""
    with ExitStack() as stack:
        yield lambda cell: stack.enter_context(closing(Probe(cell.domain)))
