"""The cell on someone else's `/clock`, on wall time, and beside a second publisher."""

from contextlib import closing

import pytest

from harness import clocks
from harness.command_line import call_cell
from harness.plants import PUMP_PLANT, small_plant
from harness.probe import Probe


def test_the_cell_follows_a_simulator_and_goes_on_from_there_on_wall_time(start_cell, connect):
    cell = start_cell(small_plant(), **{"speed": None, "use-sim-time": "true"})
    with closing(Probe(cell.domain)) as probe:
        reached = clocks.follow_a_simulator(cell, probe)
    cell.close()

    cell = start_cell(small_plant(), **{"speed": None, "use-sim-time": "false"})
    assert cell.state()["time"] >= reached
    clocks.keep_wall_time(cell, connect(cell))


@pytest.mark.parametrize("choice", ["true", "false"])
def test_a_speed_is_refused_where_another_clock_sets_the_pace(tmp_path, choice):
    state = tmp_path / "state"
    run = call_cell("run", PUMP_PLANT, "--state", state, "--speed=2", f"--use-sim-time={choice}")
    assert (run.returncode, f"speed is 2, but with use_sim_time {choice}" in run.stderr) == (
        2,
        True,
    )
    assert not (state / "clock.json").exists()
