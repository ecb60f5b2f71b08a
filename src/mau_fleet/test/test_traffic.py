"""Traffic control, with MAUs that move one place at a time, at any pace and in any order."""

import math
import random
from itertools import combinations, count, pairwise, product

import pytest

from cell_model.plant.checks.floor_checks import is_clear
from cell_model.plant.floor import Floor
from cell_model.plant.geometry import gap
from cell_model.state.supply import Lane, MauActivity, MauState
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.control import TrafficControl


def random_floor(draw, maus):
    """A grid with holes and one-way lanes, in which every place can reach every other."""
    size = draw.choice([(6, 2), (4, 3), (4, 4), (13, 1)] if maus <= 10 else [(6, 4), (11, 2)])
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


class Shop:
    """MAUs that each have a list of goals, and tell traffic control what a driver would."""

    def __init__(self, floor, goals, deadlines=()):
        self.floor, self.goals, self.deadlines = floor, goals, dict(deadlines)
        self.ledger, self.now, self.stopped = Ledger(), 0.0, set()
        self.tickets = map(str, count())
        self.states = {}
        self.restart()
        for mau in floor.maus:
            self.tell(mau.id, mau.id)

    def restart(self):
        self.control = TrafficControl(self.floor, self.ledger, self.ledger.apply)
        for state in self.states.values():
            self.control.locate(self.now, state)

    def held(self, mau):
        return self.ledger.reservations[mau].places

    def tell(self, mau, place, goal=None, ticket=None):
        self.states[mau] = MauState(mau, 0, 0, 0, MauActivity.MOVING, place, goal, ticket)
        self.control.locate(self.now, self.states[mau])

    def act(self, mau):
        """Drive one lane, arrive, or ask. Return whether the MAU could."""
        state, left = self.states[mau], self.goals.get(mau)
        here, *ahead = self.held(mau)
        if mau in self.stopped or not left:
            return False
        if ahead:
            assert ahead[0] in self.floor.neighbours[here]
            self.tell(mau, ahead[0], None if ahead[-1] == left[0] else left[0], state.ticket)
        elif here == left[0] or (left[1:] and mau in self.control.cut_off()):
            left.pop(0)
            self.tell(mau, here)
        elif state.goal != left[0]:
            self.tell(mau, here, left[0], next(self.tickets))
        else:
            return False
        return True

    def answer(self):
        """Have lanes granted, check them, and return who got some."""
        before = {mau: self.held(mau) for mau in self.states}
        self.control.grant(self.now, self.stopped, lambda: self.deadlines)
        granted = [mau for mau in self.states if self.held(mau) != before[mau]]
        for mau in granted:
            new = self.held(mau)[len(before[mau]) - 1 :]
            if not self.ledger.closed.isdisjoint(map(frozenset, pairwise(new))):
                assert (*new, *self.ledger.reservations[mau].horizon)[-1] in self.floor.bays
            for other in self.states.keys() - {mau}:
                lanes = (self.floor.points(way) for way in (new, self.held(other)))
                assert gap(*lanes) >= 0.9
        return granted

    def settle(self):
        """Let all who can go as far as they can, at a second for each round."""
        while True:
            self.now += 1
            moved = [mau for mau in self.states if self.act(mau)]
            if not self.answer() and not moved:
                if self.control.wake > self.now + 60 or self.now > 3600:
                    return
                self.now = self.control.wake


def upset(shop, draw):
    """Close lanes, restart the fleet, halt a MAU, or take one out of service, off or back."""
    mau = draw.choice(list(shop.states))
    kind = draw.choice(["closure", "restart", "halt", "stop", "return", "return"])
    if kind == "closure":
        lanes = draw.sample(shop.floor.stretches, draw.randint(0, 3))
        shop.ledger.closed = frozenset(map(frozenset, lanes))
    elif kind == "restart":
        order = shop.control.reservations.order
        shop.restart()
        assert shop.control.reservations.order == order
    elif kind == "halt":
        shop.tell(mau, shop.held(mau)[0])
    elif kind == "stop":
        shop.stopped.add(mau)
    elif shop.stopped:
        mau = min(shop.stopped)
        shop.stopped.remove(mau)
        if draw.random() < 0.5:
            shop.control.remove(mau)
            shop.tell(mau, mau)


def play(seed, maus, upsets):
    draw = random.Random(seed)
    floor = random_floor(draw, maus)
    names = [mau.id for mau in floor.maus]
    goals = {mau: [*draw.choices(list(floor.junctions), k=3), mau] for mau in names}
    shop = Shop(floor, goals, {mau: draw.uniform(0, 300) for mau in names if draw.random() < 0.7})
    pace = {mau: draw.choice([0.1, 1, 1]) for mau in names}
    for _ in range(20_000):
        if draw.random() < upsets:
            upset(shop, draw)
        turns = sorted(names, key=lambda mau: draw.expovariate(pace[mau]))
        moved = any(shop.act(mau) for mau in turns)
        shop.now += draw.expovariate(maus / 3)
        if not shop.answer() and not moved:
            if not any(goals.values()):
                break
            # Only a MAU that has stopped may keep the others waiting for good.
            assert shop.stopped or shop.control.wake < math.inf
            shop.now += 5
    assert not any(goals.values())
    assert [shop.held(mau) for mau in names] == [(mau,) for mau in names]


