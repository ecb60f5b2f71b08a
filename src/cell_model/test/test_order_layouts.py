"""The lists of SAP, Odoo, ERPNext and frePPLe, read as they come."""

import csv
import io
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.orders.layout import common_layout, erp_layouts, own_layout
from cell_model.plant.order_files import ORDER_FIELDS
from cell_model.state.orders import LONGEST_DETAILS, Detail

ERP = Path(__file__).parent / "data/erp"
SAP = "Order;Material Number;Order quantity (GMEIN)"
ODOO = "Reference,Product,Quantity To Produce"
ERPNEXT_TEMPLATE = '''Data Import Template
Table:,Work Order

Notes:
Please do not change the template headings.
First data column must be blank.

DocType:,Work Order,,,,,~,Work Order Operation,operations
Column Labels:,ID,Item To Manufacture,Qty To Manufacture,Planned Start Date,Company,,ID,Status
Column Name:,name,production_item,qty,planned_start_date,company,~,name,status
Mandatory:,Yes,Yes,Yes,Yes,Yes,,Yes,No
Type:,Data,Link,Float,Datetime,Link,,Data,Select
Info:,,Valid Item,,dd-mm-yyyy,Valid Company,,,"One of: Pending, Completed"
Start entering data below this line
,"""WO-1""",stool,4.0,03-06-2027 08:00:00,Acme,,"""a1""",Completed
,,,,,,,"""a2""",Pending
'''


def brief(file):
    return [(order.id, order.product, order.quantity) for order in file.orders]


def times(file):
    return [tuple(moment and str(moment) for moment in (o.release, o.due)) for o in file.orders]


def test_the_sap_list_gives_the_production_order_and_keeps_the_sales_order(read_list):
    file = read_list(ERP / "sap.csv")
    assert brief(file) == [("8800001", "stool", 5), ("8800002", "bench", 3)]
    assert times(file) == [
        ("2027-06-14 00:00:00", "2027-06-14 23:59:59"),
        ("2027-06-16 00:00:00", "2027-06-18 23:59:59"),
    ]
    assert file.orders[0].details[0] == Detail("Sales Order", "70001")
    assert set(file.columns) == {"id", "product", "quantity", "release", "due"}
    assert file.columns["quantity"] == "Order quantity (GMEIN)"


def test_the_odoo_list_gives_codes_and_priority_words(read_list):
    file = read_list(ERP / "odoo.csv")
    assert brief(file) == [("WH/MO/00411", "stool", 12), ("WH/MO/00412", "bench", 2)]
    assert [order.priority for order in file.orders] == [1, 0]
    assert times(file) == [
        ("2027-06-14 08:00:00", "2027-06-15 12:00:00"),
        ("2027-06-15 08:00:00", None),
    ]


def test_the_erpnext_list_gives_what_remains(read_list):
    file = read_list(ERP / "erpnext.csv")
    assert [(order.quantity, order.produced) for order in file.orders] == [(10, 0), (5, 35)]
    assert times(file)[0] == ("2027-06-14 09:12:41.532118", "2027-06-15 17:00:00")
    assert file.closed == ("MFG-WO-2027-00020",)
    (note,) = file.notes
    assert re.search("ERPNext.*Left out: 1 closed.*taken off 1 order", note)


def test_in_the_frepple_list_priority_1_goes_first(read_list):
    file = read_list(ERP / "frepple.xlsx")
    assert brief(file) == [("SO-1 most urgent", "stool", 30), ("SO-2 least urgent", "bench", 40)]
    assert [order.priority for order in file.orders] == [999, 990]
    note = next(note for note in file.notes if "Read as" in note)
    assert re.search("frePPLe.*1 closed, 1 cancelled.*priority 1 goes first", note)


def test_an_empty_priority_outranks_no_stated_one(read_list):
    file = read_list("name,item,quantity,priority\na,stool,1,0\nb,stool,1,5000\nc,stool,1,\n")
    assert [order.priority for order in file.orders] == [1000, 1, 0]


