import csv
import io
import json
import math
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from cell_model.errors import InputError
from cell_model.files.table_source import TableSource
from cell_scheduler.welding import read_welding
from cell_scheduler.welding.welding_file import read_with_notes

FRAMES = Path(__file__).parents[3] / "examples" / "welding" / "frames.csv"
SMALL = {"processing": [[1, 2], [3, 4]], "setup": [[[0, 5], [6, 0]], [[0, 7], [8, 0]]]}


def values(cell):
    arrays = (cell.processing, cell.setup, cell.barred)
    return [cell.jobs, cell.machines, *(array.tolist() for array in arrays)]


def written(folder, name, text):
    (folder / name).write_text(text if isinstance(text, str) else json.dumps(text))
    return folder / name


def test_a_table_gives_names_bars_and_set_ups_from_row_to_column():
    cell = read_welding(FRAMES)
    city, road, cargo = map(cell.jobs.index, ("city", "road", "cargo"))
    assert cell.machines == ("left", "right")
    assert (cell.setup[0, city, road], cell.setup[0, road, city]) == (70, 75)
    assert (cell.processing[1, cargo], cell.setup[1, road, road]) == (480, 0)
    assert np.argwhere(cell.barred).tolist() == [[0, cargo]]


def test_a_workbook_with_a_sheet_for_each_machine_reads_as_the_table_does(tmp_path):
    header, *rows = csv.reader(FRAMES.read_text().splitlines())
    book = openpyxl.Workbook()
    book.active.append(["Notes on this workbook"])
    for machine in ("left", "right"):
        sheet = book.create_sheet(machine)
        for row in ["", "Changeovers"], header, *(r for r in rows if r[0] == machine):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row[1:]])
    book.save(tmp_path / "times.xlsx")
    assert values(read_welding(tmp_path / "times.xlsx")) == values(read_welding(FRAMES))


@pytest.mark.parametrize("name", ["times.xlsb", "times.ods", "times.html"])
def test_a_table_may_have_merged_cells_and_hidden_rows_under_any_name(tmp_path, name):
    page = (
        "<table><tr><td colspan=7>Changeovers"
        "<tr><td>machine<td>job<td>processing<td>a<td>b<td colspan=2>remarks"
        "<tr><td rowspan=2>left<td>a<td>1<td><td>5<tr><td>b<td>2<td>6"
        "<tr><td rowspan=2>right<td>a<td>3<td><td>7<tr hidden><td>b<td>4<td>8</table>"
    )
    notes = []
    cell = read_with_notes(TableSource(written(tmp_path, name, page)), notes)
    assert (cell.processing.tolist(), cell.setup.tolist()) == (SMALL["processing"], SMALL["setup"])
    assert f"{name}:6: is hidden" in notes[0]


def test_rows_give_the_order_whatever_the_columns_order_case_and_remarks(tmp_path):
    header, *rows = csv.reader(FRAMES.read_text().splitlines())
    lines = [[*map(str.upper, header), "Remarks"], *([*row, "new jig"] for row in rows)]
    text = "\n".join(",".join(line[::-1]) for line in lines)
    assert values(read_welding(written(tmp_path, "cell.csv", text))) == values(read_welding(FRAMES))


