"""What each format's reader makes of its cells. LibreOffice saved all of kinds.* but the XML."""

import struct
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.table_source import TableSource
from cell_model.files.tables.sheet import Line
from cell_model.files.tables.spelling import Spelling

build = pytest.importorskip("harness.workbooks", reason="the whole-system harness is not here")

TABLES = Path(__file__).parent / "data" / "tables"
ERROR = "shows the error '#DIV/0!'. Fix its formula."
KINDS = [
    Line(1, ["Week 14"] * 3, merged={1, 2}),
    Line(3, ["what", "value", "group"]),
    Line(4, ["text", "Größe  2", "2027-04-25"]),
    Line(5, ["count", "1200", "2027-04-25"], numbers={1}, merged={2}),
    Line(6, ["fraction", "1.234", "2027-04-25"], numbers={1}, merged={2}),
    Line(7, ["padded", "007"], numbers={1}),
    Line(8, ["prefixed", "WO-0042"], numbers={1}),
    Line(9, ["date", "2027-04-03"]),
    Line(10, ["midnight", "2027-04-03 00:00:00"]),
    Line(11, ["unshown time", "2027-04-03 14:00:00"]),
    Line(12, ["time of day", "14:00"], times_of_day={1}),
    Line(13, ["with seconds", "14:00:30"], times_of_day={1}),
    Line(14, ["long duration", "95400"], numbers={1}),
    Line(15, ["short duration", "7200"], numbers={1}),
    Line(16, ["minutes", "90"], numbers={1}),
    Line(17, ["unit", "5 min"], numbers={1}),
    Line(18, ["boolean", "TRUE"]),
    Line(19, ["percentage", "7%"], numbers={1}),
    Line(20, ["formula", "2400"], numbers={1}),
    Line(21, ["empty formula"]),
    Line(22, ["error", "#DIV/0!"], cell_faults={1: ERROR}),
    Line(23, ["hidden", "x"], hidden=True),
    Line(24, ["two lines", "a\nb"]),
    Line(40, ["9"] * 3, numbers={0, 1, 2}),
    Line(41, ["9"] * 3, numbers={0, 1, 2}),
]


def read(content, **flags):
    sheets, notes = TableSource(Path("list.xls"), Spelling.named(**flags), content).sheets()
    return list(sheets), notes


def lines(content, **flags):
    """Return the lines of the last sheet, which for text is that between bars."""
    return read(content, **flags)[0][-1].lines


def cells(content, **flags):
    return [line.cells for line in lines(content, **flags)]


@pytest.mark.parametrize(
    "ending", [".xlsx", ".xls", ".ods", ".fods", ".xml", "-1904.xlsx", "-1904.xls", "-1904.ods"]
)
def test_every_format_gives_the_same_lines(ending):
    (orders, last), notes = read((TABLES / f"kinds{ending}").read_bytes())
    assert (orders.name, last.name, notes) == ("Orders", "Notes", [])
    assert orders.lines == KINDS
    assert last.lines == [Line(2, ["", "last"])]


