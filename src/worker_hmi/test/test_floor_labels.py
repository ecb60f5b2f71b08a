"""The names on the drawing of the floor."""

from itertools import combinations
from pathlib import Path

import pytest

from cell_model.files.plant_file import read_plant
from worker_hmi.views.floor_drawing import draw_floor
from worker_hmi.views.floor_labels import Area, LabelPlacer

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_a_name_goes_to_the_right_unless_something_is_there():
    floor = Area(0, 0, 1000, 1000)
    assert LabelPlacer(floor, [], 30).place(500, 500, "bench", "w1").anchor == "start"
    neighbour = Area.around(620, 500, 110, 110)
    label = LabelPlacer(floor, [neighbour], 30).place(500, 500, "bench", "w1")
    assert label.area.overlap(neighbour) == 0


def test_a_name_stays_on_the_floor():
    label = LabelPlacer(Area(0, 0, 1000, 1000), [], 30).place(950, 60, "foundry", "")
    assert label.area.right <= 1000
    assert label.area.top >= 0


@pytest.mark.parametrize("example", ["pump_cell", "gearbox_cell", "valve_shop"])
def test_no_two_names_of_an_example_overlap(example, monkeypatch):
    labels = []
    place = LabelPlacer.place

    def record(*arguments):
        labels.append(place(*arguments))
        return labels[-1]

    monkeypatch.setattr(LabelPlacer, "place", record)
    plant = read_plant(EXAMPLES / example / "plant.yaml").plant
    drawing = draw_floor(plant, plant.floor)
    assert not any(a.area.overlap(b.area) for a, b in combinations(labels, 2))
    assert all(f'data-id="{name}"' in drawing for name in plant.kind)
