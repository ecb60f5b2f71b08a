"""Mistakes in shelves, lanes, batteries and lines, each made in the automotive example."""

from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.plant.checks.floor_checks import floor_problems
from cell_model.plant.shelves import fits
from cell_model.plant.what_if import WhatIf

EXAMPLES = Path(__file__).parents[3] / "examples"
AUTOMOTIVE = EXAMPLES / "automotive" / "plant.yaml"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", {E: 1}]", "]", "box 'brake-pipes' of type 'E' fits no shelf"),
        ("    - [a7, axle-7]\n", "", "no lane leads from the home of 'mau1' to axle-7"),
        ("    - [a7, axle-7]\n", "  one_way: [[a7, axle-7]]\n", "no lane leads back .* axle-7"),
        ("threshold: 25", "threshold: 5000", "box 'hub-bolts' would be low even when full"),
        ("threshold: 25", "remaining_cycles: 900", "box 'hub-bolts' would be low even when full"),
        ("threshold: 25, ", "", "either a 'threshold' in parts or 'remaining_cycles'"),
        ("runtime: 10h", "runtime: 2m", "one charge may not take 'mau1' to replace box"),
        (
            "  junctions:",
            "  chargers: {plug: [6, 12]}\n  junctions:",
            "'plug' would wait in the way",
        ),
        ("feeds: axle-line", "feeds: axel-line", "no line 'axel-line'.*axle-line"),
        ("mix: {a: 46, b: 20, c: 28, d: 6}", "feeds: wheel-line", "round in a circle"),
        ("          b: {", "          e: {", "there is no model in the mix 'e'"),
        ("      - id: axle-7", "      - id: axle-6", "'axle-6' is used twice"),
        ("parts: {hub-bolt:", "parts: {hub-nut:", "'wheel-1' has no box that holds . of 'hub-nut'"),
        ("cycle_time: 90", "cycle_time: 0", "too small"),
        ("name: Rear", "workers: [{id: w1}]\nname: Rear", "products: is missing or empty"),
        ("name: Rear", "supply: {policy: kanban}\nname: Rear", "'predictive' or 'threshold'"),
        ("name: Rear", "supply: {weights: {time: 0, distance: 0}}\nname: Rear", "both weights"),
    ],
)
def test_a_mistake_is_refused_by_name(tmp_path, old, new, words):
    text = AUTOMOTIVE.read_text()
    assert old in text
    (tmp_path / "plant.yaml").write_text(text.replace(old, new, 1))
    with pytest.raises(InputError, match=rf"plant.yaml:\d+: .*{words}"):
        read_plant(tmp_path / "plant.yaml")


@pytest.mark.parametrize(
    ("types", "expected"),
    [("", True), ("AAD", True), ("AAAA", True), ("AAAD", False), ("DDA", False), ("B", False)],
)
def test_a_load_fits_if_it_can_be_spread_over_the_shelves(types, expected):
    assert fits([[{"A": 2}, {"D": 1}]] * 2, types) is expected


@pytest.mark.parametrize(("name", "maus"), [("automotive", 10), ("pump_cell", 4), ("pump_cell", 1)])
def test_a_floor_stays_sound_with_more_or_fewer_maus(name, maus):
    plant = WhatIf(maus=maus, shelves=2).apply(read_plant(EXAMPLES / name / "plant.yaml").plant)
    assert [len(mau.shelves) for mau in plant.maus] == [2] * maus
    assert list(floor_problems(plant, plant.floor)) == []


@pytest.mark.parametrize(
    ("name", "what_if", "words"),
    [
        ("automotive", WhatIf(threshold=160), "--threshold 160: box '.*' would be low even when"),
        ("automotive", WhatIf(shelves=0), "--shelves: 0 is out of range"),
        ("automotive", WhatIf(supply="predictiv"), "Did you mean 'predictive'"),
        ("pump_cell", WhatIf(maus=50), "--maus: the floor has room for the homes of"),
        ("shift_cell", WhatIf(maus=2), "--maus: the plant has no floor"),
    ],
)
def test_a_flag_that_does_not_fit_the_plant_is_refused(name, what_if, words):
    with pytest.raises(InputError, match=words):
        what_if.apply(read_plant(EXAMPLES / name / "plant.yaml").plant)
