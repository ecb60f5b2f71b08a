import math
import time
from datetime import datetime
from itertools import islice

import pytest

from cell_model.plant.calendars import Calendar
from cell_model.plant.plant import Plant
from cell_model.plant.shifts import Shift
from cell_model.times import WallClock

HOUR = 3600
MONDAY = "2027-01-04 00:00"


@pytest.fixture(autouse=True)
def _in_berlin():
    """Central European time, by its rule and not its name, which needs no zone files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def shift(start, end, *breaks, **more):
    pauses = [{"start": start, "end": end} for start, end in breaks]
    return Shift(id="s", start=start, end=end, breaks=pauses, **more)


def hours(*shifts, epoch=MONDAY, after=0, count=3):
    """The first spans of work, in hours from the epoch."""
    spans = Calendar(shifts).spans(
        after * HOUR, WallClock(datetime.fromisoformat(epoch).timestamp())
    )
    return [(start / HOUR, end / HOUR) for start, end in islice(spans, count)]


def test_a_shift_by_the_time_of_day_comes_every_day():
    assert hours(shift("06:00", "14:00")) == [(6, 14), (30, 38), (54, 62)]


def test_a_cell_that_starts_in_mid_shift_has_the_rest_of_it():
    early = shift("06:00", "14:00")
    assert hours(early, epoch="2027-01-04 10:30", count=2) == [(0, 3.5), (19.5, 27.5)]
    assert hours(early, after=14, count=1) == [(30, 38)]


def test_a_night_shift_runs_into_the_next_day_with_its_break():
    night = shift("22:00", "06:00", ("02:00", "02:30"))
    assert hours(night, count=4) == [(0, 2), (2.5, 6), (22, 26), (26.5, 30)]


def test_a_night_shift_belongs_to_the_day_on_which_it_starts():
    night = shift("22:00", "06:00", days=["Fri", "sunday"])
    assert hours(night) == [(0, 6), (4 * 24 + 22, 5 * 24 + 6), (6 * 24 + 22, 7 * 24 + 6)]


@pytest.mark.parametrize(("start", "end"), [("00:00", "24:00"), ("00:00", "00:00")])
def test_a_shift_may_take_the_whole_day(start, end):
    assert hours(shift(start, end)) == [(0, 24), (24, 48), (48, 72)]


def test_breaks_may_come_in_any_order_overlap_and_touch_the_ends():
    breaks = [("13:00", "14:00"), ("09:00", "11:00"), ("09:30", "10:00"), ("06:00", "06:30")]
    assert hours(shift("06:00", "14:00", *breaks)) == [(6.5, 9), (11, 13), (30.5, 33)]


@pytest.mark.parametrize(
    ("saturday", "night", "next_night"),
    [("2027-03-27 12:00", (10, 17), (33, 41)), ("2027-10-30 12:00", (10, 19), (35, 43))],
)
def test_a_shift_keeps_its_hours_when_the_clocks_change(saturday, night, next_night):
    assert hours(shift("22:00", "06:00"), epoch=saturday, count=2) == [night, next_night]


def test_a_break_in_the_hour_that_spring_skips_is_taken_after_it():
    night = shift("22:00", "06:00", ("02:00", "02:30"))
    assert hours(night, epoch="2027-03-27 12:00", count=2) == [(10, 14), (14.5, 17)]


def test_overlapping_shifts_count_no_time_twice():
    shifts = shift("10:00", "18:00"), shift("06:00", "14:00"), shift("11:00", "12:00")
    assert hours(*shifts) == [(6, 14), (14, 18), (30, 38)]


def test_one_shift_covers_the_break_of_another():
    shifts = shift(0, "8h", ("3h", "5h")), shift("2h", "4h")
    assert hours(*shifts) == [(0, 3), (3, 4), (5, 8)]


def test_a_shift_from_the_start_is_worked_once_whatever_the_time_of_day():
    once = shift("1h", "7h30m", ("4h", "4.5h"))
    assert hours(once) == hours(once, epoch="2027-06-01 17:20") == [(1, 4), (4.5, 7.5)]
    assert hours(once, after=7.5) == []


def test_every_repeats_a_shift_with_its_breaks_however_late_one_asks():
    rota = shift("1h", "4h", ("2h", "3h"), every="10h")
    assert hours(rota) == [(1, 2), (3, 4), (11, 12)]
    assert hours(rota, after=100_003.5, count=2) == [(100_003.5, 100_004), (100_011, 100_012)]


def test_a_worker_has_the_shifts_named_and_without_any_is_always_there(plant):
    crew = [{"id": "w1", "shifts": ["a", "c"]}, {"id": "w2"}]
    shifts = [{"id": name, "start": at, "end": at + 5} for name, at in (("a", 0), ("b", 10))]
    shifts.append({"id": "c", "start": 20, "end": 25})
    plant = Plant(**{**dict(plant), "workers": crew, "shifts": shifts})
    assert list(plant.calendar["w1"].spans(2, WallClock(0))) == [(2, 5), (20, 25)]
    assert list(plant.calendar["w2"].spans(2, WallClock(0))) == [(2, math.inf)]
