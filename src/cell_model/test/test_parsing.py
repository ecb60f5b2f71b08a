import re
from datetime import datetime

import pytest

from cell_model.parsing.values import parse_count, parse_due, parse_moment, parse_number
from cell_model.times import WallClock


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
        *("13-APR-27 14:00", "13-APR-27 02.00.00.000000000 PM", "13APR2027 14:00", "2027-04-13T14"),
        *("13. April 2027, 14:00 Uhr", "13 avr. 2027 à 14:00", "13 de abril de 2027 14:00"),
        *("13 aprile 2027 14:00", "Tue, 13 Apr 2027 14:00", "Apr 13th, 2027, 2:00\u202fp.m."),
    ],
)
def test_a_date_with_one_meaning_is_read(text):
    assert parse_moment(text) == datetime.fromisoformat("2027-04-13 14:00")


@pytest.mark.parametrize(
    ("parse", "text", "fix"),
    [
        (parse_number, "1,234", "Write 1234 or 1.2340"),
        (parse_number, "1_000", "Write one, such as 3"),
        (parse_number, "inf", "Write one, such as 3"),
        (parse_number, "1e999", "Write one, such as 3"),
        (parse_count, "1.000", "Write digits alone"),
        (parse_count, "-1.000", "Write digits alone"),
        (parse_count, "0.25", "Count in smaller units: in quarters, it is 1."),
        (parse_count, "0,15", "in units of 1/20, it is 3."),
        (parse_count, "1e-9", "so that it is at least 1."),
        (parse_count, "2.5", "Round it, or count in smaller units."),
        (parse_moment, "25.04.", "with its year"),
        (parse_moment, "4/25", "with its year"),
        (parse_moment, "Apr 25", "with its year"),
        (parse_moment, "25 Apr 14:00", "with its year"),
        (parse_moment, "25.04.2027 24:00:01", "is not a date"),
        (parse_moment, "3 jui 2027", "is not a date"),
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
def test_a_doubtful_value_is_refused_with_its_fix(parse, text, fix):
    with pytest.raises(ValueError, match=re.escape(fix)):
        parse(text)


def test_an_offset_is_respected_and_the_past_is_kept():
    moment = parse_moment("2001-09-09T03:46:40+02:00")  # Unix time 1,000,000,000
    assert WallClock(1e9 - 60).cell_time(moment) == 60
    assert WallClock(1e9 + 60).cell_time(moment) == -60


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2027-06-14", "2027-06-14 23:59:59"),
        ("03-APR-27", "2027-04-03 23:59:59"),
        ("3. März 2027", "2027-03-03 23:59:59"),
        ("1er août 2027", "2027-08-01 23:59:59"),
        ("1999-12-31", "1999-12-31 23:59:59"),
        ("2027-06-14 00:00", "2027-06-14 00:00:00"),
        ("25.04.2027 24:00:00", "2027-04-26 00:00:00"),
        ("4/25/2027 12:05 AM", "2027-04-25 00:05:00"),
        ("2027-06-14 09:12:41.5", "2027-06-14 09:12:41.500000"),
        ("2027-06-14T09:12:41.1234567Z", "2027-06-14 09:12:41.123456+00:00"),
        ("2027-06-14 09:12:41 -0530", "2027-06-14 09:12:41-05:30"),
        ("2027-06-14 09:12:41.53+02", "2027-06-14 09:12:41.530000+02:00"),
        ("1h", "3600.0"),
    ],
)
def test_a_due_date_alone_is_the_end_of_its_day(text, meant):
    assert str(parse_due(text)) == meant


def test_any_other_date_alone_is_the_start_of_its_day():
    assert str(parse_moment("2027-06-14")) == "2027-06-14 00:00:00"
