"""Files that are built to exhaust the machine, each read in a process with little memory."""

import os
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.table_source import TableSource
from cell_model.files.text_file import normalise

build = pytest.importorskip("harness.workbooks", reason="the whole-system harness is not here")

CAPPED_READER = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (400_000_000, 400_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from cell_model.errors import InputError
from cell_model.files.table_source import TableSource
try:
    TableSource(pathlib.Path("list"), content=sys.stdin.buffer.read()).sheets()
except InputError as error:
    print(error)
"""
ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
DOCTYPE = f'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e0 "ha">{ENTITIES}]>'
ROW = "<row><c><v>1</v></c></row>"
LONG = "x" * 1_000_000


def ods_block(rows, columns, text="1"):
    return (
        f'<t:table-row t:number-rows-repeated="{rows}"><t:table-cell t:style-name="a" '
        f't:number-columns-repeated="{columns}"><x:p>{text}</x:p></t:table-cell></t:table-row>'
    )


def understated_size():
    content = bytearray(build.xlsx(" " * 40_000_000))
    entry = content.rindex(b"xl/worksheet.xml") - 46
    struct.pack_into("<I", content, entry + 24, 1000)
    return bytes(content)


def looping_sectors():
    """Return an xls file whose chain of short sectors leads back to its start."""
    end, free = -2, -1
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x8i109i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, end, 0, 0, *[free] * 108
    )

    def entry(name, kind, child, first):
        encoded = name.encode("utf-16-le")
        fields = (encoded, len(encoded) + 2, kind, 1, free, free, child, first, 512)
        return struct.pack("<64sHBB3i36x2i4x", *fields)

    sectors = struct.pack("<128i", -3, end, end, end, *[free] * 124)
    directory = entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, free, 0) + bytes(256)
    return header + sectors + directory + bytes(1024)


def xls_with_one_long_text():
    strings = build.biff(0xFC, struct.pack("<IIHB", 1, 1, 8000, 0) + b"x" * 8000)
    rows = (build.biff(0xFD, struct.pack("<3HI", row, 0, 0, 0)) for row in range(8000))
    return build.xls(b"".join(rows), strings)


HARMFUL = {
    "upload": (lambda: b"a" * 20_000_001, "over 20 MB"),
    "text rows": (lambda: b"a\n" * 250_001, "250,000 rows"),
    "text lines": (lambda: b"\n" * 19_000_000, "1,048,576 lines"),
    "text columns": (lambda: b"a," * 9_000_000, "16,384 columns"),
    "text cells": (lambda: (b"a," * 999 + b"\n") * 6000, "5,000,000 cells"),
    "zip parts": (lambda: b"PK\x03\x04" + b"PK\x01\x02" * 30_000, "20,000 parts"),
    "zip size": (lambda: build.xlsx(" " * 31_000_000), "30 MB once unpacked"),
    "zip size understated": (understated_size, "Bad CRC"),
    "zip of bzip2": (lambda: build.zipped({"content.xml": "a"}, zipfile.ZIP_BZIP2), "unusual"),
    "xlsx one part as many sheets": (lambda: build.xlsx(" " * 10**6, sheets=40), "30 MB once"),
    "xlsx sheets": (lambda: build.xlsx("", sheets=1001), "1,000 sheets"),
    "xlsx entities": (lambda: build.xlsx("&e10;", before=DOCTYPE), "document type"),
    "xlsx depth": (lambda: build.xlsx("<a>" * 10**6), "200 levels"),
    "xlsx tags": (lambda: build.xlsx("<c/>" * 5_000_001), "5,000,000 tags"),
    "xlsx one tag": (lambda: build.xlsx(f"<c{' a=1' * 10**6}/>".replace("1", "''")), "one tag"),
    "xlsx far row": (lambda: build.xlsx('<row r="2000000000"><c><v>1</v></c></row>'), "rows"),
    "xlsx far cells": (lambda: build.xlsx('<row><c r="GR"><v>1</v></c></row>' * 26_000), "cells"),
    "xlsx shared text": (
        lambda: build.xlsx(
            '<row><c t="s"><v>0</v></c></row>' * 100, strings=f"<si><t>{LONG}</t></si>"
        ),
        "characters",
    ),
    "xlsx merged": (
        lambda: build.xlsx(ROW * 1000, after='<mergeCell ref="A1:XFD1048576"/>' * 1000),
        "5,000,000 cells",
    ),
    "xlsb size": (lambda: build.xlsb(bytes(31_000_000)), "30 MB once unpacked"),
    "xlsb far row": (
        lambda: build.xlsb(build.xlsb_row(2**32) + build.xlsb_cell(4, 2**31, b"\1")),
        "1,048,576 rows",
    ),
    "xlsb shared text": (
        lambda: build.xlsb(build.xlsb_row(1) + build.record(18, bytes(8)) * 99, strings=[LONG]),
        "characters",
    ),
    "xls loop": (looping_sectors, "too much memory"),
    "xls shared text": (xls_with_one_long_text, "characters"),
    "xls far cell": (lambda: build.xls(build.xls_number(65_536, 65_535, 1)), "not a valid"),
    "ods rows": (lambda: build.ods(ods_block(10**6, 1)), "250,000 rows"),
    "ods cells": (lambda: build.ods(ods_block(200_000, 10**9)), "5,000,000 cells"),
    "ods cells by column": (
        lambda: build.ods(ods_block(200_000, 10**9).replace('t:style-name="a"', "")),
        "5,000,000 cells",
    ),
    "ods text": (lambda: build.ods(ods_block(100, 100, LONG)), "characters"),
    "fods entities": (lambda: build.fods("&e10;", DOCTYPE), "document type"),
    "xml entities": (lambda: build.xml_2003("&e10;", before=DOCTYPE), "document type"),
    "xml far row": (
        lambda: build.xml_2003('<Row ss:Index="9999999"><Cell><Data>1</Data></Cell></Row>'),
        "1,048,576 rows",
    ),
    "html rows": (lambda: build.html("<tr><td>1" * 250_001), "250,000 rows"),
    "html tags": (lambda: build.html("<td>1" * 3_000_000), "tags"),
    "html depth": (lambda: build.html("<table>" * 10**5), "inside each other"),
    "html open tags": (lambda: b"<table><td>" + b"<a " * 50_000, "ends in the middle"),
    "mhtml spans": (
        lambda: build.mhtml(build.html(f"<tr><td colspan=999999999>{'x' * 400_000}")),
        "characters",
    ),
}


@pytest.mark.parametrize("name", HARMFUL)
def test_a_harmful_file_is_refused_under_a_memory_cap(name):
    make, why = HARMFUL[name]
    done = subprocess.run(
        [sys.executable, "-S", "-c", CAPPED_READER],
        input=make(),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert why in done.stdout.decode()


def test_the_caller_sets_the_columns_and_the_unpacked_size():
    source = TableSource(Path("list"), content=build.ods(ods_block(1, 1000) + " " * 2_000_000))
    (sheet,), _ = source.sheets(columns=1000)
    assert sheet.lines[0].cells == ["1"] * 1000
    with pytest.raises(InputError, match="over 1 MB once unpacked"):
        source.sheets(unpacked=1_000_000)


def test_an_endless_run_of_accents_is_kept_whole():
    assert len(normalise("q" + "\u0301\u0316" * 200_000)) == 400_001
