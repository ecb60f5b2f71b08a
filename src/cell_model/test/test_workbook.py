import random
import zipfile
from contextlib import suppress
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from cell_model.errors import InputError
from cell_model.files.order_file import read_orders
from cell_model.files.table_source import TableSource

APRIL = datetime.fromisoformat("2027-04-03 14:00")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "orders.xlsx"


def workbook(due=None, number_format=None):
    book = openpyxl.Workbook()
    for row in (["Week 14"], [], ["id", "product", "quantity", "due"], ["a", "pump-1", 3, due]):
        book.active.append(row)
    if number_format:
        book.active["D4"].number_format = number_format
    return book


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))


@pytest.mark.parametrize(
    ("value", "number_format", "due"),
    [
        (APRIL, "dd/mm/yyyy hh:mm", APRIL),
        (timedelta(hours=26, minutes=30), "[h]:mm", 95400),
        (time(0, 1, 30), "mm:ss", 90),
        (1.234, None, 1.234),
        (0.1 + 0.2, None, 0.3),
        (" 2 min\xa0", None, 120),
    ],
)
def test_a_cell_means_what_it_shows(path, plant, value, number_format, due):
    workbook(value, number_format).save(path)
    (order,) = read_orders(TableSource(path), plant.catalogue).orders
    assert (order.line, order.quantity, order.due) == (4, 3, due)


def test_a_numeric_id_keeps_the_zeros_that_it_shows(path, plant):
    book = workbook()
    book.active["A4"] = 7
    book.active["A4"].number_format = "000"
    book.save(path)
    assert read_orders(TableSource(path), plant.catalogue).orders[0].id == "007"


@pytest.mark.parametrize(
    ("stored", "due"), [(b"><f>C4*60</f><v>180</v>", 180), (b' t="str"><f>""</f><v/>', None)]
)
def test_a_formula_gives_its_stored_result(path, plant, stored, due):
    workbook(1).save(path)
    rewrite_sheet(path, b' t="n"><v>1</v>', stored)
    assert read_orders(TableSource(path), plant.catalogue).orders[0].due == due


@pytest.mark.parametrize(
    ("value", "number_format", "fix"),
    [
        ("=C4*60", None, "Open and save the file"),
        ("#N/A", None, "Fix its formula"),
        (time(14), "h:mm", "time of day. Write seconds"),
        (True, None, "Write seconds"),
    ],
)
def test_a_doubtful_cell_names_the_row_and_the_fix(path, plant, value, number_format, fix):
    workbook(value, number_format).save(path)
    with pytest.raises(InputError, match=rf"orders\.xlsx:4: due: .*{fix}"):
        read_orders(TableSource(path), plant.catalogue)


def test_rows_beyond_the_stated_size_are_read(path, plant):
    workbook().save(path)
    rewrite_sheet(path, b'ref="A1:D4"', b'ref="A1:A1"')
    assert len(read_orders(TableSource(path), plant.catalogue).orders) == 1


def test_the_one_visible_sheet_with_the_header_is_read(path, plant):
    book = workbook()
    archive = book.copy_worksheet(book.active)
    book.create_sheet("Cover", 0).append(["Orders"])
    book.save(path)
    with pytest.raises(InputError, match="Hide all but one"):
        read_orders(TableSource(path), plant.catalogue)
    archive.sheet_state = "hidden"
    book.save(path)
    assert len(read_orders(TableSource(path), plant.catalogue).orders) == 1


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0 old", b"PK\x03\x04 cut short"])
def test_what_is_no_workbook_is_to_be_saved_again(path, plant, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"orders\.xlsx: .* Save it .*xlsx or CSV"):
        read_orders(TableSource(path), plant.catalogue)


def test_a_damaged_workbook_is_read_rightly_or_refused(path, plant):
    workbook(APRIL).save(path)
    sound, draw = path.read_bytes(), random.Random(0)
    for _ in range(40):
        content = bytearray(sound)
        content[draw.randrange(len(content))] ^= 0xFF
        path.write_bytes(content)
        with suppress(InputError):
            assert [
                order.id for order in read_orders(TableSource(path), plant.catalogue).orders
            ] == ["a"]
