"""Reading maps. What a pixel means is taken from map_io.cpp of Nav2's map server."""

import io
import math
import random

import numpy as np
import pytest
import yaml
from PIL import Image

from cell_model.errors import InputError
from cell_model.files.map_file import map_files, read_map
from cell_model.plant.floor_map import FloorMap, Occupancy
from cell_model.plant.geometry import Pose, gap, offset

FREE, UNKNOWN, OCCUPIED = Occupancy
GREYS = np.array([[0, 205, 254], [254, 254, 100]], np.uint8)
PGM = b"P5\n# CREATOR: map_saver\n3 2\n255\n" + GREYS.tobytes()
SETTINGS = {"image": "hall.img", "resolution": 0.5, "origin": [-1, 2, 0], "negate": 0}
SETTINGS |= {"occupied_thresh": 0.65, "free_thresh": 0.196}


def saved(pixels, mode, kind="PNG"):
    file = io.BytesIO()
    image = Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(file, kind)
    return file.getvalue()


def read(folder, content=PGM, **changes):
    settings = {key: value for key, value in (SETTINGS | changes).items() if value is not None}
    (folder / "hall.img").write_bytes(content)
    (folder / "hall.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return read_map(folder / "hall.yaml")


@pytest.mark.parametrize(
    "content",
    [
        PGM,
        b"P2\n3 2\n# by hand\n255\n0 205 254\n254 254 100\n",
        b"P2 3 2 15 0 11 15 15 15 6 ",
        b"P5 3 2 65535\n" + (GREYS.astype(int) * 257).astype(">u2").tobytes(),
        *(saved(GREYS, mode) for mode in ("L", "P", "RGB", "RGBA", "LA")),
        saved(GREYS.astype(np.uint16) * 257, None),
        saved(GREYS, "RGB", "BMP"),
    ],
    ids=range(11),
)
def test_every_kind_of_image_gives_the_same_cells_with_the_lowest_row_first(tmp_path, content):
    expected = [[FREE, FREE, UNKNOWN], [OCCUPIED, UNKNOWN, FREE]]
    assert read(tmp_path, content).cells.tolist() == expected


@pytest.mark.parametrize(
    ("changes", "black_grey_white", "dark_grey"),
    [
        ({"negate": 1}, [FREE, OCCUPIED, OCCUPIED], UNKNOWN),
        ({"negate": True, "saved_by": "me"}, [FREE, OCCUPIED, OCCUPIED], UNKNOWN),
        ({"free_thresh": 0.25, "occupied_thresh": 0.6}, [OCCUPIED, FREE, FREE], OCCUPIED),
        ({"mode": "Scale"}, [OCCUPIED, FREE, FREE], FREE),
        ({"mode": "raw", "negate": 1}, [FREE, UNKNOWN, UNKNOWN], OCCUPIED),
    ],
)
def test_the_settings_decide_what_a_shade_means(tmp_path, changes, black_grey_white, dark_grey):
    cells = read(tmp_path, **changes).cells
    assert (cells[1].tolist(), cells[0, 2]) == (black_grey_white, dark_grey)


def test_a_transparent_pixel_is_unknown(tmp_path):
    pixels = np.array([[[254, 254, 254, 255], [254, 254, 254, 0]]], np.uint8)
    assert read(tmp_path, saved(pixels, None), mode="scale").cells.tolist() == [[FREE, UNKNOWN]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"image": "gone.pgm"}, r"hall.yaml:1: image: .*gone.pgm: cannot be read .* Check the"),
        ({"image": None}, "hall.yaml:1: is not a map"),
        ({"image": "a\0"}, "image: .* is not a file's name"),
        ({"content": PGM[:-1]}, "hall.img: is damaged or cut short"),
        ({"content": saved(GREYS, "L")[:45]}, "hall.img: is damaged or cut short"),
        ({"content": b"P2 3 2 255 0 x"}, "hall.img: is damaged or cut short"),
        ({"content": b""}, "hall.img: is no PGM, PNG or BMP image"),
        ({"content": b"P5 10000 10000 255 "}, "has over 64 million pixels. Crop"),
        ({"content": b"P5 99999 99999 255 "}, "has over 64 million pixels. Crop"),
        ({"resolution": 0}, "hall.yaml:2: resolution: '0' is too small"),
        ({"resolution": None}, "'resolution' is missing"),
        ({"origin": [1, 2]}, r"origin: three numbers belong here. Write them as \[x, y, yaw\]"),
        ({"origin": [1, 2, math.nan]}, r"origin\[2\]: '.nan' is not a number"),
        ({"mode": "binary"}, "'binary' is no mode. Write trinary, scale or raw"),
        ({"free_thresh": 0.7}, "free_thresh: is above occupied_thresh. Write 0.65 or less"),
    ],
)
def test_a_damaged_map_is_refused_with_the_place_and_the_fix(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, **changes)


def test_an_image_in_place_of_its_yaml_file_is_told_apart(tmp_path):
    with pytest.raises(InputError, match=r"is an image\. Name the map's YAML file"):
        read_map(tmp_path / "hall.pgm")


def test_a_written_map_is_read_back_as_it_was(tmp_path):
    first = read(tmp_path, origin=[-1, 2, 0.3])
    for name, content in map_files(first, "copy.yaml").items():
        (tmp_path / name).write_bytes(content)
    again = read_map(tmp_path / "copy.yaml")
    assert (again.origin, again.resolution) == (Pose(-1, 2, 0.3), 0.5)
    assert again.cells.tolist() == first.cells.tolist()


def dotted(seed):
    """Return a turned map of 4 by 3 m, and the centres of its lone occupied cells."""
    chance = random.Random(seed)
    origin = Pose(chance.uniform(-5, 5), chance.uniform(-5, 5), chance.uniform(-3, 3))
    dots = {(chance.randrange(40), chance.randrange(30)) for _ in range(12)}
    cells = np.zeros((30, 40), np.uint8)
    for x, y in dots:
        cells[y, x] = OCCUPIED
    centres = [offset(origin.point, origin.heading, x / 10 + 0.05, y / 10 + 0.05) for x, y in dots]
    return FloorMap(cells, 0.1, origin), centres


@pytest.mark.parametrize("seed", range(10))
def test_the_nearest_obstacle_is_that_of_brute_force(seed):
    floor_map, centres = dotted(seed)
    corner, heading = floor_map.origin.point, floor_map.origin.heading
    line = [offset(corner, heading, 0.5, 1), offset(corner, heading, 1.5, 1 + seed / 7)]
    sides = [(0.05, 0.05), (-0.05, 0.05), (-0.05, -0.05), (0.05, -0.05), (0.05, 0.05)]
    least = min(gap([offset(at, heading, *side) for side in sides], line) for at in centres)
    found = floor_map.obstacle_near(line, least + 0.03)
    assert found.distance == pytest.approx(least, abs=0.02)
    assert min(math.dist(found.at, centre) for centre in centres) < 1e-6
    assert floor_map.obstacle_near(line, least - 0.001) is None


@pytest.mark.parametrize("seed", range(5))
def test_an_upright_map_keeps_every_lone_obstacle_and_its_free_area(seed):
    floor_map, centres = dotted(seed)
    upright = floor_map.upright()
    assert upright.origin.heading == 0
    for x, y in centres:
        row, column = int((y - upright.origin.y) * 10), int((x - upright.origin.x) * 10)
        assert upright.cells[row, column] == OCCUPIED
    assert np.count_nonzero(upright.cells == FREE) == pytest.approx(1200 - len(centres), rel=0.02)
