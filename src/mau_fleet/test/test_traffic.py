"""Lanes on random floors, with MAUs that move one place at a time and in any order."""

import math
import random
from itertools import combinations, product

import pytest

from cell_model.floor import MAU_CLEARANCE, Floor
from cell_model.floor_checks import is_clear
from cell_model.geometry import gap
from mau_fleet.traffic import Lanes


def random_floor(draw, maus):
    """A grid with holes and one-way lanes, in which every place can reach every other."""
    size = draw.choice([(6, 2), (4, 3), (4, 4), (13, 1)])
    grid = {f"j{x}-{y}": (3 + 3 * x, 3 + 3 * y) for x, y in product(*map(range, size))}
    lanes = [pair for pair in combinations(grid, 2) if math.dist(*map(grid.get, pair)) == 3]
    forks = draw.sample(list(grid), maus + draw.randint(0, 2))
    bays = [f"m{n}" if n < maus else f"wait{n}" for n in range(len(forks))]
    at = {bay: (grid[j][0] + 1.2, grid[j][1] + 1.2) for bay, j in zip(bays, forks, strict=True)}
    floor = Floor(
        size=(50, 20),
        stations=[],
        junctions=grid,
        lanes=[*lanes, *zip(bays, forks, strict=True)],
        maus=[{"id": bay, "home": at[bay]} for bay in bays[:maus]],
        waiting_places={bay: at[bay] for bay in bays[maus:]},
    )
    for lane in draw.sample(lanes, len(lanes) * 2 // 3):
        one_way = draw.choice([(), (lane,), (lane[::-1],)])
        rest = tuple(other for other in floor.lanes if other != lane)
        fewer = floor.changed(lanes=rest, one_way=floor.one_way + one_way)
        if all(len(fewer.routes(end)) == len(floor.places) for end in lane):
            floor = fewer
    assert all(is_clear(floor, bay) for bay in bays)
    return floor


@pytest.mark.parametrize("closures", [False, True], ids=["open", "lanes closing"])
@pytest.mark.parametrize("seed", range(30))
def test_up_to_ten_maus_never_touch_and_never_deadlock(seed, closures):
    draw = random.Random(seed)
    floor = random_floor(draw, 2 + seed % 9)
    lanes, closed = Lanes(floor), frozenset()
    held = {mau.id: (mau.id,) for mau in floor.maus}
    goals = {mau: [*draw.choices(list(floor.junctions), k=5), mau] for mau in held}
    aisles = [frozenset(lane) for lane in floor.stretches]

    def act(mau):
        here = held[mau]
        if len(here) > 1:
            assert here[1] in floor.neighbours[here[0]]
            held[mau] = here[1:]
        elif not goals[mau]:
            return False
        elif here[0] == goals[mau][0] or (
            len(goals[mau]) > 1 and not lanes.serves(mau, here[0], goals[mau][0], closed)
        ):
            goals[mau].pop(0)
        elif route := lanes.grant(held, mau, goals[mau][0], closed):
            over_closed = any(frozenset(route[i : i + 2]) in closed for i in range(len(route)))
            assert not over_closed or route[-1] == mau
            for other in held.keys() - {mau}:
                assert gap(floor.points(route), floor.points(held[other])) >= MAU_CLEARANCE
            held[mau] = route
        else:
            return False
        return True

    for _ in range(5000):
        if closures and draw.random() < 0.03:
            closed = frozenset(draw.sample(aisles, draw.randint(0, 3)))
        if not any(act(mau) for mau in draw.sample(list(held), len(held))):
            break
    assert (held, any(goals.values())) == ({mau: (mau,) for mau in held}, False)


AISLE = Floor(
    size=(30, 10),
    stations=[],
    junctions={"west": (2, 2), "mid": (10, 2), "east": (18, 2), "dock": (24, 2), "top": (10, 8)},
    lanes=[["a", "west", "mid", "east", "dock"], ["b", "mid"], ["wait", "east"]],
    one_way=[["dock", "top", "a"]],
    maus=[{"id": "a", "home": (2, 4)}, {"id": "b", "home": (10, 4)}],
    waiting_places={"wait": (18, 0.5)},
)


def test_a_mau_moves_up_to_a_waiting_place_while_its_dock_is_taken():
    lanes = Lanes(AISLE.changed(one_way=()))
    assert lanes.grant({"a": ("a",), "b": ("dock",)}, "a", "dock")[-1] == "wait"
    assert lanes.grant({"a": ("wait",), "b": ("dock",)}, "a", "dock") is None


def test_a_one_way_lane_is_driven_one_way_and_a_closed_one_not_at_all():
    lanes, closed = Lanes(AISLE), frozenset({frozenset(("mid", "east"))})
    assert lanes.route("dock", "a", closed) == ("dock", "top", "a")
    assert lanes.route("a", "dock", closed) is None