@pytest.mark.parametrize("name", ["sap.csv", "odoo.csv", "erpnext.csv"])
def test_columns_may_be_in_any_order_or_left_out(read_list, name):
    whole, draw = read_list(ERP / name), random.Random(0)
    rows = list(csv.reader((ERP / name).read_text().splitlines()))
    needed = {whole.columns.get(f) for f in ("id", "product", "quantity", "produced")}
    for _ in range(30):
        kept = [at for at, title in enumerate(rows[0]) if title in needed or draw.random() < 0.5]
        draw.shuffle(kept)
        text = io.StringIO()
        csv.writer(text).writerows([row[at] for at in kept] for row in rows)
        assert brief(read_list(text.getvalue())) == brief(whole)


@pytest.mark.parametrize("name", ["sap.csv", "odoo.csv", "erpnext.csv", "frepple.xlsx"])
def test_naming_the_columns_that_were_found_changes_nothing(read_list, name):
    file = read_list(ERP / name)
    assert read_list(ERP / name, columns=file.columns) == file


@pytest.mark.parametrize(
    ("system", "text"),
    [
        (
            "SAP",
            (
                "AUFNR;MATNR;GAMNG;WEMNG;IGMNG;GMEIN;GLTRP;GLUZP;LOEKZ\n"
                "A;stool;9,000;0,000;4,000;ST;20270625;140000;\nB;x;1,000;0,000;0,000;KG;00000000;;X"
            ),
        ),
        (
            "SAP",
            (
                "Auftrag;Materialnummer;Auftragsmenge (GMEIN);Gel. Menge (GMEIN);Eckendtermin;"
                "Eckendzeit;Systemstatus\nA;stool;9;4;25.06.2027;14:00:00;FREI TRÜC TGLI\n"
                "B;x;1;0;00.00.0000;00:00:00;FREI RÜCK\n;;10;4;;;"
            ),
        ),
        (
            "SAP",
            (
                "Order,Material,Open Quantity,Status,End\n"
                'A,Stool (stool),5 PC,Partially Delivered,"Jun 25, 2027, 2:00:00 PM"\n'
                "B,x,1 KG,Confirmed,"
            ),
        ),
        (
            "Odoo",
            (
                "id,name,product_id,product_qty,qty_produced,date_deadline,state,move_raw_ids/name\n"
                "__export__.mrp_1,A,[stool] Stool,9.0,4.0,2027-06-25 14:00:00,progress,leg\n"
                ",,,,,,,seat\n__export__.mrp_2,B,x,1,0,,to_close,"
            ),
        ),
        (
            "Odoo",
            (
                "Reference,Start,End,Product,Component Status,Quantity,UoM,State\n"
                "Confirmed (1),,,,,5,,\nA,,2027-06-25 14:00:00,Stool,Available,5,Units,Confirmed\n"
                "    Draft (1),,,,,1,,\nB,,,x,,1,kg,Draft"
            ),
        ),
        (
            "Odoo",
            (
                "Référence;Produit;Quantité à produire;Date limite;Statut\n"
                "A;[stool] Tabouret;5;2027-06-25 14:00:00;En cours\nB;x;1;;Fait"
            ),
        ),
        (
            "ERPNext",
            (
                "name,production_item,qty,produced_qty,process_loss_qty,expected_delivery_date,"
                "planned_end_date,docstatus\nA,stool,9,3,1,,2027-06-25 14:00:00,1\nB,x,1,0,0,,,2"
            ),
        ),
        (
            "ERPNext",
            (
                "Sr,ID,Status,Zu fertigender Artikel,Herzustellende Menge,Geplantes Enddatum\n"
                "1,A,Nicht begonnen,stool,5,25-06-2027 14:00:00\n2,B,Angehalten,x,1,\nTotal,,,,6,"
            ),
        ),
        (
            "frePPLe manufacturing",
            (
                "Reference,Item,Operation,End Date,Quantity,Completed Quantity,Status\n"
                "A,stool,Make stool,2027-06-25 14:00:00,9.00000000,4,proposed\nB,x,y,,1,,completed"
            ),
        ),
        (
            "frePPLe sales",
            (
                "Name,Item,Quantity,Planned Quantity,Delivery Date,Due,Status\n"
                "A,stool,5,2,2027-07-01 00:00:00,2027-06-25 14:00:00,open\nB,x,1,,,,quote"
            ),
        ),
    ],
)
def test_other_exports_of_the_same_systems_are_read(read_list, system, text):
    file = read_list(text)
    assert brief(file) == [("A", "stool", 5)]
    assert times(file) == [(None, "2027-06-25 14:00:00")]
    assert file.closed == ("B",)
    (note,) = file.notes
    assert f"Read as {system}" in note