def test_json_may_take_its_set_ups_from_tables_in_any_order_of_names(tmp_path):
    written(tmp_path, "left.csv", "from/to;b;a\nb;-;6\na;5,5;\n")
    book = openpyxl.Workbook()
    for sheet, time in ((book.active, 1), (book.create_sheet("right"), 7)):
        for row in [None, "a", "b"], ["a", 0, time], ["b", "8 s", 0]:
            sheet.append(row)
    book.save(tmp_path / "times.xlsx")
    document = SMALL | {"jobs": ["a", "b"], "setup": ["left.csv", "times.xlsx#right"]}
    cell = read_welding(written(tmp_path, "cell.json", document))
    assert cell.setup.tolist() == [[[0, 5.5], [6, 0]], [[0, 7], [8, 0]]]


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("layout", ["C", "F"])
def test_arrays_keep_their_width(save, layout, tmp_path):
    cell = read_welding(FRAMES)
    setup = cell.setup.astype(np.int16, order=layout)
    arrays = {key: getattr(cell, key) for key in ("processing", "barred", "jobs", "machines")}
    save(tmp_path / "cell.npz", setup=setup, **arrays)
    read = read_welding(tmp_path / "cell.npz")
    assert values(read) == values(cell)
    assert read.setup.dtype == np.int16


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"processing": [[1, 2], [3]]}, r"processing\[1\]: has 1 entries. Give it 2"),
        ({"processing": [[1, 2]]}, "processing: has 1 entries. Give it 2, one per machine"),
        ({"processing": [1, 2]}, r"processing\[0\]: a list belongs here"),
        ({"processing": [[], []]}, "processing: has no jobs"),
        ({"processing": [[0] * 16385] * 2}, "processing: has 16,385 jobs"),
        ({"processing": [[1, -2], [3, 4]]}, r"processing\[0\]\[1\]: '-2' is negative"),
        ({"processing": [[1, None], [3, 4]]}, r"processing\[0\]\[1\]: the time is missing"),
        ({"processing": [[1, math.nan], [3, 4]]}, r"processing\[0\]\[1\]: the time is missing"),
        ({"processing": [[1, True], [3, 4]]}, r"processing\[0\]\[1\]: 'True' is no number"),
        ({"processing": [[1, 10**30], [3, 4]]}, r"processing\[0\]\[1\]: .* is too long"),
        ({"setup": [[[0, 5], [6]], [[0, 7], [8, 0]]]}, r"setup\[0\]\[1\]: has 1 entries"),
        ({"setup": ["a.csv", "b.csv"]}, r"setup\[0\]: a table uses names"),
        ({"setups": 1}, "setups: unknown key. Did you mean 'setup'"),
        ({"jobs": ["a", "a"]}, r"jobs\[1\]: 'a' is used twice"),
        ({"barred": [[1], [1]]}, "job '1' is barred from both machines"),
        ({"barred": [[2], []]}, r"barred\[0\]\[0\]: there is no job '2'"),
    ],
)
def test_bad_json_is_refused_by_name(change, message, tmp_path):
    with pytest.raises(InputError, match=f"cell.json: .*{message}"):
        read_welding(written(tmp_path, "cell.json", SMALL | change))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("210,-,25", "210,-,", ":2: set-up to 'trekking': is empty"),
        ("210,-,25", "-210,-,25", ":2: processing: '-210.0' is negative"),
        ("60,130\n", "60,130,1\n", ":2: has more cells"),
        ("left,road", "left,raod", ":4: there is no job 'raod'. Did you mean 'road'"),
        ("left,road", "left,city", ":4: 'city' is on line 2 already"),
        ("left,road", "lift,road", ":10: 'right' is a third machine, after 'left' and 'lift'"),
        (",tandem\n", ",tandem,unicycle\nleft,,,,,,,,,,,5\n", ":1: there is no job 'unicycle'"),
        ("road,gravel", "road,road", ":1: the column 'road' is repeated"),
    ],
)
def test_a_bad_table_is_refused_by_line(old, new, message, tmp_path):
    with pytest.raises(InputError, match=f"cell.csv{message}"):
        read_welding(written(tmp_path, "cell.csv", FRAMES.read_text().replace(old, new)))


def test_an_archive_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    np.savez(tmp_path / "cell.npz", processing=np.array([[Trap()]] * 2), setup=np.ones((2, 1, 1)))
    with pytest.raises(InputError, match="processing: holds Python objects"):
        read_welding(tmp_path / "cell.npz")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("jobs", "setups", "message"),
    [
        (10**6, 10**6, "has 1,000,000 jobs"),
        (2, 10**6, "setup: has the shape"),
        (2, 2, "its header"),
    ],
)
def test_sizes_are_checked_from_the_headers(jobs, setups, message, tmp_path):
    with zipfile.ZipFile(tmp_path / "cell.npz", "w") as archive:
        for key, shape in (("processing", (2, jobs)), ("setup", (2, setups, setups))):
            header = io.BytesIO()
            fields = {"descr": "<i8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(header, fields)
            archive.writestr(f"{key}.npy", header.getvalue() + bytes(32))
    with pytest.raises(InputError, match=message):
        read_welding(tmp_path / "cell.npz")


def test_a_damaged_archive_is_refused(tmp_path):
    np.savez(tmp_path / "cell.npz", processing=np.ones((2, 99)), setup=np.ones((2, 99, 99)))
    content = bytearray((tmp_path / "cell.npz").read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "cell.npz").write_bytes(content)
    with pytest.raises(InputError, match=r"is not a sound \.npz"):
        read_welding(tmp_path / "cell.npz")