@pytest.mark.parametrize(
    ("name", "due"),
    [
        ("strict.xlsx", "2027-04-25 00:00:00"),
        ("real.xls", "2027-04-25"),
        ("real.ods", "25.04.2027"),
        ("html.xls", "25.04.2027"),
        ("sap-list.txt", "25.04.2027"),
    ],
)
def test_an_export_is_known_by_its_content(name, due):
    header, _, last = cells((TABLES / name).read_bytes())
    assert (header, last) == (["id", "product", "quantity", "due"], ["A-2", "pump-2", "1200", due])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_text_that_is_named_xls_is_text(encoding):
    sheets, _ = read("id\tnote\nA\t<table><tr>\n".encode(encoding))
    (tabbed,) = (sheet for sheet in sheets if sheet.separator == "\t")
    assert [line.cells for line in tabbed.lines] == [["id", "note"], ["A", "<table><tr>"]]


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("46480.583333333", "d.m.yy h:mm", "2027-04-03 14:00:00"),
        ("46480.9999999999", "d.m.yy", "2027-04-04"),
        ("46480.5", "h:mm AM/PM", "2027-04-03 12:00:00"),
        ("46480", "[$-F800]dddd\\, mmmm dd", "2027-04-03"),
        ("46480", "mmm", "2027-04-03"),
        ("0.583333", "h:mm:ss;@", "14:00:00"),
        ("1.7361111111111E-5", "h:mm:ss.00", "00:00:01.500"),
        ("1.7361111111111E-5", "mm:ss.0", "1.5"),
        ("-0.25", "[h]:mm", "-21600"),
        ("0.0625", "[mm]", "5400"),
        ("1.5", '#,##0.0 "h"', "1.5 h"),
        ("3", '0 "pcs"', "3"),
        ("3", '"h"0', "3"),
        ("3", "0 dm", "3"),
        ("3", "[Red]0.00_);[h]", "3"),
        ("3", "GENERAL", "3"),
        ("3", '0"%"', "3"),
        ("1", "0.0%", "100%"),
        ("12345", "000", "12345"),
        ("12345", "000\\-000", "012-345"),
        ("1.5", "000", "1.5"),
        ("12345678901234567891", "0", "12345678901234567891"),
    ],
)
def test_a_number_is_what_its_format_makes_of_it(stored, code, text):
    assert cells(build.xlsx(f'<row><c s="1"><v>{stored}</v></c></row>', code=code)) == [[text]]


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("2027-04-03T00:00:00", "General", "2027-04-03"),
        ("2027-04-03T13:59:59.99999979", "d.m.yy", "2027-04-03 14:00:00"),
        ("2027-04-03T14:00:00+02:00", "d.m.yy", "2027-04-03T14:00:00+02:00"),
        ("14:00:00.000", "h:mm", "14:00"),
        ("PT26H30M", "[h]:mm", "95400"),
        ("1899-12-31T02:30:00", "[h]:mm", "95400"),
    ],
)
def test_strict_xlsx_spells_its_dates_out(stored, code, text):
    row = f'<row><c s="1" t="d"><v>{stored}</v></c></row>'
    strict = '<workbookPr dateCompatibility="0"/>'
    assert cells(build.xlsx(row, code=code, settings=strict)) == [[text]]


def test_a_text_is_joined_from_its_runs_without_its_pronunciation():
    text = "<si><r><t>a_x000A_</t></r><r><t>_x005F_x0041_</t></r><rPh><t>no</t></rPh></si>"
    assert cells(build.xlsx('<row><c t="s"><v>0</v></c></row>', strings=text)) == [["a\n_x0041_"]]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (build.xlsx("<row><c><f>1+1</f><v/></c></row>"), "no stored result"),
        (
            build.xlsx(
                "<row><c><f>2</f><v>0</v></c></row>", settings='<calcPr fullCalcOnLoad="1"/>'
            ),
            "no stored result",
        ),
        (build.ods('<t:table-row><t:table-cell t:formula="=2"/></t:table-row>'), "no stored"),
        (build.xml_2003('<Row><Cell ss:Formula="=2"/></Row>'), "no stored result"),
        (build.xlsx('<row><c s="1"><v>1e9</v></c></row>', code="d.m.yy"), "1000000000 is none"),
        (build.xlsx("<row><c><v>nan</v></c></row>"), "#NUM!"),
    ],
    ids=["xlsx", "placeholder", "ods", "xml", "date", "nan"],
)
def test_a_cell_without_a_usable_value_says_why(content, fault):
    assert fault in lines(content)[0].cell_faults[0]


def test_a_merged_range_hides_what_it_covers_and_makes_no_rows_of_its_own():
    rows = '<row><c><v>1</v></c></row><row r="3"><c><v>7</v></c><c><v>2</v></c></row>'
    content = build.xlsx(rows, after='<mergeCells><mergeCell ref="A1:A1048576"/></mergeCells>')
    assert lines(content) == [
        Line(1, ["1"], numbers={0}),
        Line(3, ["1", "2"], numbers={0, 1}, merged={0}),
    ]


def test_a_note_tells_of_columns_that_are_not_read():
    sheets, notes = read(build.xlsx('<row><c><v>1</v></c><c r="XFD1048576"><v>2</v></c></row>'))
    assert [line.cells for line in sheets[0].lines] == [["1"]]
    assert "only the first 200 columns of the sheet 'Orders'" in notes[0]


