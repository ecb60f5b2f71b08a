import cProfile
import pstats
import random
import re
from itertools import permutations, product
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.plant_file import check_plant, read_plant
from cell_model.plant.checks.notes import crowded_benches, outlasts_a_shift

ROUTED = """\
version: 1
cobots: [{id: c1}]
workers:
  - {id: w1, skills: [valve, lapping]}
  - {id: w2, skills: [valve]}
machines:
  - {id: cnc}
  - {id: tester, confirmed_by: worker}
products:
  - id: valve
    transfer_batch: 10
    routing:
      - {id: mill, by: cnc, time: 60, tended_by: cobot, load: 8, unload: 6}
      - {id: kit, after: [], modes: [{by: cobot, time: 6}, {by: worker, time: 20}]}
      - {id: assemble, after: [mill, kit], by: worker, time: 4m, skill: lapping}
      - {id: fasten, by: [worker, cobot], time: 15}
      - {id: test, by: tester, time: 30, buffer: 3}
  - id: cock
    routing:
      - {id: cast, by: cnc, time: 9}
      - {id: test, by: tester, time: 31}
simulation:
  workers: [{id: w1, paces: {kit: 0.9}}]
  machines: [{id: tester, mtbf: 2h, mttr: 5m}]
"""
FLOOR = """\
floor:
  size: [12, 10]
  stations:
    - {id: arm, cobot: c1, at: [9, 5]}
    - {id: bench, worker: [w1, w2], at: [9, 6.05], dock: [7, 6.05]}
    - {id: milling, machine: cnc, at: [10.1, 5]}
    - {id: rig, machine: tester, at: [9, 2]}
  markets: [{id: store, at: [1, 5], dock: [2, 5], stock: {bolt: 500}}]
  boxes: [{id: bolts, part: bolt, station: bench, market: store, capacity: 40, threshold: 8}]
  maus: [{id: mau1, home: [5, 8]}]
  junctions: {cross: [5, 5]}
  lanes: [[store, cross, bench], [mau1, cross]]
"""
SKILLS = """\
version: 1
products:
  - {id: a, cobot_time: 5, assembly_time: 60, bench_parts: {screw: 1}}
  - {id: b, cobot_time: 0, assembly_time: 60}
cobots: [{id: c1}]
workers: [{id: w1}, {id: w2, skills: [b]}]
floor:
  size: [11, 7]
  stations:
    - {id: kitting, cobot: c1, at: [7, 3]}
    - {id: bench1, worker: w1, at: [7, 4.05], dock: [7, 5.2]}
    - {id: bench2, worker: w2, at: [9.5, 1]}
  markets: [{id: store, at: [0.9, 3], dock: [2.1, 3], stock: {screw: 500}}]
  boxes: [{id: s, part: screw, station: bench1, market: store, capacity: 50, threshold: 10}]
  maus: [{id: mau1, home: [4, 1.2]}]
  junctions: {crossing: [4, 3], corner: [4, 6.2], top: [7, 6.2]}
  lanes: [[store, crossing], [mau1, crossing, corner, top, bench1]]
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "plant.yaml"
        path.write_text(content)
        return read_plant(path).plant

    return read


def refusal(read, content, old, new):
    assert old in content
    with pytest.raises(InputError) as caught:
        read(content.replace(old, new, 1))
    return str(caught.value)


def one_product(routing, **sections):
    return {"version": 1, "products": [{"id": "p", "routing": routing}], **sections}


def named(prefix, number):
    return [{"id": f"{prefix}{index}"} for index in range(number)]


def test_a_routing_is_read_with_its_precedences_and_crews(read):
    plant = read(ROUTED + FLOOR)
    assert plant.product["valve"].after == {
        "mill": (),
        "kit": (),
        "assemble": ("mill", "kit"),
        "fasten": ("assemble",),
        "test": ("fasten",),
    }
    crews = {name: plant.crews("valve", name) for name in plant.product["valve"].operation}
    assert {name: [crew.by for crew in found] for name, found in crews.items()} == {
        "mill": [("cnc",)],
        "kit": [("c1",), ("w1",), ("w2",)],
        "assemble": [("w1",)],
        "fasten": [("w1", "c1"), ("w2", "c1")],
        "test": [("tester",)],
    }
    assert (crews["mill"][0].tenders, plant.buffers) == (("c1",), {"test": 3})


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("id: mill,", "id: mill, after: test,", 13, "mill after test after fasten after assemble"),
        ("after: []", "after: kit", 14, "circle: kit after kit. Change one 'after'"),
        ("[mill, kit]", "[mil, kit]", 15, "Did you mean 'mill'?"),
        ("[mill, kit]", "[cast]", 15, "no operation of 'valve' called 'cast'"),
        ("id: fasten", "id: kit", 16, "'kit' is used twice. Give each operation its own id"),
        ("id: fasten", "id: bolt/nut", 16, "cannot hold a slash. Write 'bolt-nut'"),
        ("after: [],", "after: [], time: 3,", 14, "Move 'time' into each of them"),
        ("after: [],", "after: [], by: w1,", 14, "Move 'by' into each of them"),
        ("by: cnc, time: 9", "by: cnc", 20, "'cast' has no 'time'. Give it both"),
        (", by: cnc, time: 9", "", 20, "no 'by' and no 'time'"),
        ("{by: cobot, time: 6}", "{by: cobot}", 14, "'time' is missing. Add it"),
        ("by: cnc, time: 9", "by: [], time: 9", 20, "Name who or what does the work"),
        ("by: cnc, time: 9", "by: cnc1, time: 9", 20, "Did you mean 'cnc'?"),
        ("by: cnc, time: 9", "by: machine, time: 9", 20, "no worker, cobot or machine 'machine'"),
        ("cobots: [{id: c1}]", "", 14, "the plant has no cobot. Add one under 'cobots'"),
        (", lapping]", "]", 15, "no worker has the skill 'lapping'. Add it to their 'skills'"),
        ("by: worker, time: 4m", "by: w2, time: 4m", 15, "'w2' lacks the skill 'lapping'"),
        ("by: cnc, time: 9", "by: worker, time: 9", 20, "no worker has the skill 'cock'"),
        ("[worker, cobot]", "[w1, w1]", 16, "'w1' is used twice. Name it once"),
        ("[worker, cobot]", "[c1, cobot]", 16, "needs 2 cobots at once, and the plant has 1"),
        ("by: worker, time: 4m", "by: [worker, w1], time: 4m", 15, "1 worker with the skill"),
        ("by: cnc, time: 60", "by: w1, time: 60", 13, "only a machine that works alone is tended"),
        ("by: cnc, time: 60", "by: [cnc, w1], time: 60", 13, "Name one machine in 'by'"),
        ("tended_by: cobot", "tended_by: tester", 13, "a machine cannot load a machine"),
        ("tended_by: cobot", "tended_by: cobt", 13, "Did you mean 'cobot'?"),
        ("tended_by: cobot, ", "", 13, "Add 'tended_by', or count 'load' in 'time'"),
        ("time: 6}", "time: 6, unload: 1}", 14, "count 'unload' in 'time'"),
        ("transfer_batch: 10", "cobot_time: 1", 11, "Remove it, and give an operation 'time'"),
        ("transfer_batch: 10", "assembly_time: 1", 11, "for a product without a routing"),
        ("transfer_batch: 10", "kit_parts: {a: 1}", 11, "give an operation 'parts'"),
        ("transfer_batch: 10", "bench_parts: {a: 1}", 11, "give an operation 'parts'"),
        ("transfer_batch: 10", "changeover_time: 1", 11, "an operation 'changeover_time'"),
        ("transfer_batch: 10", "changeover_from: {cock: 1}", 11, "operation 'changeover_from'"),
        ("transfer_batch: 10", "transfer_batch: 0", 11, "Write 1 or more"),
        ("  - id: cock", "  - id: tap\n  - id: cock", 18, "or give the product a 'routing'"),
        ("skill: lapping", "skill: lapping, buffer: 1", 15, "'assemble' must deadlock"),
        ("products:", "buffer: 1\nproducts:", 16, "Give the operation 'buffer: 2' or more"),
        ("time: 31", "time: 31, buffer: 4", 21, "'valve' gives it 3 places. Write 3, or"),
        ("time: 9", "time: 9, buffer: 4", 20, "no batch arrives at 'cast'"),
        ("after: [],", "after: [], move_time: 5,", 14, "move it to the operation that follows"),
        ("time: 9", "time: 9, changeover_from: {valv: 1}", 20, "Did you mean 'valve'?"),
        ("time: 9", "time: -1", 20, "Write 0 or more"),
        ("time: 9", "tme: 9", 20, "Did you mean 'time'?"),
        ("time: 6}", "time: 6, lod: 1}", 14, "unknown key"),
        ("{id: cnc}", "{id: cnc-1}", 7, "cannot be a ROS name"),
        ("{id: cnc}", "{id: worker}", 7, "stands for any worker. Rename it"),
        ("{id: cnc}", "{id: fleet}", 7, "one of the cell's own nodes"),
        ("{id: cnc}", "{id: c1}", 7, "'c1' is used twice"),
        ("{id: cnc}", "{id: w1}", 4, "'w1' is used twice"),
        ("{id: c1}", "{id: w2}", 5, "'w2' is used twice"),
        ("{id: cnc}", "{id: cnc, shifts: [night]}", 7, "there is no shift 'night'"),
        ("confirmed_by: worker", "confirmed_by: c1", 8, "there is no worker 'c1'"),
        ("confirmed_by: worker", "confirmed_by: []", 8, "nobody can confirm it"),
        ("[valve]", "[laping]", 5, "Did you mean 'lapping'?"),
        ("{kit: 0.9}", "{kitt: 0.9}", 23, "Did you mean 'kit'?"),
        ("paces: {kit: 0.9}", "assembly_time: {cock: 9}", 23, "Use 'pace', or 'paces'"),
        ("id: tester, mtbf", "id: c1, mtbf", 24, "there is no machine 'c1'"),
    ],
)
def test_a_bad_routing_names_the_line_and_the_fix(read, old, new, line, words):
    message = refusal(read, ROUTED, old, new)
    assert re.search(rf"plant\.yaml:{line}: .*{re.escape(words)}", message), message


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("[10.1, 5]", "[11, 5]", 13, "out of the cobot's reach. Put the 'tray'"),
        ("at: [9, 6.05]", "at: [9, 7]", 16, "nobody can do 'fasten' of 'valve' this way"),
        ("[w1, w2]", "[w1]", 5, "'w2' has no station"),
        ("[w1, w2]", "[w1, w2, w1]", 29, "A worker has one station"),
        ("[w1, w2]", "[w1, w2, w3]", 29, "there is no worker 'w3'"),
        ("[w1, w2]", "[w1, [w2]]", 29, "worker[1]: a name belongs here"),
        ("[w1, w2]", "{w1: w2}", 29, "worker: a name belongs here"),
        ("machine: tester", "machine: cnc", 8, "with 'machine: tester'"),
        ("worker: [w1, w2]", "worker: [w1, w2], machine: cnc", 29, "give the station one of"),
        ("time: 31", "time: 31, parts: {bolt: 1}", 21, "station 'rig' has no box that holds 1"),
        ("after: [],", "after: [], parts: {bolt: 1},", 14, "station 'arm' has no box"),
    ],
)
def test_a_floor_that_does_not_fit_the_routing_names_the_line_and_the_fix(
    read, old, new, line, words
):
    message = refusal(read, ROUTED + FLOOR, old, new)
    assert re.search(rf"plant\.yaml:{line}: .*{re.escape(words)}", message), message


def test_a_bench_needs_no_box_for_what_its_worker_never_makes_and_may_be_out_of_reach(read):
    plant = read(SKILLS)
    assert [crew.by for crew in plant.crews("b", "assemble")] == [("w1",), ("w2",)]
    assert not plant.floor.in_reach("c1", "w2")


def test_a_cobot_time_of_zero_leaves_the_assembly_and_needs_no_cobot(read):
    text = "version: 1\nworkers: [{id: w}]\nproducts: [{id: p, cobot_time: 0, assembly_time: 9}]"
    assert list(read(text).product["p"].operation) == ["assemble"]


def test_a_job_shop_needs_only_machines():
    routing = [{"id": "a", "by": "m0", "time": 0}]
    plant, _ = check_plant(one_product(routing, machines=named("m", 1)))
    assert plant.kind == {"m0": "machine"}


def test_a_product_without_a_routing_that_nobody_assembles_is_accepted(read):
    plant = read(SKILLS.replace("{id: w1}", "{id: w1, skills: [b]}"))
    assert not plant.crews("a", "assemble")


def test_more_operations_than_the_limit_are_refused():
    routing = [{"id": f"o{index}", "by": "m0", "time": 1} for index in range(501)]
    assert isinstance(check_plant(one_product(routing[:500], machines=named("m", 1))), tuple)
    (problem,) = check_plant(one_product(routing, machines=named("m", 1)))
    assert problem.message == "'p' has 501 operations, and 500 is the limit. Merge some."


def test_more_crews_than_the_limit_are_refused_without_forming_them():
    routing = [{"id": "lift", "by": ["worker"] * 10, "time": 1}]
    (problem,) = check_plant(one_product(routing, workers=named("w", 40)))
    # Any of 40 leads, with any 9 of the other 39.
    assert "'lift' can be staffed in 8,476,605,280 ways, and 2,000 is the limit" in problem.message


@pytest.mark.parametrize("seed", range(30))
def test_the_crews_are_all_ways_to_fill_a_mode(seed):
    draw = random.Random(seed)
    by = draw.sample(["w0", "w1", "c0", "m0", "m1", *["worker", "cobot"] * 2], draw.randint(1, 4))
    sections = {"workers": named("w", 4), "cobots": named("c", 3), "machines": named("m", 2)}
    plant, _ = check_plant(one_product([{"id": "a", "by": by, "time": 1}], **sections))
    pools = [[one for one, kind in plant.kind.items() if name in (one, kind)] for name in by]
    expected = {
        (min(members, key=lambda name: "wmc".index(name[0])), frozenset(members))
        for members in product(*pools)
        if len(set(members)) == len(by)
    }
    crews = [(crew.lead, frozenset(crew.by)) for crew in plant.crews("p", "a")]
    assert (set(crews), len(crews)) == (expected, len(expected))


@pytest.mark.parametrize("seed", range(30))
def test_a_routing_is_put_in_order_unless_no_order_exists(seed):
    draw = random.Random(seed)
    after = {name: draw.sample("abcde", draw.choice([0, 0, 1, 1, 2])) for name in "abcde"}

    def holds(order):
        return all(order.index(one) < order.index(name) for name in after for one in after[name])

    routing = [{"id": name, "after": after[name], "by": "m0", "time": 1} for name in after]
    checked = check_plant(one_product(routing, machines=named("m", 1)))
    if any(map(holds, permutations(after))):
        assert holds(list(checked[0].product["p"].operation))
    else:
        circle = re.search(r"circle: (.*?)\.", checked[0].message)[1].split(" after ")
        assert circle[0] == circle[-1]
        assert all(circle[index + 1] in after[name] for index, name in enumerate(circle[:-1]))


def many_products(size):
    products = [{**one, "cobot_time": 1, "assembly_time": 2} for one in named("p", size)]
    return {"version": 1, "products": products, "cobots": named("c", 1), "workers": named("w", 30)}


def many_modes(size):
    modes = [{"by": one["id"], "time": 1} for one in named("m", size)]
    routing = [{**one, "modes": modes} for one in named("o", 5)]
    return one_product(routing, machines=named("m", size))


def many_operations(size):
    routing = [{**one, "by": "m0", "time": 1} for one in named("o", size)]
    return one_product(routing, machines=named("m", 1))


@pytest.mark.parametrize("plant_of", [many_products, many_modes, many_operations])
def test_ten_times_the_plant_takes_about_ten_times_the_calls(plant_of):
    def calls(size):
        with cProfile.Profile() as profile:
            plant, _ = check_plant(plant_of(size))
            for made in plant.products:
                assert all(plant.crews(made.id, name) for name in made.operation)
        return pstats.Stats(profile).total_calls

    calls(1)
    assert calls(200) < 11 * calls(20)


@pytest.mark.parametrize(
    ("first", "second", "noted"),
    [
        ("[early]", "[late]", False),
        ("[early]", "[early, late]", True),
        ("[early]", "[weekend]", False),
        ("[weekend]", "[sunday]", True),
        ("null", "[late]", True),
    ],
)
def test_two_workers_at_one_bench_at_the_same_time_are_noted(read, first, second, noted):
    text = ROUTED.replace("{id: w1, skills", f"{{id: w1, shifts: {first}, skills")
    text = text.replace("{id: w2,", f"{{id: w2, shifts: {second},")
    shifts = """shifts:
      - {id: early, start: 06:00, end: 14:00, days: [mon, fri]}
      - {id: late, start: 14:00, end: 22:00}
      - {id: weekend, start: 06:00, end: 14:00, days: [sat, sun]}
      - {id: sunday, start: 13:00, end: 15:00, days: [sun]}
    """
    notes = [note.message for note in crowded_benches(read(text + FLOOR + shifts))]
    assert ["are at 'bench' at the same time" in note for note in notes] == [True] * noted


@pytest.mark.parametrize(
    ("batch", "quantity", "advice"),
    [
        (None, 106, None),
        (None, 200, "takes 15.0 h as one batch, and the longest shift is 8.0 h"),
        (200, 200, "Give 'p' a smaller 'transfer_batch'"),
        (20, 200, None),
    ],
)
def test_an_order_without_batches_that_outlasts_a_shift_is_noted(batch, quantity, advice):
    made = {"id": "p", "cobot_time": 30, "assembly_time": 240, "transfer_batch": batch}
    sections = {
        "cobots": named("c", 1),
        "workers": [{"id": "w", "shifts": ["early"]}],
        "shifts": [{"id": "early", "start": "06:00", "end": "14:00"}],
    }
    plant, _ = check_plant({"version": 1, "products": [made], **sections})
    note = outlasts_a_shift(plant, plant.product["p"], quantity)
    assert advice in note if advice else note is None


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_routing_is_read_or_refused_with_a_line(read, seed):
    draw = random.Random(seed)
    for _ in range(40):
        words = re.findall(r"[\w.-]+|\s+|.", ROUTED + FLOOR)
        values = [index for index, word in enumerate(words) if word[0].isalnum()]
        values = [index for index in values if words[index + 1] != ":"]
        for index in draw.sample(values, 2):
            words[index] = draw.choice([words[draw.choice(values)], "[]", "0", "null", "worker"])
        try:
            read("".join(words))
        except InputError as error:
            lines = str(error).splitlines()
        else:
            continue
        assert all(re.search(r"plant\.yaml:\d+: ", line) for line in lines)


def test_the_valve_shop_has_ten_routings_and_one_bench_out_of_reach():
    plant = read_plant(Path(__file__).parents[3] / "examples/valve_shop/plant.yaml").plant
    assert [len(made.routing) in (5, 6) for made in plant.products] == [True] * 10
    assert [worker for worker in plant.worker if not plant.floor.in_reach("cobot1", worker)] == [
        "chen"
    ]
    assert not list(crowded_benches(plant))
