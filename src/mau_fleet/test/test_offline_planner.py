"""The planner of supply files, held against a checker and a search that share no code with it."""

import itertools
import math
import random
from collections import Counter
from functools import cache

import pytest

from cell_model.plant.supply_rules import Sampling, Weights
from mau_fleet.planning import offline
from mau_fleet.planning.offline import OfflinePlanner
from mau_fleet.planning.sampling import choose
from mau_fleet.planning.supply_file import SupplyFile

SHELVES = (
    [{"A": 2}, {"D": 1}],
    [{"A": 1}, {"B": 1}, {"D": 1}],
    [{"A": 1, "B": 1}, {"D": 1}],
    [{"B": 2}],
)
BY_TIME, BY_DISTANCE = Weights(time=1, distance=0), Weights(time=0, distance=1)
BLIND = Sampling(max_alternatives=1, sampling_rate=1)


def room_for(shelves, types):
    wanted = Counter(types)
    return any(
        all(sum(load.get(kind, 0) for load in loads) >= count for kind, count in wanted.items())
        for loads in itertools.product(*shelves)
    )


def random_file(seed, boxes, maus, weights=None):
    """Distances are asymmetric and break the triangle inequality. MAUs differ in every way."""
    chance = random.Random(seed)
    places = [f"p{index}" for index in range(7)]
    fleet = [
        {
            "id": f"mau{index}",
            "at": chance.choice(places),
            "speed": chance.choice((0.5, 1, 2)),
            "shelves": chance.choices(SHELVES, k=chance.randint(1, 3)),
        }
        for index in range(maus)
    ]
    types = [kind for kind in "ABD" if any(room_for(mau["shelves"], kind) for mau in fleet)]
    return SupplyFile(
        places=places,
        distance=[[chance.randint(1, 60) * (a != b) for b in places] for a in places],
        handling_time=chance.choice((0, 5, 21)),
        maus=fleet,
        boxes=[
            {
                "id": f"b{index}",
                "type": chance.choice(types),
                "market": chance.choice(places[:3]),
                "station": chance.choice(places[2:]),
            }
            for index in range(boxes)
        ],
        weights=weights or Weights(),
    )


def check_plan(supply, plan):
    """Replay the steps, and return the time and the distance that they take."""
    boxes = {box.id: box for box in supply.boxes}
    done = {name: [] for name in boxes}
    assert list(plan.trips) == [mau.id for mau in supply.maus]
    time = distance = 0
    for mau in supply.maus:
        here, clock, aboard, on_spare = mau.at, 0, set(), None
        for step in plan.trips[mau.id]:
            box = boxes[step.box]
            assert on_spare is None or (step.action, step.box) == ("unload_full", on_spare)
            if step.action == "move":
                assert step.place != here
                metres = supply.distance[supply.places.index(here)][supply.places.index(step.place)]
                here, clock, distance = step.place, clock + metres / mau.speed, distance + metres
            else:
                at_market = step.action in {"load_full", "unload_empty"}
                assert step.place == here == (box.market if at_market else box.station)
                if step.action == "load_full":
                    aboard.add(box.id)
                    assert room_for(mau.shelves, [boxes[name].type for name in aboard])
                assert box.id in aboard
                if step.action == "unload_empty":
                    aboard.remove(box.id)
                on_spare = box.id if step.action == "load_empty" else None
                done[box.id].append(step.action)
                clock += supply.handling_time
            assert step.end == pytest.approx(clock)
        time = max(time, clock)
    for actions in done.values():
        assert actions == ["load_full", "load_empty", "unload_full", "unload_empty"]
    assert (plan.time, plan.distance) == pytest.approx((time, distance))
    return time, distance


def every_share(supply):
    """Return the time and distance of every way to share the boxes, each by its shortest routes."""
    index = supply.places.index

    def alone(mau):
        room = cache(lambda aboard: room_for(mau.shelves, [supply.boxes[b].type for b in aboard]))

        @cache
        def shortest(here, wanted, full, empty):
            moves = [(b, "station", wanted, full - {b}, empty | {b}) for b in full]
            moves += [(b, "market", wanted, full, empty - {b}) for b in empty]
            moves += [
                (b, "market", wanted - {b}, full | {b}, empty)
                for b in wanted
                if room(full | empty | {b})
            ]
            lengths = [math.inf if wanted or full or empty else 0]
            for box, where, *rest in moves:
                there = index(getattr(supply.boxes[box], where))
                lengths.append(supply.distance[here][there] + shortest(there, *rest))
            return min(lengths)

        return lambda own: shortest(index(mau.at), own, frozenset(), frozenset())

    routes = [alone(mau) for mau in supply.maus]
    outcomes = []
    for owners in itertools.product(range(len(routes)), repeat=len(supply.boxes)):
        time = distance = 0
        for number, mau in enumerate(supply.maus):
            own = frozenset(box for box, owner in enumerate(owners) if owner == number)
            metres = routes[number](own)
            time = max(time, metres / mau.speed + 4 * len(own) * supply.handling_time)
            distance += metres
        outcomes.append((time, distance))
    return outcomes


