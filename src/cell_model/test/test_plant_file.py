import random
import re
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant

SMALL = """\
version: 1
products:
  - {id: pump-1, cobot_time: 2.0, assembly_time: 4.0}
cobots:
  - id: cobot1
workers:
  - id: w1
simulation:
  workers:
    - id: w1
      assembly_time: {pump-1: 3.1}
      variation: 0
"""
FLOOR = """\
version: 1
products:
  - {id: pump-1, cobot_time: 2, assembly_time: 4, bench_parts: {bolt: 4}}
cobots: [{id: cobot1}]
workers: [{id: w1}]
floor:
  size: [10, 10]
  stations:
    - {id: kitting, cobot: cobot1, at: [9, 6]}
    - {id: bench, worker: w1, at: [9, 5], dock: [8, 5]}
  markets:
    - {id: store, at: [1, 5], dock: [2, 5], stock: {bolt: 5000}}
  boxes:
    - {id: bolts, part: bolt, station: bench, market: store, capacity: 40, threshold: 8}
  maus: [{id: mau1, home: [5, 8]}]
  junctions: {cross: [5, 5]}
  lanes:
    - [store, cross, bench]
    - [mau1, cross]
"""
CREW = """\
version: 1
products:
  - {id: pump, cobot_time: 2, assembly_time: 4, changeover_time: 2m, changeover_from: {valve: 30}}
  - {id: valve, cobot_time: 2, assembly_time: 4}
cobots: [{id: cobot1}]
workers:
  - {id: w1, skills: [pump], shifts: [early, trial]}
shifts:
  - id: early
    start: 06:00
    end: 14:00
    days: [mon, tue]
    breaks: [{start: 09:00, end: 09:15}]
  - {id: trial, start: 0, end: 2h, every: 8h}
simulation:
  workers:
    - {id: w1, breaks: [{start: 1h, duration: 15m}, {start: 90, duration: 30}]}
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "plant.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_plant(path)

    return read


def assert_refused(read, content, line, fix):
    with pytest.raises(InputError) as caught:
        read(content)
    assert re.search(rf"plant\.yaml:{line}: .*{re.escape(fix)}", str(caught.value))


def test_the_smallest_plant_is_read_with_its_truth_apart(read):
    file = read(SMALL)
    assert file.plant.product["pump-1"].assembly_time == 4
    assert (file.plant.buffer, file.plant.floor) == (None, None)
    assert file.simulation.workers[0].assembly_time == {"pump-1": 3.1}
    assert not hasattr(file.plant, "simulation")


def test_the_bundled_plant_is_sound():
    plant = read_plant(Path(__file__).parents[3] / "examples/pump_cell/plant.yaml").plant
    assert (len(plant.cobots), len(plant.workers), len(plant.maus)) == (1, 2, 2)


@pytest.mark.parametrize(
    "name", ["no", "on", "007", "1e3", "1.10", "12:30", "2027-04-03", "'null'"]
)
def test_an_id_stays_as_typed(read, name):
    assert read(SMALL.replace("w1", name)).plant.workers[0].id == name.strip("'")


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(SMALL.encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(SMALL.encode("utf-16"), id="UTF-16"),
        pytest.param(SMALL.replace("\n", "\r\n"), id="Windows"),
        pytest.param(SMALL.replace(": ", ":\t").replace("\n", "\t\n"), id="tabs inside lines"),
        pytest.param(SMALL.replace(" ", "\xa0"), id="pasted from a web page"),
        pytest.param(f"---\n{SMALL}---\n", id="document marks"),
        pytest.param(SMALL + "buffer:\nfloor: null\nsupervision:\n", id="blank optional keys"),
        pytest.param(SMALL.replace("{id:", "{<<: {cobot_time: 9, id: x}, id:"), id="merge"),
    ],
)
def test_other_spellings_give_the_same_plant(read, content):
    assert read(content).plant.model_dump() == read(SMALL).plant.model_dump()


@pytest.mark.parametrize(
    ("old", "new", "line", "fix"),
    [
        ("version: 1", "version: 2", 1, "upgrade cobot-cell"),
        ("version: 1", "", 1, "'version' is missing. Add it"),
        ("cobot_time", "cobot_tme", 3, "Did you mean 'cobot_time'?"),
        ("variation: 0", "variaton:", 12, "Did you mean 'variation'?"),
        ("cobots:", "workers: []\ncobots:", 7, "on line 4 already. Keep one"),
        ("2.0", "-1", 3, "Write 0 or more"),
        ("4.0}", "0}", 3, "Write more than 0"),
        ("2.0", "1e9", 3, "Write 10000000 or less"),
        ("2.0", "nan", 3, "is not a number. Write one"),
        ("2.0", "2 laps", 3, "is not a time"),
        ("2.0", "2,5", 3, "if a comma split a number here, write 2.5"),
        ("3.1", "3,1", 11, "if a comma split a number here, write 2.5"),
        ("pump-1: 3.1", "pump-1:3.1", 11, "has no value. Write one after ': '"),
        ("pump-1: 3.1", "pump1: 3.1", 11, "Did you mean 'pump-1'?"),
        ("id: cobot1", "id: null", 5, "in quotes if it is the name null"),
        ("id: cobot1", "id: cobot-1", 5, "as in 'robot_1'"),
        ("id: cobot1", "id: fleet", 5, "Rename it"),
        ("id: cobot1", "id: [a]", 5, "a name belongs here"),
        ("id: cobot1", "id: *a", 5, "Define it above"),
        ("id: cobot1", "cobot1", 5, "Write {key: value}"),
        ("id: cobot1", r'id: "\UFFFFFFFF"', 5, "Remove the backslash"),
        ("id: cobot1", r'id: "\ud800"', 5, "control character. Remove it"),
        ("id: cobot1", "id: a\x07", 5, "control character. Remove it"),
        ("id: cobot1", "[a]: b", 5, "Remove its brackets"),
        ("  - id: cobot1", "\t- id: cobot1", 5, "Use spaces, not tabs"),
        ("  - id: cobot1", "  id: cobot1", 4, "start each entry's line with '- '"),
        ("\n  - id: cobot1", " []", 4, "with 1 or more entries"),
        ("\n  - id: cobot1", "", 4, "is missing or empty. Add it"),
        ("4.0}", "4.0", 4, "from line 3 on"),
        ("simulation:", "  - id: w1\nsimulation:", 8, "Give each its own id"),
        ("simulation:", "---\nsimulation:", 9, "Keep one in the file"),
        ("simulation:", "buffer: 1.5\nsimulation:", 8, "not a whole number. Round it"),
        ("    - id: w1", "    - id: x", 10, "Use one of: w1"),
    ],
)
def test_a_bad_plant_names_the_line_and_the_fix(read, old, new, line, fix):
    assert_refused(read, SMALL.replace(old, new), line, fix)


@pytest.mark.parametrize(
    ("old", "new", "line", "fix"),
    [
        ("5000", "5.000", 12, "Write digits alone"),
        ("5000", "5,000", 12, "if a comma split a number"),
        ("5000", "-1", 12, "Write 0 or more"),
        ("{bolt: 4}", "{bolt}", 3, "has no value. Write one"),
        ("{bolt: 4}", "{bolt: 41}", 3, "raise its capacity"),
        ("{bolt: 5000}", "{nut: 1}", 14, "Add it to that market's stock"),
        ("[10, 10]", "[10]", 7, "Write them as [x, y]"),
        ("[10, 10]", "[10, 10, 1]", 7, "Give it 2 entries"),
        ("threshold: 8", "threshold: 40", 14, "Lower its threshold"),
        ("threshold: 8", "threshold: 8, quantity: 41", 14, "Write that or less"),
        ("threshold", "treshold", 14, "Did you mean 'threshold'?"),
        ("station: bench", "station: kitting", 14, "no station with a dock"),
        ("market: store", "market: stor", 14, "Did you mean 'store'?"),
        ("worker: w1, ", "", 5, "Add one under floor.stations"),
        ("{cross:", "{bench: [3, 3], cross:", 10, "each need their own id"),
        ("[mau1, cross]", "[mau1, cros]", 19, "Did you mean 'cross'?"),
        ("[mau1, cross]", "[mau1]", 19, "Give it 2 or more"),
        ("[mau1, cross]", "[mau1, cross, cross]", 19, "Move one, or drop it"),
        ("cross, bench]", "cross]", 15, "Add one under floor.lanes"),
        ("home: [5, 8]", "home: [5, 5.5]", 15, "at the end of a lane of its own"),
        ("home: [5, 8]", "home: [5, 9.9]", 15, "raise floor.size"),
    ],
)
def test_a_bad_floor_names_the_line_and_the_fix(read, old, new, line, fix):
    assert read(FLOOR).plant.floor
    assert_refused(read, FLOOR.replace(old, new), line, fix)


def test_skills_shifts_changeovers_and_breaks_are_read(read):
    file = read(CREW)
    assert [file.plant.workers[0].can_assemble(name) for name in ("pump", "valve")] == [True, False]
    assert [shift.length for shift in file.plant.shifts] == [8 * 3600, 2 * 3600]
    assert file.plant.product["pump"].changeover_time == 120
    assert file.simulation.breaks("w1") == [(90, 120), (3600, 4500)]


@pytest.mark.parametrize(
    ("old", "new", "line", "fix"),
    [
        ("time: 2m", "time: -1", 3, "Write 0 or more"),
        ("time: 2m", "time: soon", 3, "Write seconds (90) or a duration"),
        ("changeover_time", "changover_time", 3, "changeover_from, changeover_time"),
        ("{valve: 30}", "{valv: 30}", 3, "Did you mean 'valve'?"),
        ("{valve: 30}", "{pump: 30}", 3, "Name another product"),
        ("{valve: 30}", "30", 3, "Write {key: value}"),
        ("[pump]", "[pmp]", 7, "Did you mean 'pump'?"),
        ("[pump]", "pump", 7, "Write [a, b]"),
        ("[early, trial]", "[erly]", 7, "Did you mean 'early'?"),
        ("[early, trial]", "[]", 7, "Give it 1 or more"),
        ("06:00", "25:00", 10, "Write 00:00 to 24:00"),
        ("06:00", "06:60", 10, "Write 00:00 to 24:00"),
        ("06:00", "6.30", 10, "Write 6:30 or 6.30s"),
        ("06:00", "6", 10, "Write 6:00 or 6s"),
        ("06:00", "0630", 10, "Write 06:30 or 0630s"),
        ("06:00", "6am", 10, "Write a time of day (06:00)"),
        ("14:00", "8h", 9, "Write both as times of day"),
        ("    end: 14:00\n", "", 9, "'end' is missing. Add it"),
        ("tue]", "tues]", 12, "Did you mean 'tue'?"),
        ("[mon, tue]", "[]", 12, "Give it 1 or more"),
        ("days: [mon, tue]", "every: 1d", 9, "Remove 'every'"),
        ("end: 09:15", "end: 15:00", 9, "Move it, or remove it"),
        ("end: 09:15", "ende: 09:15", 13, "Did you mean 'end'?"),
        ("09:00, end: 09:15", "3h, end: 4h", 9, "Use one kind"),
        ("09:00, end: 09:15", "06:00, end: 14:00", 9, "Shorten them"),
        ("start: 0,", "start: 3h,", 14, "Put it 1 s or more later"),
        ("start: 0,", "start: -5,", 14, "the time from the cell's start"),
        ("every: 8h", "every: 1h", 14, "Write 7200 or more"),
        ("every: 8h", "days: [mon]", 14, "Write start and end like 06:00"),
        ("id: trial", "id: early", 14, "Give each its own id"),
        ("start: 1h", "start: 09:00", 17, "Write seconds (90) or a duration"),
        (", duration: 30", "", 17, "'duration' is missing. Add it"),
    ],
)
def test_a_bad_crew_names_the_line_and_the_fix(read, old, new, line, fix):
    assert_refused(read, CREW.replace(old, new), line, fix)


ALIAS_BOMB = "{a0: &a0 [x], " + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}], " for n in range(12)
)


@pytest.mark.parametrize(
    ("content", "line", "fix"),
    [
        pytest.param("", 1, "Start it with 'version: 1'", id="empty"),
        pytest.param("id,product\n", 1, "Start it with 'version: 1'", id="a table"),
        pytest.param(b"a: 1\rname: \xc7\xe0\xea", 2, "encoding UTF-8", id="code page"),
        pytest.param(b"\x89PNG\r\n", 1, "encoding UTF-8", id="picture"),
        pytest.param(ALIAS_BOMB + "}", 1, "Remove aliases", id="alias bomb"),
        pytest.param("a: &a [*a]", 1, "Remove aliases", id="alias of itself"),
        pytest.param("a:\n  " + "- " * 5000, 2, "Flatten it", id="deep nesting"),
    ],
)
def test_what_is_no_plant_is_refused(read, content, line, fix):
    assert_refused(read, content, line, fix)


def test_all_problems_come_at_once_from_the_top_down(read):
    with pytest.raises(InputError) as caught:
        read(SMALL.replace("2.0", "x").replace("3.1", "-1").replace("cobot1", "1"))
    assert re.findall(r"yaml:(\d+):", str(caught.value)) == ["3", "5", "11"]


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_plant_is_read_or_refused_with_a_line(read, seed):
    draw = random.Random(seed)
    junk = [*"[]{}:,-&*!|>'\"#%?~\t\n", "", "null", "<<", "&a", "*a", "1e999", "-1", "0", "!!set"]
    for _ in range(80):
        words = re.findall(r"[\w.-]+|\s+|.", draw.choice([SMALL, FLOOR, CREW]))
        for _ in range(draw.randint(1, 2)):
            words[draw.randrange(len(words))] = draw.choice(draw.choice([junk, words]))
        try:
            read("".join(words))
        except InputError as error:
            lines = str(error).splitlines()
        else:
            continue
        assert all(re.search(r"plant\.yaml:\d+: ", line) for line in lines)
