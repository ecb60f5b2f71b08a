import shutil
from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_twin.study.study import read_study

EXAMPLES = Path(__file__).parents[3] / "examples"
HEAD = "plant: plant.yaml\norders: orders.csv\n"


@pytest.fixture
def study(tmp_path):
    """Read a study of the pump example. Its own text starts on line 3."""
    shutil.copytree(EXAMPLES / "pump_cell", tmp_path, dirs_exist_ok=True)

    def read(text="", head=HEAD, **overrides):
        (tmp_path / "study.yaml").write_text(head + text)
        return read_study(tmp_path / "study.yaml", **overrides)

    return read


def scenarios(study):
    return [set_up.runs[0].scenario for set_up in study.set_ups]


def test_the_bundled_study_is_the_papers_nine_experiments():
    study = read_study(EXAMPLES / "automotive" / "study.yaml")
    found = [
        (*{box.threshold for box in one.plant.floor.boxes}, len(one.plant.maus[0].shelves))
        for one in scenarios(study)
    ]
    assert found == [(parts, shelves) for parts in (10, 15, 25) for shelves in (1, 2, 3)]
    assert {(one.plant.supply.policy, one.duration) for one in scenarios(study)} == {
        ("threshold", 518_400 * 60)
    }


def test_a_shorter_duration_scales_the_target_of_lines():
    study = read_study(EXAMPLES / "automotive" / "study.yaml", duration=36 * 86400)
    assert list(study.target.values()) == [pytest.approx(0.99 * 36 * 960)]
    assert "scaled" in study.notes[0]


@pytest.fixture
def valve_study(tmp_path):
    shutil.copytree(EXAMPLES / "valve_shop", tmp_path, dirs_exist_ok=True)

    def read(text):
        (tmp_path / "study.yaml").write_text(HEAD + text)
        return read_study(tmp_path / "study.yaml")

    return read


def test_paths_reach_into_routings_and_machines(valve_study):
    study = valve_study("""grid:
  products.*.transfer_batch: 12
  products.needle.routing.mill.time: [10]
  products.needle.routing.kit.modes.1.time: [11]
  simulation.machines.cnc.mtbf: 1h
  simulation.machines.cnc.mttr: 5m
  workers: 4
cost: {machine: 1000}
""")
    (one,) = scenarios(study)
    steps = one.plant.product["needle"].operation
    assert (steps["mill"].modes[0].time, steps["kit"].modes[1].time) == (10, 11)
    assert {product.transfer_batch for product in one.plant.products} == {12}
    assert (one.truth.machines[-1].id, one.truth.machines[-1].mtbf) == ("cnc", 3600)
    assert one.plant.floor.station_of["ben"].workers == ("ben",)
    assert study.set_ups[0].cost == 2000


def test_a_policy_that_takes_no_routings_is_refused_before_any_run(valve_study):
    with pytest.raises(InputError, match="'johnson' takes only"):
        valve_study("grid:\n  policy: [fcfs, johnson]")


def test_paths_reach_entries_by_id_all_entries_defaults_and_the_hidden_truth(study):
    first, second = scenarios(
        study("""grid:
  floor.maus.mau2.speed: [0.4, 1.2]
  floor.boxes.*.capacity: 200
  floor.size.0: 20
  supply.weights.time: 2
  simulation.workers.w2.assembly_time.pump-1: 30
  simulation.cobots.cobot1.failure_rate: 0.25
""")
    )
    assert [[mau.speed for mau in one.plant.maus] for one in (first, second)] == [
        [0.8, 0.4],
        [0.8, 1.2],
    ]
    floor = second.plant.floor
    assert ({box.capacity for box in floor.boxes}, floor.size) == ({200}, (20, 10))
    assert (second.plant.supply.weights.time, second.plant.supply.weights.distance) == (2, 0.5)
    assert [worker.assembly_time["pump-1"] for worker in second.truth.workers] == [9, 30]
    assert second.truth.failure_rate("cobot1") == 0.25


