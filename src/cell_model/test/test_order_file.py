import random
import re
import unicodedata
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.order_file import read_orders
from cell_model.files.order_import import order_request
from cell_model.files.plant_file import read_plant
from cell_model.files.table_source import TableSource
from cell_model.files.tables.spelling import Spelling
from cell_model.state.orders import OrderRequest
from cell_model.times import WallClock

PLAIN = "id,product,quantity,due\nZoë,Düse,3,90\n007,pump-1,1,\n"
HEADER = "id,product,quantity,due,note\n"


@pytest.fixture
def read(tmp_path, plant):
    def read(content, **flags):
        path = tmp_path / "orders.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_orders(TableSource(path, Spelling.named(**flags)), plant.catalogue)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(PLAIN.encode(name) for name in ("cp1252", "cp1250", "cp850", "mac_roman")),
        "sep=:\n" + PLAIN.replace(",", ":"),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,,\n")),
        unicodedata.normalize("NFD", PLAIN),
        PLAIN + "\x1a",
        PLAIN.replace("007", "007\0\0"),
        PLAIN + "\ufeffid,product,quantity,due\n",
        'sep=,\n"Pump" orders, week 14\n\n' + PLAIN,
        'Due (s),QTY,Order No.,Item\n"90" ,3.0,Zoë,Düse\n,1,007,pump-1',
        "PK,id,product,quantity,due,amount\n1,Zoë,Düse,3,1.5 min,9.99\n2,007,pump-1,1\n",
        HEADER + 'Zoë,Düse,3,90,"Call first,\nthen ""ship"""\n007,pump-1,1,,2" flange\n',
    ],
)
def test_other_spellings_give_the_same_orders(read, content):
    orders = [(o.id, o.product, o.quantity, o.due) for o in read(content).orders]
    assert orders == [("Zoë", "Düse", 3, 90), ("007", "pump-1", 1, None)]


@pytest.mark.parametrize(
    ("content", "line", "fix"),
    [
        ("", 1, "is empty. Start the table with the line: id,product,quantity"),
        (b"\0" * 99, 1, "Save the file again"),
        (b"\x7fELF\x02\x01\0\0", 1, "Start the table with the line"),
        ((HEADER + "Заказ,pump-1,1").encode("cp1251"), 2, "with --encoding"),
        (PLAIN.encode() + b"\xff,pump-1,1", 4, "encoding UTF-8"),
        ("a,pump-1,3\n", 1, "Start the table with the line"),
        ("Orders\nid;product\n", 2, "no column 'quantity'"),
        ("id,product,quantity,priorty\n", 1, "Did you mean 'priority'?"),
        ("id,product,quantity,due (min)\n", 1, "put any unit in its cells"),
        ("id,product,quantity,Quantity\n", 1, "Remove or rename one"),
        ('id,"product,quantity\na,pump-1,3\n', 1, "Close it on this line"),
        ("id,product,quantity,,\na,pump-1,1,000,\n", 2, "put quotes around a value"),
        (
            "id;product;quantity;due\na;pump-1;1;1.500\n",
            2,
            "--decimal comma for 1500, or --decimal point for 1.5",
        ),
        (HEADER + 'a,pump-1,1,,"rush\nb,pump-1,2,,\n', 2, "Close it on this line"),
        (HEADER + 'a,pump-1,1,,"rush\nb,pump-1,2,,"late"\n', 2, "Close it on this line"),
        (HEADER + 'a,pump-1,1,,"\nb,pump-1,2,,"\n', 2, "Close it on this line"),
        pytest.param(
            HEADER + 'a,"' + "b,pump-1,2\n" * 20000, 2, "Close its quote", id="long quote"
        ),
        (HEADER + 'a,pump-1,1,,"two\nlines"\n\na,pump-1,1\n', 5, "on line 2 already. Rename one"),
        (HEADER + ",pump-1,1\n", 2, "Give the order a name"),
        (HEADER + "a\x1b,pump-1,1\n", 2, "control character. Remove it"),
        (HEADER + "a,pumpe-1,1\n", 2, "Did you mean 'pump-1'?"),
        (HEADER + "a,valve,1\n", 2, "Use one of: pump-1, Düse"),
        (HEADER + "a,pump-1\n", 2, "Write how many units"),
        (HEADER + "a,pump-1,0\n", 2, "Order 1 to 1000000"),
        (HEADER + "a,pump-1,2.5\n", 2, "Round it"),
        (HEADER + "a,pump-1,1,-5\n", 2, "Give seconds from the start"),
        (HEADER + "a,pump-1,1,03/04/2027\n", 2, "Pass --dates day-first or --dates month-first"),
        ("id,product,quantity,priority\na,pump-1,1,1e12\n", 2, "Use 9 digits at most"),
    ],
)
def test_a_bad_file_names_the_line_and_the_fix(read, content, line, fix):
    with pytest.raises(InputError, match=rf"orders\.csv:{line}: .*{re.escape(fix)}"):
        read(content)


