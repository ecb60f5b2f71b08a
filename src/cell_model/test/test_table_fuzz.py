"""Seeded damage to a file of each format. Set FUZZ_ROUNDS for a longer run."""

import os
import random
import re
import struct
from contextlib import suppress
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.table_source import TableSource

build = pytest.importorskip("harness.workbooks", reason="the whole-system harness is not here")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
TABLES = Path(__file__).parent / "data" / "tables"
SAVED = ("kinds.xlsx", "strict.xlsx", "kinds.xls", "kinds.ods", "kinds.fods", "kinds.xml")
XLSB_RECORDS = (
    build.xlsb_row(1, hidden=True),
    build.xlsb_cell(7, 0, bytes(4)),
    build.xlsb_cell(6, 1, build.wide("pump-1")),
    build.xlsb_cell(2, 2, struct.pack("<i", 30)),
    build.xlsb_cell(5, 3, struct.pack("<d", 46480.5), style=1),
    build.record(176, struct.pack("<4I", 0, 1, 3, 4)),
)
SAMPLES = {
    **{name: (TABLES / name).read_bytes() for name in (*SAVED, "kinds.html", "sap-list.txt")},
    "xlsb": build.xlsb(b"".join(XLSB_RECORDS), strings=["A-1"], codes=["d.m.yy"]),
    "mhtml": build.mhtml((TABLES / "html.xls").read_bytes()),
}
# Each of these takes a process, and so as long as ten of the others.
IN_A_CHILD = ("kinds.xls", "kinds.html", "mhtml")
VALUE = re.compile(rb'(?<==")[^"]*|(?<=>)[^<\s]+')
TAG = re.compile(rb"<[^<>]*>")
VALUES = (b"", b"0", b"-1", b"1e999", b"nan", b"2000000000", b"9" * 400, b"true", b"&#0;", b"PT1H")
SPLINTERS = (b"\0", b"\xff\xff\xff\x7f", b"<", b"|", b"\n", b"<![", b"_xD800_", b"\xed\xa0\x80")


def damaged(content, draw):
    at = draw.randrange(len(content) + 1)
    nearby = (max(at - 500, 0), at + 500)
    values = list(VALUE.finditer(content, *nearby))
    tags = list(TAG.finditer(content, *nearby))
    way = draw.randrange(8)
    if way < 3 and values:
        start, end = draw.choice(values).span()
        new = draw.choice(VALUES) if way else draw.choice(values)[0]
        return content[:start] + new + content[end:]
    if way == 3 and tags:
        start, end = draw.choice(tags).span()
        return content[:start] + draw.choice(tags)[0] + content[draw.choice((start, end)) :]
    if way == 4:
        return content[:at] + content[at + draw.choice((1, 50, len(content))) :]
    new = draw.choice(SPLINTERS) if way == 5 else draw.randbytes(1)
    return content[:at] + new + content[at + len(new) :]


def mutant(content, draw):
    """Return the file with damage to its container or, more often, to a part within."""
    if content.startswith(b"PK") and draw.random() < 0.8:
        parts = build.unzipped(content)
        read = [name for name in parts if re.search("sheet|book|sty|Str|content|rels", name)]
        name = draw.choice(read)
        parts[name] = mutant(parts[name], draw)
        return build.zipped(parts)
    for _ in range(draw.randint(1, 3)):
        content = damaged(content, draw)
    return content


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_without_a_traceback(name):
    draw = random.Random(name)
    read = 0
    for _ in range(ROUNDS // 10 if name in IN_A_CHILD else ROUNDS):
        with suppress(InputError):
            sheets, _ = TableSource(Path(name), content=mutant(SAMPLES[name], draw)).sheets()
            for sheet in sheets:
                numbers = [line.number for line in sheet.lines]
                assert numbers == sorted(set(numbers))
                assert all(cell.encode() is not None for line in sheet.lines for cell in line.cells)
            read += 1
    assert read, "no damage was mild enough to reach the whole reader"
