import math
import random
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from cell_model.plant.floor import Floor
from cell_model.plant.geometry import Pose, bearing, gap, step, turn


def samples(line):
    return np.concatenate([np.linspace(a, b, 201) for a, b in pairwise([line[0], *line])])


@pytest.mark.parametrize("seed", range(20))
def test_a_route_is_the_shortest_of_all_ways(seed):
    draw = random.Random(seed)
    at = {name: (draw.uniform(0, 9), draw.uniform(0, 9)) for name in "abcdef"}
    lanes = draw.sample(list(combinations(at, 2)), draw.randint(3, 9))
    floor = Floor(size=(9, 9), stations=(), junctions=at, lanes=lanes)
    lengths = {
        way: sum(math.dist(at[a], at[b]) for a, b in pairwise(way))
        for size in range(1, 7)
        for way in permutations(at, size)
        if all(tuple(sorted(pair)) in lanes for pair in pairwise(way))
    }
    for start in at:
        for goal in at:
            ways = [way for way in lengths if (way[0], way[-1]) == (start, goal)]
            route = floor.route(start, goal)
            assert route == min(ways, key=lengths.get, default=None)
            assert route is None or floor.length(route) == pytest.approx(lengths[route])


def test_the_gap_is_the_least_distance_between_sampled_points():
    draw = random.Random(0)
    for _ in range(100):
        # A small grid makes lines touch, overlap and shrink to points.
        one, other = (
            [(draw.randint(0, 3), draw.randint(0, 3)) for _ in range(draw.randint(1, 3))]
            for _ in range(2)
        )
        sampled = np.abs((samples(one) @ [1, 1j])[:, None] - samples(other) @ [1, 1j]).min()
        assert sampled - 0.025 <= gap(one, other) <= sampled + 1e-9


@pytest.mark.parametrize(("start", "end", "by"), [(0, 90, 90), (170, -170, 20), (10, 710, -20)])
def test_a_turn_goes_the_shorter_way(start, end, by):
    assert math.degrees(turn(math.radians(start), math.radians(end))) == pytest.approx(by)


def test_a_step_along_the_bearing_arrives():
    assert step((1, 1), bearing((1, 1), (-2, 5)), 5) == pytest.approx((-2, 5))


def test_a_mau_starts_facing_out_along_its_lane():
    maus = [{"id": "m", "home": (1, 1)}]
    floor = Floor(size=(9, 9), stations=(), maus=maus, junctions={"j": (1, 4)}, lanes=[("j", "m")])
    assert floor.pose_at("m") == Pose(1, 1, math.pi / 2)


def test_boxes_and_trays_stand_apart_on_their_own_sides():
    box = {"market": "store", "capacity": 9, "threshold": 1}
    floor = Floor(
        size=(9, 9),
        stations=[
            {"id": "arm", "cobot": "c1", "at": (5, 5), "dock": (3, 5)},
            {"id": "bench", "worker": "w1", "at": (5, 6), "dock": (5, 8)},
        ],
        boxes=[
            {"id": station + part, "part": part, "station": station, **box}
            for station in ("arm", "bench")
            for part in "abc"
        ],
    )
    for station in (floor.station_of["c1"], floor.station_of["w1"]):
        spots = [floor.box_position(floor.box_of(station.id, part)) for part in "abc"]
        reach = math.dist(station.at, station.dock)
        assert all(math.dist(spot, station.dock) < reach for spot in spots)
        assert all(math.dist(*pair) > 0.25 for pair in combinations(spots, 2))
        assert math.dist(floor.tray_position(station), station.dock) > reach
