"""The commands on files: a first plant, text that must stay text, and files built to do harm."""

import json
import random
import resource
import subprocess
import zipfile
from contextlib import suppress
from html.parser import HTMLParser
from xml.etree import ElementTree

import jsonschema
import openpyxl
import pytest
import yaml

from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.files.plant_schema import plant_schema
from cell_model.files.table_source import TableSource
from cell_scheduler.flowshop.job_file import read_jobs
from cell_scheduler.machining import read_machining
from cell_scheduler.welding import read_welding
from cell_twin.study.study_file import read_study_file
from harness.live_cell import CELL, environment, run_cell
from harness.manual import Command, run_offline
from harness.plants import PUMP_PLANT, ROOT, as_files, orders_csv, small_plant
from mau_fleet.planning.supply_file import read_supply

EXAMPLES = ROOT / "examples"
MARKUP = "=1+1 <script>\"a\" & 'b'</script> [bold]"
MEMORY_CAP, CPU_CAP = 1_500_000_000, 20


def cell(*words):
    """Run a command in this process, and return what it has printed."""
    return run_offline(Command(["cell", *map(str, words)]))


def test_the_starter_plant_is_sound_and_finishes_its_orders(tmp_path):
    cell("init", tmp_path / "new")
    files = (tmp_path / "new/plant.yaml", "--orders", tmp_path / "new/orders.csv")
    assert [" is sound: " in line for line in cell("check", *files).splitlines()] == [True, True]
    result = json.loads(cell("simulate", *files, "--json"))
    assert (result["output"], result["supply"]["deliveries"] > 0) == (17, True)
    files[0].write_text("mine")
    with pytest.raises(InputError, match=r"plant\.yaml"):
        cell("init", tmp_path / "new")
    assert files[0].read_text() == "mine"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*/plant.yaml")), ids=lambda p: p.parent.name)
def test_the_schema_takes_every_example_and_no_misspelt_key(path):
    schema, plant = plant_schema(), yaml.safe_load(path.read_text())
    jsonschema.validate(plant, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(plant | {"bufer": 3}, schema)


def test_the_schema_takes_days_and_ranges_of_them():
    holidays = ["2027-05-06", {"from": "2027-08-02", "to": "2027-08-13"}]
    jsonschema.validate(small_plant(holidays=holidays), plant_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(small_plant(holidays=[{"from": "2027-08-02"}]), plant_schema())


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_markup_in_names_stays_text_in_reports_the_terminal_and_sdf(tmp_path):
    def renamed(value):
        if isinstance(value, dict):
            return {renamed(key): renamed(entry) for key, entry in value.items()}
        if isinstance(value, list):
            return [renamed(entry) for entry in value]
        named = ("Pump shop", "pump-1", "w1", "bench1", "bolt", "bolts1", "castings", "north")
        return MARKUP + value if value in named else value

    plant, orders, report = (
        tmp_path / name for name in ("plant.yaml", "orders.tsv", "report.html")
    )
    plant.write_text(yaml.safe_dump(renamed(yaml.safe_load(PUMP_PLANT.read_text()))))
    orders.write_text(f"id\tproduct\tquantity\n{MARKUP}\t{MARKUP}pump-1\t30\n")
    for command in ("check", "simulate"):
        printed = cell(command, plant, "--orders", orders, "--report", report)
        page = Page(report)
        assert "script" not in page.tags
        assert all(MARKUP + name in page.text for name in ("Pump shop", "pump-1", "w1"))
    assert f"{MARKUP}w1" in printed
    cell("world", plant, "--out", tmp_path / "world")
    assert not ElementTree.parse(tmp_path / "world/world.sdf").findall(".//script")


def test_a_table_is_printed_on_a_terminal_that_lacks_its_letters(tmp_path):
    plant, orders = as_files(tmp_path, small_plant() | {"workers": [{"id": "Zoë"}]}, orders_csv(1))
    done = run_cell(
        "simulate", plant, "--orders", orders, "--policy=fcfs", PYTHONIOENCODING="ascii"
    )
    assert (done.returncode, "Zo\\xeb" in done.stdout) == (0, True), done.stderr


def alias_bomb(path):
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30)]
    path.write_text("\n".join(["a0: &a0 x", *levels]))


def workbook_with(rows):
    def write(path):
        openpyxl.Workbook().save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        sheet = "xl/worksheets/sheet1.xml"
        start, _, end = (
            parts[sheet]
            .replace(b"<sheetData/>", b"<sheetData></sheetData>")
            .partition(b"</sheetData>")
        )
        parts[sheet] = start + rows() + b"</sheetData>" + end
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)

    return write


HARMFUL = {
    "bomb.yaml": alias_bomb,
    "deep.yaml": lambda path: path.write_text("products: " + "[" * 500_000),
    "indented.yaml": lambda path: path.write_text("".join(" " * n + "a:\n" for n in range(1500))),
    "long.yaml": lambda path: path.write_text("- 1\n" * 3_000_000),
    "large.xlsx": workbook_with(lambda: b"<row><c><v>1</v></c></row>" * 4_000_000),
    "wide.xlsx": workbook_with(
        lambda: b"".join(b'<row><c r="XFD%d"><v>1</v></c></row>' % n for n in range(1, 200_000))
    ),
    "far.xlsx": workbook_with(lambda: b'<row r="2000000000"><c><v>1</v></c></row>'),
}


@pytest.mark.parametrize("name", HARMFUL)
def test_a_file_built_to_exhaust_the_machine_is_refused_under_a_cap(tmp_path, name):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_CAP, CPU_CAP))

    HARMFUL[name](path := tmp_path / name)
    files = [path] if path.suffix == ".yaml" else [PUMP_PLANT, "--orders", path]
    done = subprocess.run(
        [CELL, "check", *files],
        env=environment(OPENBLAS_NUM_THREADS="1"),
        preexec_fn=cap,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr.startswith(str(path))) == (2, True), done.stderr


READERS = {
    "starter/plant.yaml": read_plant,
    "shift_cell/plant.yaml": read_plant,
    "machining_cell/plant.yaml": read_plant,
    "automotive/study.yaml": read_study_file,
    "flowshop/table1.csv": lambda path: read_jobs(TableSource(path)),
    "welding/frames.csv": read_welding,
    "welding/three_jobs.json": read_welding,
    "machining/example-01.json": read_machining,
    "supply/three_boxes.json": read_supply,
}
SPLINTERS = [
    *(b"", b"\n", b'"', b",", b":", b"[", b"{", b"-", b"\t", b"\0", b"\xff", b"\xe4"),
    *(b"&a ", b"*a", b"0", b"-1", b"1e999", b"nan", b"null", b"9" * 5000, b"1,234"),
    *(b"03/04/27", b"[]", b"\\ud800"),
]


@pytest.mark.parametrize("name", READERS)
def test_a_mangled_file_is_read_or_refused_without_a_traceback(tmp_path, name):
    draw, sound = random.Random(name), (EXAMPLES / name).read_bytes()
    path, read = tmp_path / (EXAMPLES / name).name, 0
    for _ in range(200):
        content = bytearray(sound)
        for _ in range(draw.randint(1, 2)):
            at = draw.randrange(len(content))
            content[at : at + draw.randint(0, 3)] = draw.choice(SPLINTERS)
        path.write_bytes(content)
        with suppress(InputError):
            read += bool(READERS[name](path))
    assert 0 < read < 200
