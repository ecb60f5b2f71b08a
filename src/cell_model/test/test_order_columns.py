"""Order lists in no known layout: their headers, their doubtful cells and their other columns."""

import io
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from cell_model.errors import InputError
from cell_model.files.order_options import UnknownColumnsError, parse_columns
from cell_model.state.orders import Detail

OWN = "id,product,quantity"
TABLES = Path("tables")


def brief(file):
    return [(order.id, order.product, order.quantity) for order in file.orders]


def workbook(rows, *merged):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "Production order;Part no;Ordered;Start date;Delivery date;Priority",
        "Auftragsnr.;Artikelnummer;Stückzahl;Starttermin;Fällig am;Priorität",
        "N° OF;Référence;Qté;Date de début;Échéance;Priorité",
        "Pedido;Artículo;Cantidad;Fecha de inicio;Fecha de entrega;Prioridad",
        "Ordine;Codice articolo;Quantita';Data inizio;Scadenza;Priorità",
        "Auftrag;Material;Menge;Start;Termin;Priorität",
    ],
)
def test_the_usual_headers_of_five_languages_are_known(read_list, header):
    (order,) = read_list(f"{header}\nA;pump-1;3;24.04.2027;25.04.2027 14:00;2").orders
    assert (order.id, order.product, order.quantity, order.priority) == ("A", "pump-1", 3, 2)
    assert (str(order.release), str(order.due)) == ("2027-04-24 00:00:00", "2027-04-25 14:00:00")


@pytest.mark.parametrize(
    ("name", "due"),
    [
        ("german.csv", "2027-04-25 23:59:59"),
        ("oracle-date.csv", "2027-04-03 23:59:59"),
        ("sap-24h.csv", "2027-04-26 00:00:00"),
        ("amount-is-money.csv", "None"),
    ],
)
def test_the_sample_tables_need_no_flag(read_list, name, due):
    file = read_list(TABLES / name)
    assert (brief(file), str(file.orders[0].due)) == ([("A", "pump-1", 3)], due)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("status,unit", "waiting for paint,Hall 2"),
        ("status,unit", "draft,M"),
        ("name,location,customer", "Ann,hall,Acme"),
        ("Reference,Component Status", "R-1,ok"),
        ("System Status,Material description", "CNF,Pump"),
        ("produced,start,delivery date", "partly,asap,week 14"),
        ("Amount,Price,Amount", "450.00,150,450.00"),
    ],
)
def test_other_columns_of_the_own_layout_are_only_details(read_list, header, cells):
    file = read_list(f"{OWN},priority,{header}\nA,pump-1,3,2,{cells}")
    (order,) = file.orders
    assert (order.id, order.quantity, order.priority, order.release) == ("A", 3, 2, None)
    assert [detail.value for detail in order.details] == cells.split(",")
    assert all("is only a detail" in note for note in file.notes)


def test_a_column_of_an_erp_does_not_turn_the_own_layout_into_that_erps(read_list):
    text = "Order,Product,Quantity,Due,Priority,MRP controller\nA,pump-1,3,90,2,001"
    assert [(order.due, order.priority) for order in read_list(text).orders] == [(90, 2)]


def test_confirmed_is_open_in_a_list_that_only_has_the_headers_of_sap(read_list):
    rows = "A,pump-1,3,Confirmed\nB,pump-1,1,Open\nC,pump-1,1,Created"
    assert len(read_list(f"Order,Material,Quantity,Status\n{rows}").orders) == 3


def test_a_status_that_plainly_says_closed_leaves_the_row_out(read_list):
    file = read_list(f"{OWN},Status\nA,pump-1,3,open\nB,gone,x,Cancelled\nC,pump-1,1,erledigt")
    assert (brief(file), file.closed) == ([("A", "pump-1", 3)], ("B", "C"))
    assert file.notes == ("list: Left out: 1 cancelled, 1 closed.",)


def test_unknown_words_in_a_named_status_column_are_told(read_list):
    file = read_list(f"{OWN},Stage\nA,pump-1,3,paint", columns={"status": "Stage"})
    assert file.notes == ("list: Unknown statuses were taken as open: 'paint'.",)


def test_a_weight_is_refused_in_any_layout(read_list):
    with pytest.raises(InputError, match="unit: 'kg'"):
        read_list(f"{OWN},unit\nA,pump-1,3,kg")