def test_an_id_may_hold_dots(study, tmp_path):
    plant = tmp_path / "plant.yaml"
    plant.write_text(plant.read_text().replace("id: bolts1", "id: bolts.m8"))
    (one,) = scenarios(study("grid: {floor.boxes.bolts.m8.capacity: 99}"))
    assert [box.id for box in one.plant.floor.boxes if box.capacity == 99] == ["bolts.m8"]


def test_shortcuts_combine_with_paths(study):
    read = study("""grid:
  threshold: 5
  floor.boxes.bolts1.threshold: 50
  maus: 1
  shelves: 2
  supply: threshold
  policy: edd
  workers: 1
""")
    ((one,), run) = scenarios(read), read.set_ups[0].runs[0]
    assert [box.threshold for box in one.plant.floor.boxes] == [5, 5, 5, 50]
    assert [len(mau.shelves) for mau in one.plant.maus] == [2]
    assert (one.plant.supply.policy, run.policy) == ("threshold", "edd")
    assert [w.id for w in (*one.plant.workers, *one.truth.workers)] == ["w1", "w1"]


def test_ranges_named_choices_and_null(study):
    read = study("""grid:
  supply.fill_below: {from: 0.1, to: 0.3, step: 0.1}
  fleet:
    both: {buffer: 2}
    fast: {floor.maus.mau1.speed: 1.5, floor.maus.mau1.turn_rate: 2}
  simulation.workers.w1: [null]
""")
    assert read.axes["supply.fill_below"] == ("0.1", "0.2", "0.3")
    both, fast = scenarios(read)[:2]
    assert (both.plant.buffer, both.plant.maus[0].speed) == (2, 0.8)
    assert (fast.plant.buffer, fast.plant.maus[0].speed) == (None, 1.5)
    assert [worker.id for worker in fast.truth.workers] == ["w2"]


def test_a_cost_counts_what_the_set_up_has(study):
    read = study("""grid: {maus: [1, 2], shelves: 3, supply: [threshold, predictive], threshold: 5}
cost:
  fixed: 1
  mau: 1000
  shelf: 10
  worker: 20000
  cobot: 300000
  per_unit: {threshold: 0.1}
  by_value: {supply: {threshold: 0, predictive: 500}}
""")
    assert [s.cost for s in read.set_ups] == [341_031.5, 341_531.5, 342_061.5, 342_561.5]


def test_every_set_up_gets_the_same_seeds(study):
    read = study("seed: 7\nreplications: 3\ngrid: {maus: [1, 2]}")
    assert [[run.seed for run in set_up.runs] for set_up in read.set_ups] == [[7, 8, 9]] * 2


