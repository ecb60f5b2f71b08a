"""A floor that lies on the user's map: the check, the state folder, the twin and the page."""

import json
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from cell_bringup.settings import read_inputs
from cell_model.commands.plant import ReloadPlant
from cell_model.errors import InputError
from cell_model.files.map_file import read_map
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.geometry import Pose
from cell_model.plant.what_if import WhatIf
from cell_twin.study.study import read_study
from harness.command_line import call_cell
from harness.maps import CORNER, PILLAR, moved_pump_plant, write_map
from harness.plants import PUMP_PLANT, as_files, orders_csv
from worker_hmi.views.map_drawing import draw_map

ON_THE_MAP = {"map": "maps/hall.yaml"}
QUICK = {"policy": "fcfs", "forecasts": False}

IS_PAINTED = """([name, x, y]) => {
  const floor = document.querySelector("#floor"), path = floor.querySelector(name);
  const onScreen = new DOMPoint(x, y).matrixTransform(floor.getScreenCTM());
  return path.isPointInFill(onScreen.matrixTransform(path.getScreenCTM().inverse()));
}"""


def plant_on_map(folder, *pillars, turned=False, **floor):
    write_map(folder / "maps", *pillars, turned=turned)
    return as_files(folder, moved_pump_plant(ON_THE_MAP | floor), None)[0]


@pytest.mark.parametrize("turned", [False, True])
def test_the_check_names_the_lane_through_a_pillar_and_draws_the_map(tmp_path, turned):
    plant = plant_on_map(tmp_path, PILLAR, turned=turned)
    run = call_cell("check", plant, "--report", tmp_path / "report.html")
    (note,) = re.findall("Note: .*", run.stdout + run.stderr)
    assert re.search(r"plant\.yaml:\d+: floor\.lanes\[1\]: the lane from 'north-west'", note)
    assert "(-16, 2.5) to (-13.5, 2.5), touches an occupied cell of the map at (-15.0" in note
    assert 'class="occupied"' in (tmp_path / "report.html").read_text()


def test_the_largest_mau_decides_what_is_too_near(tmp_path):
    beside = (PILLAR[0], PILLAR[1] + 0.7)
    plant = moved_pump_plant(ON_THE_MAP)
    assert read_inputs(plant_on_map(tmp_path, beside), None).notes == ()
    plant["floor"]["maus"][1]["radius"] = 0.42
    (note,) = read_inputs(as_files(tmp_path, plant, None)[0], None).notes
    assert re.search("is 0.4 m from an occupied cell .* radius is 0.42 m", note)


def test_a_plant_in_another_frame_is_told_where_the_map_lies(tmp_path):
    notes = read_inputs(PUMP_PLANT, None, map_file=write_map(tmp_path)).notes
    assert "the dock of 'kitting', (8.1, 5), leaves the map" in notes[0]
    assert "spans (-21, -5) to (-6, 7)" in notes[0]


def test_unknown_cells_are_named_too(tmp_path):
    plant = plant_on_map(tmp_path)
    image = tmp_path / "maps/hall.pgm"
    image.write_bytes(image.read_bytes().replace(b"\xfe", b"\xcd"))
    assert "touches an unknown cell" in read_inputs(plant, None).notes[0]


def test_a_missing_map_is_named_with_its_line_unless_another_takes_its_place(tmp_path):
    plant = plant_on_map(tmp_path, map="gone.yaml")
    with pytest.raises(InputError, match=r"plant\.yaml:\d+: floor\.map: .*gone\.yaml: cannot be"):
        read_inputs(plant, None)
    assert read_inputs(plant, None, map_file=tmp_path / "maps/hall.yaml").floor_map


def test_a_position_off_a_moved_floor_is_told_the_floors_corners(tmp_path):
    with pytest.raises(InputError, match=r"inside \(-20, -4\) to \(-11, 6\), or raise floor.size"):
        read_inputs(plant_on_map(tmp_path, size=[9, 10]), None)


def test_a_moved_floor_gives_the_same_world_and_map_moved(tmp_path):
    moved = as_files(tmp_path, moved_pump_plant(), None)[0]
    for name, plant in (("here", PUMP_PLANT), ("there", moved)):
        assert call_cell("world", plant, "--out", tmp_path / name).returncode == 0
    here, there = (read_map(tmp_path / name / "map.yaml") for name in ("here", "there"))
    assert there.origin == Pose(-20.1, -4.1, 0)
    assert np.array_equal(here.cells, there.cells)
    assert "<pose>-13.5 1 -0.05 0 0 0</pose>" in (tmp_path / "there/world.sdf").read_text()