def test_ods_repeats_values_and_passes_over_repeated_blanks():
    blanks = '<t:table-cell t:number-columns-repeated="16000"/>'
    content = build.ods(
        f'<t:table-row t:number-rows-repeated="1000000">{blanks}</t:table-row>'
        '<t:table-row t:number-rows-repeated="2" t:visibility="filter">'
        '<t:table-cell t:number-columns-repeated="2" o:value-type="time" o:time-value="PT14H"/>'
        f'<t:table-cell o:value-type="boolean" o:boolean-value="false"/>{blanks}</t:table-row>'
    )
    assert lines(content) == [
        Line(number, ["14:00", "14:00", "FALSE"], times_of_day={0, 1}, hidden=True)
        for number in (1_000_001, 1_000_002)
    ]


@pytest.mark.parametrize(("date_1904", "day"), [(False, 46480), (True, 45018)])
def test_xlsb_gives_each_kind_of_record(date_1904, day):
    cell = build.xlsb_cell
    records = [
        build.xlsb_row(2),
        cell(7, 0, struct.pack("<I", 1)),
        cell(6, 1, build.wide("x" * 200)),
        cell(2, 2, struct.pack("<i", 7 << 2 | 2), style=1),
        cell(2, 3, struct.pack("<i", -150 << 2 | 3)),
        cell(2, 4, struct.pack("<d", 0.5)[4:], style=3),
        cell(5, 5, struct.pack("<d", day), style=2),
        build.xlsb_row(4, hidden=True),
        cell(4, 0, b"\1"),
        cell(11, 1, b"\7" + bytes(10)),
        cell(9, 2, struct.pack("<d", 2.5) + bytes(10)),
        build.record(17, bytes(4) + build.wide("short")),
        cell(1, 4, b""),
        build.record(176, struct.pack("<4I", 1, 3, 5, 5)),
    ]
    codes = ("000", "d.m.yy", "h:mm")
    content = build.xlsb(b"".join(records), strings=("", "Düse"), codes=codes, date_1904=date_1904)
    (sheet,), _ = read(content)
    assert sheet.lines == [
        Line(
            2,
            ["Düse", "x" * 200, "007", "-1.5", "12:00", "2027-04-03"],
            numbers={2, 3},
            times_of_day={4},
        ),
        Line(
            4,
            ["TRUE", "#DIV/0!", "2.5", "short", "", "2027-04-03"],
            cell_faults={1: ERROR},
            numbers={2},
            hidden=True,
            merged={5},
        ),
    ]


def test_xls_records_are_read_without_their_container():
    assert lines(build.xls(build.xls_number(3, 1, 2.5))) == [Line(3, ["", "2.5"], numbers={1})]


def test_an_xls_comment_that_xlrd_cannot_read_does_no_harm():
    assert cells(build.xls(build.xls_number(1, 0, 2) + build.biff(0x1C, b"?"))) == [["2"]]


def test_a_page_repeats_its_spans_and_marks_its_hidden_rows():
    rows = (
        "<thead><tr><th colspan=3 rowspan=9>Week&nbsp;14<tbody>"
        '<tr><td title="a > b">A<td rowspan="3">due<br>soon<td>1 &amp;\n 2'
        '<tr style="display: none"><td>B<td><table><tr><td><td>wrapped</table>'
        '<tr class="odd gone"><td>C<script>1 < 2</script><!-- <td>no -->'
        '<tr><td x:num="1200">1.200<td x:num="46502">25.04<td x:num="7">007'
    )
    assert lines(build.html(rows, "<style>tr.gone { display:none }</style>")) == [
        Line(1, ["Week 14"] * 3, merged={1, 2}),
        Line(2, ["A", "due\nsoon", "1 & 2"]),
        Line(3, ["B", "due\nsoon", "wrapped"], merged={1}, hidden=True),
        Line(4, ["C", "due\nsoon"], merged={1}, hidden=True),
        Line(5, ["1200", "25.04", "007"], numbers={0}),
    ]


