import pytest

from cell_bringup.clock_source import ClockSource, FollowedClock
from cell_model.errors import InputError


def passed(readings):
    """The cell time after readings that are a tenth of a wall second apart."""
    clock = FollowedClock()
    return sum(clock.step(reading, number / 10) for number, reading in enumerate(readings))


@pytest.mark.parametrize(
    ("readings", "seconds"),
    [
        pytest.param([0, 0.1, 0.2], 0.2, id="from zero"),
        pytest.param([1.7e9, 1.7e9 + 5, 1.7e9 + 10], 10, id="fast, from a date"),
        pytest.param([7, 8, 8, 8, 9], 2, id="paused"),
        pytest.param([90, 91, 0, 0.1, 0.2], 1.2, id="restarted"),
        pytest.param([0, 1, 1.7e9, 1.7e9 + 1], 2, id="set to a date"),
        pytest.param([90, *[0] * 30, 5], 5, id="fast again after a restart"),
    ],
)
def test_only_a_clocks_steps_forward_count(readings, seconds):
    assert passed(readings) == pytest.approx(seconds)


def test_two_publishers_are_noticed_and_cannot_make_time_race():
    readings = [500, 20] * 50
    assert passed(readings) < 10
    clock = FollowedClock()
    erratic = []
    for number, reading in enumerate(readings[:4]):
        clock.step(reading, number / 10)
        erratic.append(clock.is_erratic)
    assert erratic == [False, False, False, True]


def test_gazebo_cannot_run_on_wall_time():
    with pytest.raises(InputError, match="sim:=kinematic"):
        ClockSource.chosen(use_sim_time=False, gazebo=True, speed=1)
    assert ClockSource.chosen(use_sim_time=True, gazebo=True, speed=1) is ClockSource.GAZEBO