def test_priority_words_keep_their_order(read_list):
    rows = [f"o{n},pump-1,1,{word}" for n, word in enumerate(["", "Low", "normal", "HOCH", "rush"])]
    file = read_list("\n".join([f"{OWN},priority", *rows]))
    assert [order.priority for order in file.orders] == [0, 0, 1, 2, 3]


def test_a_refusal_lists_the_headers_and_what_was_found(read_list):
    text = "Week 14\nBeleg;Item;Soll;Bis\nA;pump-1;3;25.04.2027"
    with pytest.raises(UnknownColumnsError) as caught:
        read_list(text)
    assert caught.value.headers == ("Beleg", "Item", "Soll", "Bis")
    assert caught.value.found == {"product": "Item"}
    assert re.search("list:2: .*'Beleg', 'Item', 'Soll', 'Bis'.*FIELD=HEADER", str(caught.value))
    file = read_list(text, columns=parse_columns(["id=beleg", "Quantity = Soll", "due=Bis"]))
    assert (brief(file), file.orders[0].due.day) == ([("A", "pump-1", 3)], 25)


def test_a_flag_goes_before_the_plant_which_applies_only_where_it_can(read_list):
    text, plant = f"{OWN},Soll,Rest\nA,pump-1,3,4,5", {"quantity": "Soll", "due": "Bis"}
    assert read_list(text, plant_columns=plant).orders[0].quantity == 4
    assert (
        read_list(text, plant_columns=plant, columns={"quantity": "Rest"}).orders[0].quantity == 5
    )
    assert read_list(f"{OWN}\nA,pump-1,3", plant_columns=plant).orders[0].quantity == 3
    with pytest.raises(UnknownColumnsError, match="no column 'Bis', which --column names"):
        read_list(text, columns={"due": "Bis"})


@pytest.mark.parametrize(
    ("pairs", "fix"),
    [
        (["quantity"], "is not FIELD=HEADER"),
        (["quantiy=Soll"], "Did you mean 'quantity'?"),
        (["due=A", "due=B"], "named twice"),
        (["id=-"], "every order needs its id"),
    ],
)
def test_a_bad_column_flag_names_the_fix(pairs, fix):
    with pytest.raises(InputError, match=re.escape(fix)):
        parse_columns(pairs)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("Order,Item,Amount\nA,pump-1,450.00", "may hold money"),
        ("Order,Item,Unit price,Amount\nA,pump-1,150,450", "may hold money"),
        ("Order,Item,Amount,Currency\nA,pump-1,450,EUR", "may hold money"),
        ("Auftrag,Artikel,Menge,Anzahl\nA,pump-1,450,3", "both 'Menge' and 'Anzahl'"),
        (f"{OWN},priorty\nA,pump-1,3,1", "Did you mean 'priority'"),
    ],
)
def test_a_column_in_doubt_is_a_question(read_list, text, question):
    with pytest.raises(UnknownColumnsError, match=f"{question}.*--column"):
        read_list(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Order,Job,Item,Qty\nA,7,pump-1,3", "'Order' gives the id, and 'Job' is a detail"),
        (f"{OWN},Liefertermn\nA,pump-1,3,x", "pass --column 'due=Liefertermn'"),
        (f"{OWN},due\nA,pump-1,3,14:00:00", "'14:00:00' is read as a duration"),
        (f"{OWN}\nA,pump-1,3\nTotal,,3", "1 line of totals"),
    ],
)
def test_what_may_have_been_meant_otherwise_is_noted(read_list, text, note):
    file = read_list(text)
    assert brief(file) == [("A", "pump-1", 3)]
    assert note in file.notes[0]


def test_the_product_column_is_the_one_with_the_plants_products(read_list):
    assert brief(read_list("Order,Item,Material,Qty\nA,10,PUMP-1,3")) == [("A", "pump-1", 3)]


def test_letter_case_counts_only_where_it_tells_products_apart(read_list):
    with pytest.raises(InputError, match="makes no 'Ab'"):
        read_list(f"{OWN}\nA,Ab,3", products=("ab", "AB"))


def test_unknown_products_are_refused_or_counted(read_list):
    text = f"{OWN}\nA,pump-1,3\nB,valve,x\nC,valve,1"
    with pytest.raises(InputError, match=r"list:4: product: .*--skip-unknown"):
        read_list(text)
    file = read_list(text, skip_unknown=True)
    assert (brief(file), file.skipped) == ([("A", "pump-1", 3)], ("B", "C"))
    assert "2 for products that the plant does not make ('valve')" in file.notes[0]