@pytest.mark.parametrize(("name", "fix"), [(".", "Name a file"), ("gone.csv", "Check the path")])
def test_what_is_no_file_is_refused(tmp_path, plant, name, fix):
    with pytest.raises(InputError, match=f"{re.escape(str(tmp_path))}.*{fix}"):
        read_orders(TableSource(tmp_path / name), plant.catalogue)


def test_faults_of_the_table_and_of_its_values_come_at_once(read):
    with pytest.raises(InputError) as caught:
        read("id,product,quantity,prority\na,x,1\nb,pump-1,1,2,3\nc,pump-1,x\n")
    assert re.findall(r"csv:(\d+):", str(caught.value)) == ["1", "2", "3", "4"]


def test_a_flood_of_problems_is_cut_short(read):
    with pytest.raises(InputError, match=r"and 150 more problems\.$"):
        read(HEADER + "".join(f"o{n},pump-1,0\n" for n in range(200)))


def test_what_is_passed_over_is_noted(read):
    file = read(HEADER + ",,,,ring Ann\n")
    assert file.orders == ()
    assert [note.split("csv:")[1] for note in file.notes] == [
        "2: has nothing in the columns that are used.",
    ]


def test_a_column_of_spreadsheet_day_numbers_is_noted(read):
    (note,) = read(PLAIN.replace("90", "46490")).notes
    assert "orders.csv:2: due: is read as seconds" in note


def test_one_plain_decimal_point_settles_the_others(read):
    file = read("id;product;quantity;due\na;pump-1;1;1.500\nb;pump-1;1;2.5\n")
    assert [order.due for order in file.orders] == [1.5, 2.5]


@pytest.mark.parametrize(
    ("rows", "flags", "meant"),
    [
        ("1,03/04/2027", {"dates": "day-first"}, (1, "2027-04-03 23:59:59")),
        ("1,3/4/27 2:30 PM", {"dates": "month-first"}, (1, "2027-03-04 14:30:00")),
        ("1,03/04/2027\nb,pump-1,1,25/04/2027", {}, (1, "2027-04-03 23:59:59")),
        ("1,4/3/27 14:00\nb,pump-1,1,4/25/27 14:00", {}, (1, "2027-04-03 14:00:00")),
        ("1,03.04.27", {}, (1, "2027-04-03 23:59:59")),
        ('"1,234",90', {"decimal": "point"}, (1234, "90.0")),
        ('1.000,"1,234"', {"decimal": "comma"}, (1000, "1.234")),
        ('3.000,"1,500 s"', {"decimal": "point"}, (3, "1500.0")),
        ('1,"1,234"\nb,pump-1,1,"2,5"', {}, (1, "1.234")),
    ],
)
def test_a_flag_or_another_cell_settles_what_is_in_doubt(read, rows, flags, meant):
    order = read(f"id,product,quantity,due\na,pump-1,{rows}\n", **flags).orders[0]
    assert (order.quantity, str(order.due)) == meant


