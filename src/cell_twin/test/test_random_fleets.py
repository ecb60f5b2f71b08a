"""Busy fleets with small batteries, on random floors."""

import math
import random
from itertools import combinations, product

import pytest
import yaml

from cell_model.files.plant_file import read_plant
from cell_model.state.utilisation import Activity
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.timeline import Kind
from cell_twin.sim.twin import simulate

HOUR = 3600.0


def random_plant(draw):
    """One line on a grid, with more demand than its MAUs can meet."""
    size = draw.choice([(6, 2), (4, 3), (4, 4), (13, 1)])
    grid = {f"j{x}-{y}": [3 + 4 * x, 3 + 4 * y] for x, y in product(*map(range, size))}
    counts = {"m": (1, 5), "charger": (0, 2), "wait": (0, 1), "store": (1, 2), "post": (2, 2)}
    names = {kind: [f"{kind}{n}" for n in range(draw.randint(*counts[kind]))] for kind in counts}
    spurs = [name for kind in names.values() for name in kind]
    forks = dict(zip(spurs, draw.sample(list(grid), len(spurs)), strict=True))

    def at(name, out=1.3):
        return [one + out for one in grid[forks[name]]]

    def docks(kind):
        return [{"id": name, "at": at(name, 2.3), "dock": at(name)} for name in names[kind]]

    battery = {
        "runtime": draw.choice([1200, 2400, 9000]),
        "charge_time": draw.choice([120, 600]),
        "reserve": draw.choice([0, 0.1, 0.3]),
        "top_up": draw.choice([0, 0.5, 1]),
        "level": draw.choice([0.3, 1]),
    }
    parts = {f"{post}-{n}": post for post in names["post"] for n in range(3)}
    posts = [
        {"id": post, "parts": {part: draw.randint(1, 3) for part in parts if parts[part] == post}}
        for post in names["post"]
    ]
    aisles = [pair for pair in combinations(grid, 2) if math.dist(*map(grid.get, pair)) == 4]
    return {
        "version": 1,
        "supply": {"policy": draw.choice(["threshold", "predictive"])},
        "lines": [{"id": "line", "cycle_time": 30, "stations": posts}],
        "floor": {
            "size": [60, 22],
            "handling_time": draw.choice([1, 5]),
            "junctions": grid,
            "lanes": [list(lane) for lane in (*aisles, *forks.items())],
            "maus": [{"id": name, "home": at(name), "battery": battery} for name in names["m"]],
            "chargers": {name: at(name) for name in names["charger"]},
            "waiting_places": {name: at(name) for name in names["wait"]},
            "stations": docks("post"),
            "markets": [one | {"stock": dict.fromkeys(parts, 10**5)} for one in docks("store")],
            "boxes": [
                {"id": part, "part": part, "station": post, "market": draw.choice(names["store"])}
                | {"capacity": draw.choice([12, 30]), "threshold": 5}
                for part, post in parts.items()
            ],
        },
    }


def run(seed, folder, hours):
    (folder / "plant.yaml").write_text(yaml.safe_dump(random_plant(random.Random(seed))))
    file = read_plant(folder / "plant.yaml")
    return simulate(Scenario(file.plant, file.simulation, (), None, hours * HOUR), "fcfs")


@pytest.mark.parametrize("seed", range(12))
def test_no_battery_runs_flat_and_the_line_is_supplied_to_the_end(seed, tmp_path):
    outcome = run(seed, tmp_path, hours=2)
    line = next(one for one in outcome.resources if one.kind is Kind.LINE)
    working = [span for span in line.spans if span.activity is not Activity.WAITING_FOR_PARTS]
    assert outcome.supply.stranded == ()
    assert working[-1].end > 1.5 * HOUR
