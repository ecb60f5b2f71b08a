import re
from datetime import datetime

import pytest

from cell_model.files.cells import cell_time, parse_count, parse_moment, parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *(("2.5", 2.5), ("2,5", 2.5), (".5", 0.5), ("0,125", 0.125), ("\u22123", -3)),
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234", 1234), ("1'234", 1234)),
        *(("1,234,567", 1234567), ("1.2E+03", 1200)),
    ],
)
def test_numbers_are_read_as_people_write_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *(("90", 90), ("90 s", 90), ("1,5 min", 90), ("1.1h", 3960), ("1H 30M", 5400)),
        *(("30d", 2592000), ("1:30:00", 5400), ("1 day, 0:00:01.5", 86401.5)),
        *(("20270403s", 20270403), ("46800", 46800), ("5 min 1000 s", 1300)),
    ],
)
def test_durations_are_read_as_seconds(text, seconds):
    assert parse_moment(text) == seconds


@pytest.mark.parametrize(
    "text",
    [
        *("2027-04-13T14:00:00", "2027/4/13 14:00", "13.04.2027 14:00", "13/04/2027 14:00"),
        *("4/13/2027 2:00 PM", "13 Apr 2027 14:00", "13-Apr-2027 14:00", "April 13, 2027 14:00"),
    ],
)
def test_a_date_with_one_meaning_is_read(text):
    assert parse_moment(text) == datetime.fromisoformat("2027-04-13 14:00")


@pytest.mark.parametrize(
    ("parse", "text", "mend"),
    [
        (parse_number, "1,234", "Write 1234 or 1.2340"),
        (parse_number, "1_000", "Write one, such as 3"),
        (parse_number, "inf", "Write one, such as 3"),
        (parse_number, "1e999", "Write one, such as 3"),
        (parse_count, "1.000", "Write digits alone"),
        (parse_count, "-1.000", "Write digits alone"),
        (parse_moment, "10:30", "time of day. Write seconds"),
        (parse_moment, "46490.5833333333", "Write a date like 2027-04-03"),
        (parse_moment, "1h30", "a duration (1h30m)"),
        (parse_moment, "2 months", "a duration (1h30m)"),
        (parse_moment, "1s" * 50 + "9h", "Shorten it"),
        (parse_moment, "03/04/2027", "YYYY-MM-DD"),
        (parse_moment, "13.04.27", "YYYY-MM-DD"),
        (parse_moment, "2027-02-30", "Write one like 2027-04-03"),
        (parse_moment, "0001-01-01", "Write one like 2027-04-03"),
        (parse_moment, "20270403", "Write a date like 2027-04-03"),
        (parse_moment, "1806760800", "Write a date like 2027-04-03"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_mend(parse, text, mend):
    with pytest.raises(ValueError, match=re.escape(mend)):
        parse(text)


def test_an_offset_is_respected_and_the_past_becomes_the_start():
    moment = parse_moment("2001-09-09T03:46:40+02:00")  # Unix time 1,000,000,000
    assert cell_time(moment, epoch=1e9 - 60) == 60
    assert cell_time(moment, epoch=1e9 + 60) == 0