@pytest.mark.parametrize("upsets", [0, 0.05], ids=["delays", "closures and stops"])
@pytest.mark.parametrize(("seed", "maus"), list(enumerate([*range(2, 10), *range(2, 7), 13, 20])))
def test_up_to_twenty_maus_never_touch_and_all_arrive(seed, maus, upsets):
    play(seed, maus, upsets)


def ring(**changes):
    """An aisle from west to east with a dock at its end, and a longer way round by the north."""
    aisle = {f"j{n}": (2 + 4 * n, 4) for n in range(8)}
    floor = Floor(
        size=(40, 20),
        stations=[],
        junctions={**aisle, "dock": (34, 4), "nw": (10, 6), "ne": (26, 6)},
        lanes=[[*aisle, "dock"], ["j2", "nw", "ne", "j6"], ["a", "j0"], ["b", "j1"], ["c", "j7"]],
        maus=[{"id": name, "home": (x, 2)} for name, x in (("a", 2), ("b", 6), ("c", 30))],
    )
    return floor.changed(**changes)


def planned(shop, mau):
    return (*shop.held(mau), *shop.ledger.reservations[mau].horizon)


def test_a_mau_holds_a_stretch_ahead_and_another_follows_it_down_the_aisle():
    shop = Shop(ring(), {"a": ["j6", "a"], "b": ["dock", "b"]})
    for _ in range(6):
        shop.now += 5
        shop.act("b")
        shop.act("a")
        shop.answer()
    assert (shop.held("b"), shop.held("a")) == (("j5", "j6", "j7"), ("j3", "j4"))


def test_two_maus_that_meet_in_an_aisle_pass_by_the_other_way():
    shop = Shop(ring(), {"b": ["j7"], "c": ["j0"]})
    shop.act("b")
    shop.act("c")
    shop.answer()
    assert ("nw" in planned(shop, "b")[:8]) != ("nw" in planned(shop, "c")[:8])


def test_the_others_go_round_a_mau_that_has_stopped_or_stay_at_home_if_they_cannot():
    shop = Shop(ring(), {"b": ["j4"]})
    shop.settle()
    shop.stopped.add("b")
    shop.goals |= {"a": ["dock", "a"], "c": ["j4", "c"]}
    shop.settle()
    assert (shop.goals["a"], shop.held("c"), shop.control.wake) == ([], ("c",), math.inf)

    shop.control.remove("b")
    shop.settle()
    assert shop.goals["c"] == []


def test_a_mau_that_is_stuck_without_a_word_is_gone_round_too():
    shop = Shop(ring(), {"b": ["j4"], "a": ["dock"]})
    shop.settle()
    assert (shop.held("b"), shop.held("a")) == (("j4",), ("dock",))


@pytest.mark.parametrize(("due", "first"), [({"a": 9}, "a"), ({"a": 9, "b": 5}, "b"), ({}, "b")])
def test_of_two_requests_for_one_dock_the_more_urgent_is_served_first(due, first):
    shop = Shop(ring(), {"b": ["dock", "b"], "a": ["dock", "a"]}, due)
    shop.act("b")
    shop.act("a")
    shop.answer()
    assert next(mau for mau, arc in shop.control.reservations.order if arc.end == "dock") == first


@pytest.mark.parametrize("closure", [False, True])
@pytest.mark.parametrize(("due", "first"), [(0, "c"), (500, "b")])
def test_a_mau_for_an_empty_box_goes_ahead_of_one_that_was_routed_before(due, first, closure):
    shop = Shop(ring(), {"b": ["j5", "b"], "c": ["j4", "c"]}, {"b": 400, "c": due})
    shop.ledger.closed = frozenset({frozenset(("nw", "ne"))} if not closure else ())
    shop.act("b")
    shop.answer()
    shop.act("c")
    if closure:
        shop.answer()
        shop.control.closures.set_lane(Lane("nw", "ne"), closed=True)
    shop.answer()
    order = shop.control.reservations.order
    assert next(mau for mau, arc in order if arc.end == "j4") == first


def test_a_one_way_lane_is_driven_one_way_and_a_closed_one_not_at_all():
    floor = ring()
    floor = floor.changed(lanes=(floor.lanes[0], *floor.lanes[2:]), one_way=[floor.lanes[1][::-1]])
    shop = Shop(floor, {"c": ["j0"]})
    shop.control.closures.set_lane(Lane("j3", "j4"), closed=True)
    shop.act("c")
    shop.answer()
    assert (planned(shop, "c"), shop.control.cut_off()) == (("c",), {"c": "j0"})

    shop.control.closures.set_lane(Lane("j3", "j4"), closed=False)
    shop.answer()
    assert "nw" not in planned(shop, "c")
    assert "j0" in planned(shop, "c")
