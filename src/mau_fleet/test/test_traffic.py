"""Lanes on random floors, with MAUs that move one place at a time and in any order."""

import math
import random
from itertools import combinations, count, pairwise, product

import pytest

from cell_model.plant.checks.floor_checks import is_clear
from cell_model.plant.floor import MAU_CLEARANCE, Floor
from cell_model.plant.geometry import gap
from cell_model.state.supply import MauActivity, MauState
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.lanes import Lanes
from mau_fleet.traffic.reservations import Reservations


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
    ledger, lanes, tickets = Ledger(), Lanes(floor), map(str, count())
    desk = Reservations(floor, ledger, ledger.apply)
    goals = {mau.id: [*draw.choices(list(floor.junctions), k=5), mau.id] for mau in floor.maus}
    due = {mau: draw.random() for mau in goals if draw.random() < 0.7}

    def tell(mau, place, goal, ticket):
        desk.locate(MauState(mau, 0, 0, 0, MauActivity.MOVING, place, goal, ticket))

    def act(mau):
        held, left = ledger.reservations[mau], goals[mau]
        here, *ahead = held.places
        if ahead:
            assert ahead[0] in floor.neighbours[here]
            tell(mau, ahead[0], None, held.ticket)
        elif left and (
            here == left[0] or (left[1:] and not lanes.serves(mau, here, left[0], ledger.closed))
        ):
            left.pop(0)
            tell(mau, here, None, None)
        elif left and mau not in desk.requests:
            tell(mau, here, left[0], next(tickets))
        else:
            return False
        return True

    def answer():
        asking = set(desk.requests)
        desk.grant_requests((), {mau: time for mau, time in due.items() if goals[mau][1:]})
        held = {mau: reservation.places for mau, reservation in ledger.reservations.items()}
        granted = asking - set(desk.requests)
        for mau in granted:
            assert ledger.closed.isdisjoint(map(frozenset, pairwise(held[mau]))) or (
                held[mau][-1] == mau
            )
            for other in held.keys() - {mau}:
                assert gap(floor.points(held[mau]), floor.points(held[other])) >= MAU_CLEARANCE
        return granted

    for _ in range(20_000):
        if closures and draw.random() < 0.02:
            ledger.closed = frozenset(
                map(frozenset, draw.sample(floor.stretches, draw.randint(0, 3)))
            )
        moved = any(act(mau) for mau in draw.sample(list(goals), len(goals)))
        if not answer() and not moved:
            break
    assert {held.places for held in ledger.reservations.values()} == {(mau,) for mau in goals}
    assert not any(goals.values())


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


@pytest.mark.parametrize(("due", "first"), [({"a": 9}, "a"), ({"a": 9, "b": 5}, "b"), ({}, "b")])
def test_of_two_requests_for_one_dock_the_more_urgent_is_granted(due, first):
    ledger = Ledger()
    desk = Reservations(
        AISLE.changed(waiting_places={}, lanes=AISLE.lanes[:2]), ledger, ledger.apply
    )
    for mau in "ba":
        desk.locate(MauState(mau, 0, 0, 0, MauActivity.WAITING, mau, "dock", "ticket"))
    desk.grant_requests((), due)
    assert [r.mau for r in ledger.reservations.values() if "dock" in r.places] == [first]


def test_a_one_way_lane_is_driven_one_way_and_a_closed_one_not_at_all():
    lanes, closed = Lanes(AISLE), frozenset({frozenset(("mid", "east"))})
    assert lanes.route("dock", "a", closed) == ("dock", "top", "a")
    assert lanes.route("a", "dock", closed) is None