def test_gazebos_limits_hold_only_for_simulated_maus(tmp_path):
    plant = moved_pump_plant()
    plant["floor"]["maus"][0] |= {"speed": 3, "radius": 0.2, "nav2": {"base_frame": "base"}}
    assert read_inputs(as_files(tmp_path, plant, None)[0], None, gazebo=True).notes == ()
    plant["floor"]["maus"][1]["radius"] = 0.2
    with pytest.raises(InputError, match=r"maus\[1\]\.radius: for Gazebo, write 0\.35 or more"):
        read_inputs(as_files(tmp_path, plant, None)[0], None, gazebo=True)


def test_an_added_mau_gets_no_home_in_a_pillar(tmp_path):
    inputs = read_inputs(plant_on_map(tmp_path), None)
    home = WhatIf(maus=3).apply(inputs.plant_file.plant).maus[2].home
    plant_on_map(tmp_path, home)
    as_files(tmp_path, moved_pump_plant(ON_THE_MAP), orders_csv(1))
    study = "version: 1\nplant: plant.yaml\norders: orders.csv\ngrid: {maus: [3]}"
    (tmp_path / "study.yaml").write_text(study)
    (set_up,) = read_study(tmp_path / "study.yaml").set_ups
    assert set_up.runs[0].scenario.plant.maus[2].home != home


def test_the_state_folder_and_its_backup_do_without_the_users_map(in_process, tmp_path):
    write_map(tmp_path / "maps", PILLAR)
    plant = moved_pump_plant(ON_THE_MAP)
    cell = in_process(plant, orders_csv(1), **QUICK)
    shutil.rmtree(tmp_path / "maps")
    cell.edit_plant(plant | {"name": "Hall 2"})
    assert cell.call(ReloadPlant()).more["changed"]
    cell.edit_plant(moved_pump_plant({"map": "other.yaml"}))
    assert "the map has changed, which needs a restart" in cell.call(ReloadPlant()).message

    copy = tmp_path / "copy"
    assert call_cell("backup", cell.state_folder, copy).returncode == 0
    run = call_cell("simulate", copy / "plant-in-use.yaml", "--from-state", copy, "--json")
    assert "touches an occupied cell" in run.stderr
    assert [order["id"] for order in json.loads(run.stdout)["orders"]] == ["o1"]


def test_a_host_that_joins_needs_the_map_only_for_the_pages(tmp_path):
    plant = plant_on_map(tmp_path, map="gone.yaml")
    assert "gone.yaml: cannot be read" in call_cell("join", plant, "web").stderr
    assert "there is no device 'mau9'" in call_cell("join", plant, "mau9").stderr


def test_a_damaged_copy_costs_only_the_map_and_a_start_without_one_deletes_it(in_process, tmp_path):
    write_map(tmp_path / "maps")
    cell = in_process(moved_pump_plant(ON_THE_MAP), **QUICK)
    (cell.state_folder / "map-in-use.pgm").write_bytes(b"")
    cell.kill("web")
    cell.let_pass(60)
    assert "drawn without its map" in cell.logs
    assert 'class="map"' not in cell.page("/api/floor")
    cell.stop()
    in_process(moved_pump_plant(), **QUICK)
    assert list(cell.state_folder.glob("map-in-use.*")) == []


def test_the_page_draws_the_map_and_the_maus_in_one_frame(page, in_process, tmp_path):
    write_map(tmp_path / "maps", PILLAR, turned=True)
    plant = moved_pump_plant(ON_THE_MAP | {"size": [16, 10]})
    plant["floor"]["maus"][0]["radius"] = 0.4
    page.goto(in_process(plant, **QUICK).url)
    mau = page.locator(".mau[data-id=mau1]")
    expect(mau).to_have_attribute("style", re.compile(r"translate\(400px, 140px\)"))
    expect(mau.locator("rect")).to_have_attribute("width", "72")
    # In centimetres from the upper left: the pillar, the aisle, and beyond the hall's east wall.
    painted = [
        [page.evaluate(IS_PAINTED, [name, *at]) for at in ((525, 350), (525, 650), (1500, 500))]
        for name in (".occupied", ".unknown")
    ]
    assert painted == [[True, False, False], [False, False, True]]


def test_a_large_and_noisy_map_makes_a_small_drawing():
    cells = np.random.default_rng(0).choice(np.array([0] * 98 + [1, 2], np.uint8), (2000, 2000))
    drawing = draw_map(FloorMap(cells, 0.05, Pose(*CORNER, 0)), CORNER, (100, 100))
    assert 1000 < sum(len(path.get("d")) for path in drawing) < 400_000
