"""Floors whose lines use more boxes than a few MAUs can bring."""

import math
import random
from itertools import product

STATIONS_ON_A_LINE = 4


def hall(seed, columns=20, rows=15, pitch=4.0, stations=40, markets=4, maus=20):
    """Each dock and home is on a spur of a random junction. A box comes from the nearest market."""
    draw = random.Random(seed)
    grid = {
        f"j{x}-{y}": (3 + pitch * x, 3 + pitch * y) for x, y in product(range(columns), range(rows))
    }
    posts, stores, homes = (
        [f"{kind}{n}" for n in range(number)]
        for kind, number in (("s", stations), ("k", markets), ("m", maus))
    )
    spurs = [*posts, *stores, *homes]
    forks = dict(zip(spurs, draw.sample(list(grid), len(spurs)), strict=True))

    def at(name, out=1.3):
        return [one + out for one in grid[forks[name]]]

    def dock(name):
        return {"id": name, "at": at(name, 2.3), "dock": at(name)}

    store_of = {p: min(stores, key=lambda store, p=p: math.dist(at(store), at(p))) for p in posts}
    lines = [posts[n : n + STATIONS_ON_A_LINE] for n in range(0, stations, STATIONS_ON_A_LINE)]
    return {
        "version": 1,
        "supply": {"policy": "threshold"},
        "lines": [
            {
                "id": f"line{n}",
                "cycle_time": 30,
                "stations": [{"id": post, "parts": {f"{post}-part": 1}} for post in line],
            }
            for n, line in enumerate(lines)
        ],
        "floor": {
            "size": [5 + pitch * columns, 5 + pitch * rows],
            "junctions": {name: list(point) for name, point in grid.items()},
            "lanes": [
                *([f"j{x}-{y}" for x in range(columns)] for y in range(rows)),
                *([f"j{x}-{y}" for y in range(rows)] for x in range(columns)),
                *map(list, forks.items()),
            ],
            "maus": [{"id": name, "home": at(name)} for name in homes],
            "stations": list(map(dock, posts)),
            "markets": [
                dock(store) | {"stock": {f"{p}-part": 10**5 for p in posts if store_of[p] == store}}
                for store in stores
            ],
            "boxes": [
                {"id": f"{post}-box", "part": f"{post}-part", "station": post, "market": store}
                | {"capacity": 8, "threshold": 2, "quantity": draw.randint(2, 8)}
                for post, store in store_of.items()
            ],
        },
    }


def low_boxes(count):
    """One line whose station has so many boxes, all at their thresholds, and two MAUs."""
    parts = [f"part{number}" for number in range(count)]
    box = {"station": "post", "market": "store", "capacity": 60, "threshold": 15, "quantity": 15}
    post = {"id": "post", "parts": dict.fromkeys(parts, 1)}
    store = {"id": "store", "at": [5, 7], "dock": [5, 5], "stock": dict.fromkeys(parts, 600)}
    return {
        "version": 1,
        "supply": {"policy": "threshold"},
        "lines": [{"id": "line", "cycle_time": 20, "stations": [post]}],
        "floor": {
            "size": [20, 10],
            "stations": [{"id": "post", "at": [15, 5], "dock": [13, 5]}],
            "markets": [store],
            "boxes": [{"id": part, "part": part, **box} for part in parts],
            "maus": [{"id": "mau1", "home": [9, 8]}, {"id": "mau2", "home": [9, 2]}],
            "junctions": {"crossing": [9, 5]},
            "lanes": [["store", "crossing", "post"], ["mau1", "crossing", "mau2"]],
        },
    }
