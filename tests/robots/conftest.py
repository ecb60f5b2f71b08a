import os
from contextlib import ExitStack, closing

import pytest

from harness import mqtt


@pytest.fixture
def programs():
    """Call it with a program, to have that ended with the test."""
    if lack := mqtt.missing():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(lack)
    with ExitStack() as running:
        yield lambda program: running.enter_context(closing(program))


@pytest.fixture
def vda_cell(tmp_path):
    """Start the cell in this process, with a `ModelRobot` for each MAU that has `vda5050`."""
    from harness.vda_cell import VdaCell

    def start(plant, orders=None, **options):
        return running.enter_context(closing(VdaCell(tmp_path, plant, orders, **options))).start()

    with ExitStack() as running:
        yield start