def test_the_erpnext_template_gives_its_date_format_and_not_its_child_tables(read_list):
    file = read_list(ERPNEXT_TEMPLATE)
    assert brief(file) == [("WO-1", "stool", 4)]
    assert times(file) == [("2027-06-03 08:00:00", None)]
    assert file.orders[0].details == (Detail("Company", "Acme"),)


@pytest.mark.parametrize(
    ("status", "taken"),
    [
        *((status, True) for status in ("CRTD MANC", "REL  PCNF PDLV", "Partially Confirmed", "")),
        *(
            (f"REL PRT {code} SETC", False)
            for code in ("CNF", "DLV", "TECO", "CLSD", "DLFL", "LKD")
        ),
        ("Released, Technically Completed", False),
    ],
)
def test_any_closing_code_in_a_system_status_leaves_the_order_out(read_list, status, taken):
    assert bool(read_list(f"{SAP};System Status\n1;stool;5;{status}").orders) == taken


def test_an_unknown_status_is_refused_until_the_column_is_set_aside(read_list):
    text = f"{ODOO},State\nA,stool,5,Hotovo"
    with pytest.raises(InputError, match=r"list:2: status: 'Hotovo' .*--column status=-"):
        read_list(text)
    assert read_list(text, columns={"status": "-"}).orders[0].details[0].value == "Hotovo"


def test_an_order_with_nothing_left_is_left_out(read_list):
    file = read_list(f"{SAP};Delivered quantity (GMEIN)\n1;stool;5;5\n2;stool;5;6\n3;stool;5;4")
    assert (brief(file), file.closed) == ([("3", "stool", 1)], ("1", "2"))
    assert "2 with nothing left to make" in file.notes[0]


def test_sap_is_known_by_a_field_that_only_its_layout_finds(read_list):
    file = read_list("Order,Material,Order Quantity,Delivered Quantity\n1,stool,5,4")
    assert brief(file) == [("1", "stool", 1)]


def test_sap_subtotals_are_no_orders(read_list):
    rows = "1;stool;5;14.06.2027\n;stool;5;\n*;stool;5;\nTotal;stool;5;\n;;5;"
    file = read_list(f"{SAP};Basic finish date\n{rows}")
    assert brief(file) == [("1", "stool", 5)]
    assert "4 lines of totals" in file.notes[0]


def test_a_material_number_may_be_padded_with_zeros(read_list):
    file = read_list(f"{SAP}\n1;000000000000004711;5\n2;815;1", products=("4711", "0815"))
    assert [order.product for order in file.orders] == ["4711", "0815"]


def test_numbers_that_a_spreadsheet_has_formatted_name_the_same_order(read_list):
    file = read_list(f"{SAP}\n8800001.0;4711.0;5\n8,800,002;4 711;1", products=("4711",))
    assert brief(file) == [("8800001", "4711", 5), ("8800002", "4711", 1)]
    with pytest.raises(InputError, match=r"list:2: id: .* was rounded"):
        read_list(f"{SAP}\n1,00001E+11;stool;5")


def test_a_list_without_its_product_says_so(read_list):
    with pytest.raises(InputError, match="no column 'product'"):
        read_list("Reference,Quantity\nWH/MO/1,5")


