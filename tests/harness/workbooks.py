"""Small workbooks of each format, built from their parts so that a test can spoil any of them."""

import io
import quopri
import struct
import zipfile

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ODS_NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
)


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _links(*links):
    listed = (
        f'<Relationship Id="{target}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for kind, target in links
    )
    return f"<Relationships>{''.join(listed)}</Relationships>"


def _package(suffix, book, sheet, strings, styles):
    kinds = {"worksheet": sheet, "sharedStrings": strings, "styles": styles}
    return zipped(
        {
            "_rels/.rels": _links(("officeDocument", f"xl/workbook.{suffix}")),
            f"xl/_rels/workbook.{suffix}.rels": _links(*((k, f"{k}.{suffix}") for k in kinds)),
            f"xl/workbook.{suffix}": book,
            **{f"xl/{kind}.{suffix}": content for kind, content in kinds.items()},
        }
    )


def xlsx(rows, *, after="", strings="", code="General", settings="", before="", sheets=1):
    """Return a workbook with these rows of XML. Style 1 has the number format `code`."""
    entry = f'<sheet xmlns:r="{OFFICE}" name="Orders" r:id="worksheet.xml"/>'
    return _package(
        "xml",
        f"<workbook>{settings}<sheets>{entry * sheets}</sheets></workbook>",
        f"{before}<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>",
        f"<sst>{strings}</sst>",
        f"<styleSheet><numFmts><numFmt numFmtId='164' formatCode='{code}'/></numFmts>"
        '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    )


def fods(rows, before=""):
    return (
        f"{before}<o:document {ODS_NAMESPACES}><o:body><o:spreadsheet>"
        f'<t:table t:name="Orders">{rows}</t:table></o:spreadsheet></o:body></o:document>'
    ).encode()


def ods(rows, before=""):
    return zipped({"content.xml": fods(rows, before)})


def xml_2003(rows, *, before="", styles="", after=""):
    return (
        f'{before}<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Orders"><Table>{rows}</Table></Worksheet>'
        f"{after}</Workbook>"
    ).encode()


def html(rows, head=""):
    return f"<html><head>{head}</head><body><table>{rows}</table></body></html>".encode()


def mhtml(page, charset="utf-8"):
    return (
        b'MIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n boundary="next"\r\n\r\n'
        b"--next\r\nContent-Transfer-Encoding: quoted-printable\r\n"
        b'Content-Type: text/html; charset="%b"\r\n\r\n%b\r\n--next--\r\n'
    ) % (charset.encode(), quopri.encodestring(page))


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + _varint(number // 128)


def record(kind, data=b""):
    """Return a record of [MS-XLSB]."""
    return _varint(kind) + _varint(len(data)) + data


def wide(text):
    encoded = text.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def xlsb_row(number, *, hidden=False):
    return record(0, struct.pack("<IIHBBBI", number - 1, 0, 300, 0, 0x10 * hidden, 0, 0))


def xlsb_cell(kind, column, value, style=0):
    return record(kind, struct.pack("<II", column, style) + value)


def xlsb(records, *, strings=(), codes=(), date_1904=False):
    """Return a sheet of these records, and a hidden one. The styles from 1 on are `codes`."""
    entries = (
        record(156, struct.pack("<II", state, 1) + wide("worksheet.bin") + wide(name))
        for state, name in enumerate(("Orders", "Archive"))
    )
    formats = [record(44, struct.pack("<H", n) + wide(code)) for n, code in enumerate(codes, 164)]
    styles = [
        record(47, struct.pack("<HH12x", 0, number))
        for number in (0, *range(164, 164 + len(codes)))
    ]
    return _package(
        "bin",
        record(153, struct.pack("<II", date_1904, 0) + wide("")) + b"".join(entries),
        record(129) + record(145) + records + record(146) + record(130),
        b"".join(record(19, b"\0" + wide(text)) for text in strings),
        b"".join(
            [*formats, record(626), styles[0], record(627), record(617), *styles, record(618)]
        ),
    )


def biff(kind, data=b""):
    """Return a record of [MS-XLS]."""
    return struct.pack("<HH", kind, len(data)) + data


def xls(records, book_records=b""):
    """Return the stream of an Excel 97 workbook with one sheet, without its container."""

    def begin(kind):
        return biff(0x809, struct.pack("<4H8x", 0x600, kind, 0, 1997))

    def book(sheet_at):
        entry = biff(0x85, struct.pack("<IHBB", sheet_at, 0, 6, 0) + b"Orders")
        style = biff(0xE0, struct.pack("<HHH14x", 0, 0, 0xFFF4))
        return begin(5) + book_records + style + entry + biff(0x0A)

    return book(len(book(0))) + begin(0x10) + records + biff(0x0A)


def xls_number(row, column, value):
    return biff(0x203, struct.pack("<3Hd", row - 1, column, 0, value))