@pytest.mark.parametrize(
    ("rows", "flags", "fix"),
    [
        ('"1,234",', {}, "quantity: '1,234' may have a decimal comma"),
        ("1.000,2.5", {}, "Pass --decimal comma for 1000"),
        ("1,25/04/2027", {"dates": "month-first"}, "is no date with --dates month-first"),
        ("1,27/04/03", {}, "may be 27 April 2003 or 03 April 2027"),
        ("1,3/4/2027\nb,pump-1,1,25/4/2027\nc,pump-1,1,4/25/2027", {}, "Pass --dates"),
    ],
)
def test_what_stays_in_doubt_is_one_problem_that_names_the_flag(read, rows, flags, fix):
    with pytest.raises(InputError, match=re.escape(fix)) as caught:
        read(f"id,product,quantity,due\na,pump-1,{rows}\n", **flags)
    assert len(str(caught.value).splitlines()) == 1


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Größe Ø12", "cp1252"),
        ("Peña \N{EN DASH} Müller 5 €", "cp1252"),
        ("Wał łożyska", "cp1250"),
        ("Příruba těsnění", "cp1250"),
        ("Dişli çark ağ\u0131r", "cp1254"),
        ("Заказ", "cp1251"),
        ("注文", "cp932"),
    ],
)
def test_a_code_page_is_read_rightly_with_a_note_or_refused_with_the_flag(read, name, page):
    content = f"id,product,quantity\n{name},pump-1,1\n".encode(page)
    assert read(content, encoding=page).orders[0].id == name
    try:
        file = read(content)
    except InputError as error:
        outcome = (page != "cp1252" and name, str(error))
    else:
        outcome = (file.orders[0].id, *file.notes)
    assert outcome[0] == name
    assert "--encoding" in outcome[1]


def test_the_products_names_tell_the_code_page(tmp_path):
    content = "id,product,quantity\nЗаказ,Насос,1\n".encode("cp1251")  # noqa: RUF001
    (order,) = read_orders(TableSource(tmp_path, content=content), {"Насос": 1000}).orders  # noqa: RUF001
    assert order.id == "Заказ"


def test_a_due_date_at_zero_seconds_is_a_day_and_other_midnights_are_times(read):
    dues = (
        "2027-06-25 00:00:00",
        "6/25/2027 12:00:00 AM",
        "2027-06-25 00:00",
        "2027-06-24 24:00:00",
    )
    rows = (f"o{number},Düse,1,{due}" for number, due in enumerate(dues))
    file = read("\n".join(["id,product,qty,due", *rows]))
    assert [f"{order.due:%d %H:%M}" for order in file.orders] == ["25 23:59"] * 2 + ["25 00:00"] * 2
    assert ":2: due: a date at 00:00:00" in file.notes[-1]


def test_dates_count_from_the_epoch_and_durations_from_0(read):
    (order,) = read("id,product,qty,release,due,prio\na,Düse,2,1m,2001-09-09T01:50:00Z,-1").orders
    assert order_request(order, WallClock(1e9)) == OrderRequest("a", "Düse", 2, -1, 60, 200)


def test_the_bundled_orders_fit_the_bundled_plant():
    folder = Path(__file__).parents[3] / "examples/pump_cell"
    assert read_orders(
        TableSource(folder / "orders.csv"), read_plant(folder / "plant.yaml").plant.catalogue
    ).orders


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_is_read_or_refused_with_a_line(read, seed):
    draw = random.Random(seed)
    sound = (
        HEADER + "a,Düse,3,2027-04-13 14:00,x\nb,pump-1,1,1h30m,\nc,pump-1,2,0:01:30,"
    ).encode()
    for _ in range(300):
        content = bytearray(sound)
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(content))
            content[at : at + draw.randint(0, 2)] = draw.choices(b'",;\n\r\0\xff09e-+.:/ ', k=2)
        try:
            read(bytes(content))
        except InputError as error:
            lines = str(error).splitlines()
        else:
            continue
        assert all(re.search(r"orders\.csv:\d+: ", line) for line in lines)
