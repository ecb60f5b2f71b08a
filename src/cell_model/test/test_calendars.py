"""Time zones, holidays and absences, from the plant file to the hours that are worked."""

from datetime import datetime, timezone
from itertools import islice

import pytest

from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.times import ClockCorrection, WallClock

PLANT = """
version: 1
timezone: Europe/Berlin
products: [{id: unit, cobot_time: 2, assembly_time: 4m}]
cobots: [{id: cobot1}]
workers: [{id: w1}]
shifts:
  - {id: day, start: "08:00", end: "16:00", days: [mon, tue, wed, thu, fri]}
  - {id: night, start: "22:00", end: "06:00", breaks: [{start: "02:30", end: "03:00"}]}
  - {id: rota, start: 0, end: 2h, every: 12h}
"""


@pytest.fixture
def read(tmp_path):
    def with_sections(text):
        kept = (
            line for line in PLANT.splitlines() if f"\n{line.split(':')[0]}:" not in f"\n{text}"
        )
        (tmp_path / "plant.yaml").write_text("\n".join([*kept, text]))
        return read_plant(tmp_path / "plant.yaml").plant

    return with_sections


def berlin(start):
    epoch = WallClock(0.0, "Europe/Berlin").cell_time(datetime.fromisoformat(start))
    return WallClock(epoch, "Europe/Berlin", dated=True)


def worked(calendar, start, count):
    clock = berlin(start)
    spans = islice(calendar.spans(0.0, clock), count)
    return [" to ".join(clock.text(t)[5:16] if t < 1e9 else "ever" for t in span) for span in spans]


def test_no_shift_starts_on_a_holiday_and_both_ends_of_a_range_are_off(read):
    plant = read(
        "workers: [{id: w1, shifts: [day]}]\n"
        "holidays: [2027-05-06, {from: 2027-05-10, to: 2027-05-13}]"
    )
    assert worked(plant.calendar["w1"], "2027-05-05 12:00", 3) == [
        "05-05 12:00 to 05-05 16:00",
        "05-07 08:00 to 05-07 16:00",
        "05-14 08:00 to 05-14 16:00",
    ]


@pytest.mark.parametrize(
    "sections",
    [
        "workers: [{id: w1, shifts: [night]}]\nholidays: [2027-05-06]",
        "workers: [{id: w1, shifts: [night], absences: [06.05.2027]}]",
    ],
)
def test_a_night_shift_runs_into_a_day_off_and_the_one_that_starts_on_it_is_dropped(read, sections):
    assert worked(read(sections).calendar["w1"], "2027-05-06 03:00", 2) == [
        "05-06 03:00 to 05-06 06:00",
        "05-07 22:00 to 05-08 02:30",
    ]


def test_an_absence_with_times_is_cut_out_of_a_shift(read):
    absences = (
        "[{from: 2027-01-04 10:00, to: 2027-01-04 11:30}, {from: 2027-01-04 15:00, to: 2027-01-05}]"
    )
    plant = read(f"workers: [{{id: w1, shifts: [day], absences: {absences}}}]")
    assert worked(plant.calendar["w1"], "2027-01-04 06:00", 3) == [
        "01-04 08:00 to 01-04 10:00",
        "01-04 11:30 to 01-04 15:00",
        "01-06 08:00 to 01-06 16:00",
    ]


def test_without_shifts_a_worker_has_the_whole_holiday_off_and_a_cobot_works_on(read):
    plant = read("holidays: [2027-05-06]")
    assert worked(plant.calendar["w1"], "2027-05-05 12:00", 3) == [
        "05-05 12:00 to 05-06 00:00",
        "05-07 00:00 to ever",
    ]
    assert plant.calendar["cobot1"].always


def test_a_shift_from_the_start_skips_holidays_too(read):
    plant = read("cobots: [{id: cobot1, shifts: [rota]}]\nholidays: [2027-05-06]")
    assert worked(plant.calendar["cobot1"], "2027-05-05 23:00", 2) == [
        "05-05 23:00 to 05-06 01:00",
        "05-07 11:00 to 05-07 13:00",
    ]


@pytest.mark.parametrize(("evening", "hours"), [("2027-03-27 20:00", 7), ("2027-10-30 20:00", 9)])
def test_a_break_lasts_as_long_as_stated_in_the_night_that_the_clocks_change(read, evening, hours):
    calendar = read("workers: [{id: w1, shifts: [night]}]").calendar["w1"]
    (start, leaves), (back, end) = islice(calendar.spans(0.0, berlin(evening)), 2)
    assert (back - leaves, end - start) == (1800, hours * 3600)


def test_dates_are_the_plants_whatever_the_machines_zone():
    noon = datetime(2027, 7, 1, 12, tzinfo=timezone.utc)
    clock = WallClock(noon.timestamp(), "Asia/Kolkata", dated=True)
    assert clock.text(-86400) == "2027-06-30 17:30:00"
    assert clock.cell_time(datetime.fromisoformat("2027-07-01 18:00")) == 1800
    assert clock.cell_time(noon) == 0


def test_what_happened_before_a_correction_keeps_the_date_that_it_had():
    before = berlin("2027-01-04 06:00")
    correction = ClockCorrection(36_000, before.epoch)
    after = WallClock(before.epoch - 7200, before.timezone, True, (correction,))
    assert [after.past_text(at)[11:] for at in (3600, 36_000)] == ["07:00:00", "14:00:00"]
    dates = (datetime.fromisoformat(f"2027-01-04 {hour}:00") for hour in ("07", "15"))
    assert [after.past_cell_time(date) for date in dates] == [3600, 39_600]


def test_every_time_in_the_plant_may_be_a_duration(read):
    plant = read("supervision: {retry_delay: 1m30s}")
    assert (plant.products[0].assembly_time, plant.supervision.retry_delay) == (240, 90)


@pytest.mark.parametrize(
    ("section", "said"),
    [
        (
            "timezone: europe/berlin",
            "timezone: 'europe/berlin' is no time zone. Did you mean 'Europe/B",
        ),
        ("timezone: ../../etc/passwd", "Write its IANA name"),
        ("timezone: Europe", "is no time zone"),
        ("holidays: [2027-02-30]", "holidays[0]: '2027-02-30' is no date"),
        ("holidays: [05/06/2027]", "is no date"),
        ("holidays: [90]", "is no date"),
        ("holidays: 2027-05-06", "a list belongs here"),
        ("holidays: [2027-05-06 10:00]", "has a time but no end"),
        ("holidays: [{from: 2027-05-06, to: 2027-05-05}]", "'to' is not after 'from'"),
        ("holidays: [{from: 2027-05-06}]", "'to' is missing"),
        ("holidays: [{from: 2027-05-06, to: 2027-05-07, form: x}]", "Did you mean 'from'?"),
        ("cobots: [{id: cobot1, shifts: [dya]}]", "cobots[0].shifts[0]: there is no shift 'dya'"),
        ("order_files: {columns: {quantiy: Menge}}", "Did you mean 'quantity'?"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, section, said):
    with pytest.raises(InputError) as caught:
        read(section)
    assert said in str(caught.value)