def test_a_day_and_month_beside_a_date_is_not_seconds(read_list):
    with pytest.raises(InputError, match=r"csv:2: due: '25\.04' may be a date"):
        read_list(TABLES / "day-month-mixed.csv")


@pytest.mark.parametrize(
    "cells",
    [
        *(["25.04"], ["25.04", "90"], ["25.4"], ["04.25"], ["04.2027"], ["25.04."], ["4/25"]),
        *(["Apr 25"], ["3.5", "2027-05-03"], ["25,04", "3 May 2027"]),
    ],
)
@pytest.mark.parametrize("field", ["release", "due"])
def test_a_date_that_lacks_a_part_is_a_question(read_list, field, cells):
    rows = (f"o{n};pump-1;1;{cell}" for n, cell in enumerate(cells))
    with pytest.raises(InputError, match=f"list:2: {field}: .* date"):
        read_list("\n".join([f"id;product;quantity;{field}", *rows]))


def test_a_fraction_among_other_fractions_is_seconds(read_list):
    file = read_list(f"{OWN},due\nA,pump-1,1,25.04\nB,pump-1,1,140.75")
    assert [order.due for order in file.orders] == [25.04, 140.75]


def test_a_due_date_and_a_due_time_make_one_moment(read_list):
    file = read_list(f"{OWN},Due date,Due time\nA,pump-1,1,2027-04-25,2:30 PM")
    assert str(file.orders[0].due) == "2027-04-25 14:30:00"


def test_a_time_of_day_in_a_workbook_is_a_question(read_list):
    with pytest.raises(InputError, match=r"xlsx:2: due: .* is a time of day"):
        read_list(TABLES / "time-of-day-due.xlsx")


def test_a_hidden_row_is_taken_with_a_note(read_list):
    file = read_list(TABLES / "filtered-row.xlsx")
    assert brief(file) == [("A-1", "pump-1", 3), ("A-2", "pump-2", 1200)]
    assert "line 3 is hidden, and was read like the rest" in file.notes[0]


def test_a_merged_date_goes_to_both_orders(read_list):
    file = read_list(TABLES / "merged-due.xlsx")
    assert [order.due for order in file.orders] == [datetime.fromisoformat("2027-04-03 14:00")] * 2


@pytest.mark.parametrize(("cells", "field"), [("C2:C3", "quantity"), ("A2:A3", "id")])
def test_a_merged_quantity_or_id_is_not_doubled(read_list, cells, field):
    rows = [OWN.split(","), ["A", "pump-1", 3], ["B", "pump-2", 3]]
    with pytest.raises(InputError, match=f"list:3: {field}: .*Unmerge"):
        read_list(workbook(rows, cells))


def test_an_order_that_is_merged_over_two_rows_counts_once(read_list):
    rows = [["id", "product", "quantity", None, "note"], ["A", "pump-1", 3], [*[None] * 4, "wrap"]]
    file = read_list(workbook(rows, "A2:A3", "B2:B3", "C2:D3", "C1:D1"))
    assert brief(file) == [("A", "pump-1", 3)]


def test_details_are_plain_text_under_unique_names(read_list):
    file = read_list(f'Note,{OWN},Empty,Note\n"two\nlines\x07",A,pump-1,3,,=1+1')
    assert file.orders[0].details == (Detail("Note", "two lines"), Detail("Note (2)", "=1+1"))


def test_details_that_do_not_fit_make_room_for_the_customer_and_are_told(read_list):
    titles = [f"c{n}" for n in range(25)]
    header = ",".join([OWN, *titles, "Notes", "Customer"])
    short = ",".join(["A,pump-1,3", *titles, "n", "Acme"])
    long = ",".join(["B,pump-1,3", *["x" * 400] * 25, "n" * 600, "Acme"])
    file = read_list(f"{header}\n{short}\n{long}")
    first, second = (order.details for order in file.orders)
    assert [detail.name for detail in first] == [*titles[:18], "Notes", "Customer"]
    assert [(d.name, len(d.value), d.value[-1]) for d in second] == [
        ("c0", 400, "x"),
        ("c1", 79, "…"),
        ("Notes", 500, "…"),
        ("Customer", 4, "e"),
    ]
    (note,) = file.notes
    assert "cut short" in note
