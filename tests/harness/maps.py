"""The pump shop in a hall that has a map and a Gazebo world of its own."""

import numpy as np
import yaml

from harness.plants import pump_plant

CORNER = (-20, -4)
"""Of the pump shop's floor. The hall reaches 1 m farther on each side."""

PILLAR = (5.25 + CORNER[0], 6.5 + CORNER[1])
"""The middle of the lane from north-west to north."""


def moved_pump_plant(floor=(), **box_quantities):
    """The pump shop with its corner at CORNER, and with more keys for its floor."""

    def moved(point):
        return [point[0] + CORNER[0], point[1] + CORNER[1]]

    plant = pump_plant(**box_quantities)
    own = plant["floor"]
    own["junctions"] = {name: moved(at) for name, at in own["junctions"].items()}
    for entry in (*own["stations"], *own["markets"], *own["maus"]):
        entry.update({key: moved(entry[key]) for key in ("at", "dock", "home") if key in entry})
    own.update(floor, origin=list(CORNER))
    return plant


def write_map(folder, *pillars, name="hall", turned=False):
    """Write the hall's walls and pillars of 0.6 m. A turned map has a yaw of 90 degrees."""
    left, bottom = CORNER[0] - 1, CORNER[1] - 1
    cells = np.zeros((240, 300), np.uint8)
    cells[2:-2, 2:-2] = 254
    for x, y in pillars:
        column, row = round((x - left) * 20), round((y - bottom) * 20)
        cells[row - 6 : row + 6, column - 6 : column + 6] = 0
    origin = [left + 15, bottom, np.pi / 2] if turned else [left, bottom, 0]
    pixels = (cells.T[::-1] if turned else cells)[::-1]
    folder.mkdir(parents=True, exist_ok=True)
    header = f"P5 {pixels.shape[1]} {pixels.shape[0]} 255\n"
    (folder / f"{name}.pgm").write_bytes(header.encode() + pixels.tobytes())
    settings = {"image": f"{name}.pgm", "resolution": 0.05, "origin": origin, "negate": 0}
    settings |= {"occupied_thresh": 0.65, "free_thresh": 0.196}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(settings))
    return folder / f"{name}.yaml"


def write_hall_world(folder):
    """Write a world without plugins, whose walls are a model in a folder beside it."""
    x, y = CORNER[0] + 6.5, CORNER[1] + 5
    walls = [(x + side * 7.45, y, 0.1, 12) for side in (-1, 1)]
    walls += [(x, y + side * 5.95, 15, 0.1) for side in (-1, 1)]
    parts = "".join(
        f"<{kind} name='{kind}{index}'><pose>{x} {y} 0.5 0 0 0</pose>"
        f"<geometry><box><size>{width} {depth} 1</size></box></geometry></{kind}>"
        for index, (x, y, width, depth) in enumerate(walls)
        for kind in ("collision", "visual")
    )
    (folder / "models").mkdir(parents=True)
    (folder / "models" / "walls.sdf").write_text(
        "<sdf version='1.6'><model name='hall-walls'><static>true</static>"
        f"<link name='link'>{parts}</link></model></sdf>"
    )
    plane = "<geometry><plane><normal>0 0 1</normal><size>100 100</size></plane></geometry>"
    (folder / "hall.sdf").write_text(
        "<sdf version='1.6'><world name='hall'><include><uri>models/walls.sdf</uri></include>"
        "<model name='ground'><static>true</static><link name='link'>"
        f"<collision name='plane'>{plane}</collision></link></model></world></sdf>"
    )
    return folder / "hall.sdf"