def test_the_tables_of_a_page_are_one_sheet():
    inner = "<table><tr><td>id<td>n</table><table><tr><td>A<td>1</table>"
    page = build.html(f"<tr><td>Orders{inner}") + b"<table><tr><td>B<td>2</table>"
    assert cells(page) == [["Orders"], ["id", "n"], ["A", "1"], ["B", "2"]]


def test_stray_closing_tags_lose_no_rows():
    page = build.html("<tr><td>A<td><html><body>note</body></html><tr><td>B</table><tr><td>C")
    assert cells(page) == [["A", "note"], ["B"], ["C"]]
    assert cells(b"<html><table><tr><td>A</html>") == [["A"]]


def test_libreoffices_page_gives_exact_numbers_and_no_comments():
    assert lines((TABLES / "kinds.html").read_bytes())[3:5] == KINDS[3:5]


PAGE = "<table><tr><td>Łódź</table>"
XML = build.xml_2003("<Row><Cell><Data>Łódź</Data></Cell></Row>").decode()


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (f"<meta charset=windows-1250>{PAGE}".encode("cp1250"), None),
        (f"<meta charset=windows-1250>{PAGE}".encode(), None),
        (f"<meta charset=iso-8859-1>{PAGE}".encode("cp1250"), "cp1250"),
        (PAGE.encode("utf-16"), None),
        (build.mhtml(PAGE.encode()), None),
        (build.mhtml(PAGE.encode("iso8859-2"), "iso-8859-2"), None),
        (f'\n<?xml version="1.0" encoding="windows-1250"?>{XML}'.encode("cp1250"), None),
        (f'<?xml version="1.0" encoding="utf-16"?>{XML}'.encode("utf-16"), None),
    ],
    ids=range(8),
)
def test_markup_is_read_in_its_true_encoding(content, encoding):
    assert cells(content, encoding=encoding) == [["Łódź"]]


SAP_LIST = """\
03.04.2027   Order Headers   1
------------------------------
|Records passed |          3 |
------------------------------
|Order  |Text       |Quantity|
|----------------------------|
|880001 |"Pump, 2   |  1.200 |
|880002 |left|right |      3 |
------------------------------
\f03.04.2027   Order Headers   2
------------------------------
|Order  |Text       |Quantity|
|----------------------------|
|880003 |           |      5 |
|*      |           |  1.208 |
|880004 |Cut        |     1
"""


def test_a_ruled_list_loses_its_rules_page_headers_and_totals():
    *whole, cut = lines(SAP_LIST.encode())
    assert whole[1:] == [
        Line(5, ["Order", "Text", "Quantity"]),
        Line(7, ["880001", '"Pump, 2', "1.200"]),
        Line(8, ["880002", "left|right", "3"]),
        Line(14, ["880003", "", "5"]),
    ]
    assert (cut.number, "ends without its bar" in cut.fault) == (16, True)


REFUSED = {
    "locked xlsx": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    "locked xls": (build.xls(b"", build.biff(0x2F, bytes(6))), "password"),
    "locked ods": (
        build.zipped({"content.xml": "?", "META-INF/manifest.xml": "<m:encryption-data/>"}),
        "password",
    ),
    "zip": (build.zipped({"orders.csv": "id"}), "no workbook. Unpack it"),
    "odt": (build.zipped({"content.xml": "<document/>"}), "no spreadsheet"),
    "pdf": (b"%PDF-1.7", "is a PDF"),
    "xml": (b'<?xml version="1.0"?><orders/>', "no spreadsheet"),
    "page": (b"<html><body>Please log in</body></html>", "no table"),
    "cut page": (b"<table><tr><td>A<td>12", "ends in the middle"),
    "cut xml": (build.xml_2003("")[:-5], "not a valid XML spreadsheet"),
    "lost text": (build.xlsx('<row><c t="s"><v>-1</v></c></row>', strings="<si/>"), "not a valid"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_read_says_why(name):
    content, why = REFUSED[name]
    with pytest.raises(InputError, match=rf"^list\.xls: .*{why}"):
        read(content)


def test_a_reader_that_cannot_start_is_reported(monkeypatch):
    monkeypatch.setattr("sys.executable", "/no/such/python")
    with pytest.raises(InputError, match="its reader did not run"):
        read((TABLES / "real.xls").read_bytes())