@pytest.mark.parametrize(
    ("file", "old", "new", "same"),
    [
        ("plant.yaml", "# per unit", "# for a unit", True),
        ("study.yaml", "mau: 5", "mau: 6", True),
        ("plant.yaml", "speed: 0.8", "speed: 0.7", False),
        ("plant.yaml", "variation: 0.05", "variation: 0.06", False),
        ("orders.csv", "CP-1,", "CP-0,", False),
        ("study.yaml", "1h", "2h", False),
        ("study.yaml", "fcfs", "edd", False),
        ("study.yaml", "seed: 1", "seed: 2", False),
    ],
)
def test_a_run_keeps_its_key_only_while_its_inputs_stay(study, tmp_path, file, old, new, same):
    before = study("seed: 1\nduration: 1h\ngrid: {policy: fcfs}\ncost: {mau: 5}").runs()[0].key
    text = (tmp_path / file).read_text()
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new))
    assert (read_study(tmp_path / "study.yaml").runs()[0].key == before) is same


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("replication: 3", 3, "Did you mean 'replications'?"),
        ("replications: 0", 3, "Write 1 or more"),
        ("duration: soon", 3, "is not a time"),
        ("confidence: 95", 3, "such as 95%"),
        ("start: 5", 3, "is not a date"),
        ("grid:\n  treshold: [1]", 4, "Did you mean 'threshold'?"),
        ("grid:\n  threshold: 1, 2", 4, "Write [1, 2]"),
        ("grid:\n  threshold: []", 4, "has no values"),
        ("grid:\n  threshold:\n  - 5\n  - 21", 6, "box 'large-casings' would be low even when"),
        ("grid:\n  maus: [1, 2]\n  shelves: [1, 9]", 5, "Give 1 to 8"),
        ("grid:\n  maus: [1, 1]", 4, "twice"),
        ("grid:\n  workers: [3]", 4, "the plant has 2 workers"),
        ("grid:\n  policy: [fifo]", 4, "There is no policy 'fifo'"),
        ("grid:\n  floor.maus.mau3.speed: [1]", 4, "Use one of: mau1, mau2"),
        ("grid:\n  floor.maus[0].speed: [1]", 4, "Name entries by id"),
        ("grid:\n  floor.maus.mau1.sped: [1, 2]", 4, "Did you mean 'speed'?"),
        ("grid:\n  floor.maus.mau1.speed.top: [1]", 4, "End the path there"),
        (
            "grid:\n  floor.boxes.bolts1.type: [Z]\n  floor.maus.*.shelves: [[[{A: 1}]]]",
            5,
            "fits no",
        ),
        ("grid:\n  floor.stations.kitting.tray: [[9.5, 9]]", 4, "reach"),
        ("grid:\n  workers.*.skills: [[pump-1]]", 4, "nobody has the skill"),
        ("grid:\n  simulation.seed: [1, 2]", 4, "its own seed"),
        ("grid:\n  floor: {handling_time: [1]}", 4, "'floor.handling_time'"),
        ("grid:\n  buffer: {from: 1, to: 1e12}", 4, "limit of 1,000"),
        ("grid:\n  buffer: {from: 1, to: 9, step: 0}", 4, "does not rise"),
        ("grid:" + "".join(f"\n  k{n}: [1, 2, 3]" for n in range(60)), 3, "limit is 1,000"),
        ("replications: 1000\ngrid: {buffer: {from: 1, to: 51}}", 3, "limit is 50,000"),
        ("cost: {per_unit: {maus: 1}}", 3, "the grid has no 'maus'"),
        ("grid: {maus: [1, 2]}\ncost: {by_value: {maus: {1: 0}}}", 4, "no cost for '2'"),
        ("grid: {policy: [edd]}\ncost: {per_unit: {policy: 1}}", 4, "Use 'by_value'"),
        ("grid: {maus: [1, 2]}\nbaseline: {maus: 3}", 4, "Use one of: 1, 2"),
    ],
)
def test_a_mistake_is_named_once_with_its_line_and_fix(study, tmp_path, text, line, words):
    with pytest.raises(InputError) as error:
        study(text)
    (message,) = str(error.value).splitlines()
    assert message.startswith(f"{tmp_path / 'study.yaml'}:{line}: ")
    assert words in message


def test_values_that_clash_are_named_together_and_bystanders_are_not(study):
    with pytest.raises(InputError) as error:
        study("grid:\n  threshold: [5, 15]\n  maus: [1, 2]\n  floor.boxes.impellers.capacity: 12")
    (message,) = str(error.value).splitlines()
    assert "with threshold 15 and floor.boxes.impellers.capacity 12, " in message


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ("plant: gone.yaml", r"study.yaml:1: plant: .*gone.yaml cannot be read"),
        ("plant: plant.yaml", "nothing would be made"),
        (f"plant: {EXAMPLES}/automotive/plant.yaml", "lines never end"),
        ("version: 1\nproducts: []", "is not a study"),
    ],
)
def test_a_study_that_cannot_start_says_what_it_lacks(study, head, words):
    with pytest.raises(InputError, match=words):
        study(head=head)