@pytest.mark.parametrize("seed", range(24))
def test_best_equals_an_exhaustive_search_for_time_for_distance_and_for_both(seed):
    size = (1 + seed % 6, 1 + seed // 6 % 2 if seed % 6 > 3 else 1 + seed // 6 % 3)
    supply = random_file(seed, *size)
    outcomes = every_share(supply)

    index = supply.places.index
    seconds = metres = 0
    for box in supply.boxes:
        a, b = index(box.market), index(box.station)
        loop = supply.distance[a][b] + supply.distance[b][a]
        speed = max(mau.speed for mau in supply.maus if room_for(mau.shelves, [box.type]))
        seconds += (loop / speed + 4 * supply.handling_time) / len(supply.maus)
        metres += loop
    for weights, rank in (
        (BY_TIME, lambda time, distance: (time, distance)),
        (BY_DISTANCE, lambda time, distance: (distance, time)),
        (Weights(time=3, distance=1), lambda t, d: 3 * t / (seconds or 1) + d / (metres or 1)),
    ):
        plan = OfflinePlanner(random_file(seed, *size, weights)).best(Sampling())
        assert plan.optimal
        assert rank(*check_plan(supply, plan)) == pytest.approx(min(rank(*o) for o in outcomes))


@pytest.mark.parametrize("seed", range(4))
def test_maus_with_the_same_shelves_each_start_from_their_own_place(seed):
    supply = random_file(seed, 4, 1, BY_TIME)
    (mau,) = supply.maus
    supply = supply.changed(maus=tuple(mau.changed(id=at, at=at) for at in supply.places[4:]))
    plan = OfflinePlanner(supply).best(Sampling())
    assert check_plan(supply, plan) == pytest.approx(min(every_share(supply)))


@pytest.mark.parametrize("seed", range(6))
def test_the_local_search_reaches_the_optimum_of_small_cases(seed, monkeypatch):
    monkeypatch.setattr(offline, "MOST_EXACT_BOXES", 0)
    for weights, figure in ((BY_TIME, 0), (BY_DISTANCE, 1)):
        supply = random_file(seed, 5, 2, weights)
        plan = OfflinePlanner(supply).best(BLIND, effort=0.25)
        least = min(outcome[figure] for outcome in every_share(supply))
        assert check_plan(supply, plan)[figure] == pytest.approx(least)


@pytest.mark.parametrize(("boxes", "maus"), [(8, 2), (9, 1), (24, 3), (60, 10)])
def test_best_is_sound_and_no_worse_than_sampling(boxes, maus):
    supply = random_file(boxes, boxes, maus)
    planner = OfflinePlanner(supply)
    sampled = planner.sampling(Sampling())
    check_plan(supply, sampled)
    assert not sampled.optimal
    for effort in (0, 0.05):
        plan = planner.best(Sampling(), effort=effort)
        check_plan(supply, plan)
        assert plan.cost <= sampled.cost
        assert plan.optimal == (boxes <= 8)


def test_a_seed_gives_one_plan_and_another_seed_another():
    planner = OfflinePlanner(random_file(0, 30, 3))
    for plan in (planner.sampling, lambda sampling, seed: planner.best(sampling, seed, 0.01)):
        assert plan(Sampling(), 1) == plan(Sampling(), 1) != plan(Sampling(), 2)


def test_a_wider_sampling_search_finds_cheaper_plans():
    planners = [OfflinePlanner(random_file(seed, 12, 2)) for seed in range(3)]
    wide = Sampling(max_alternatives=500, sampling_rate=20)
    assert all(each.sampling(wide).cost < each.sampling(BLIND).cost for each in planners)


def test_utility_normalises_each_criterion_and_prefers_less():
    # Normalised time and distance: (0, 1), (1, 0) and (0.25, 0.5).
    scores = [0, 1000, 30, 0, 5000, 10, 0, 2000, 20]
    assert [choose(3, scores, time, 1 - time) for time in (1, 0, 0.5)] == [0, 1, 2]
    assert choose(2, [5, 1, 1, 0, 9, 9], 0.5, 0.5) == 1