def test_three_decimals_are_settled_by_another_quantity_or_asked_about(read_list):
    with pytest.raises(InputError, match="--decimal point for 5000, or --decimal comma for 5"):
        read_list(f"{SAP}\n1;stool;5,000")
    assert read_list(f"{SAP}\n1;stool;5,000", flags={"decimal": "comma"}).orders[0].quantity == 5
    file = read_list(f"{SAP}\n1;stool;5,000\n2;stool;1.200,000\n3;stool;1.500")
    assert [order.quantity for order in file.orders] == [5, 1200, 1500]


@pytest.mark.parametrize(
    ("header", "clock", "due"),
    [
        ("Basic finish time", "24:00:00", "2027-06-15 00:00:00"),
        ("Basic finish time", "00:00:00", "2027-06-14 23:59:59"),
        ("Scheduled finish time", "09:00:00", "2027-06-14 23:59:59"),
    ],
)
def test_a_date_takes_the_time_of_its_own_kind(read_list, header, clock, due):
    file = read_list(f"{SAP};Basic finish date;{header}\n1;stool;5;14.06.2027;{clock}")
    assert times(file) == [(None, due)]


def test_a_number_is_no_date_in_an_erp_list(read_list):
    with pytest.raises(InputError, match="due: '46552' is not a date"):
        read_list(f"{SAP};Basic finish date\n1;stool;5;46552")


def test_dozens_are_converted_and_other_units_refused_by_name(read_list):
    file = read_list(f"{ODOO},UoM\nA,stool,1.5,Dozens\nB,stool,2,Einheit(en)")
    assert [order.quantity for order in file.orders] == [18, 2]
    assert "Dozens became pieces in 1 order" in file.notes[0]
    for unit in ("kg", "Pack of 6"):
        with pytest.raises(InputError, match=f"list:2: unit: '{unit}' is not a number of pieces"):
            read_list(f"{ODOO},UoM\nA,stool,2,{unit}")


def test_the_layouts_name_only_fields_and_reasons_that_exist():
    for layout in (own_layout(), common_layout(), *erp_layouts()):
        assert set(layout.columns) <= {*ORDER_FIELDS, "lost"}
        reasons = {*layout.statuses.values(), *layout.flags.values()}
        assert reasons <= {"open", "closed", "cancelled", "stopped", "not confirmed"}
        assert all(all(group) for groups in layout.columns.values() for group in groups)


@pytest.mark.parametrize("seed", range(3))
def test_a_mangled_list_is_read_or_refused_with_an_input_error(read_list, seed):
    draw = random.Random(seed)
    lists = [path.read_text() for path in sorted(ERP.glob("*.csv"))] + [ERPNEXT_TEMPLATE]
    tables = [list(csv.reader(text.splitlines())) for text in lists]
    values = [
        *sorted({cell for table in tables for row in table for cell in row}),
        *("", "*", "-1", "1e308", "9" * 400, "²", "٣", "5,000", "2 dozen", "1e308 dozen", "25.04"),
        *("24:00", "9999-12-31 24:00", "2027-01-01T00:00+99", "0.0.0000", "[", "\x1b", "x" * 3000),
        *("Amount", "Open qty", "Due time", "due", "id", "unit", "Dozens", "GLUZP", "produced"),
    ]
    for _ in range(150):
        table = [list(row) for row in draw.choice(tables) if row]
        for row in draw.choices(table, k=draw.randint(1, 5)):
            row[draw.randrange(len(row))] = draw.choice(values)
        text = io.StringIO()
        csv.writer(text, delimiter=draw.choice(",;\t")).writerows(table)
        named = {draw.choice(ORDER_FIELDS): draw.choice([*table[0], "-"])}
        options = {draw.choice(["columns", "plant_columns"]): named} if draw.random() < 0.4 else {}
        with suppress(InputError):
            for order in read_list(text.getvalue(), skip_unknown=seed == 1, **options).orders:
                assert order.quantity > 0
                assert sum(len(d.name + d.value) for d in order.details) <= LONGEST_DETAILS
