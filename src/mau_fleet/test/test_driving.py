import math
import random
from itertools import combinations, pairwise

import pytest

from cell_model.plant.checks.consistency import find_problems
from cell_model.plant.floor import MAU_RADIUS, Floor, Mau
from cell_model.plant.geometry import Pose, gap
from cell_model.plant.simulation import Simulation
from cell_model.state.goals import GoalError
from cell_model.state.supply import StepAction, Trip, TripStep
from mau_fleet.dispatch.trips import steps_for
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.kinematics import KinematicVehicle, Leg
from mau_fleet.driver.legs import Arrival
from mau_fleet.driver.vehicle import Failure
from mau_fleet.fleet import Fleet

STEP = 0.25


class Yard:
    """A fleet and its drivers, passing each other their news."""

    def __init__(self, plant, vehicle=KinematicVehicle):
        self.floor, self.now = plant.floor, 1.0
        self.fleet = Fleet(plant, plant.floor)
        self.drivers = {
            mau.id: Driver(
                self.floor, vehicle(self.floor, mau, self.floor.pose_at(mau.id)), held, self.now
            )
            for mau, held in zip(
                self.floor.maus, self.fleet.traffic.published().reservations, strict=True
            )
        }

    def step(self):
        self.now += STEP
        endings = {}
        for name, driver in self.drivers.items():
            driver.lanes.take(self.fleet.ledger.reservations[name])
            endings[name] = driver.advance(self.now)
            self.fleet.locate(self.now, driver.state(self.now))
        self.fleet.traffic.grant(self.now, ())
        for a, b in combinations(map(self.point, self.drivers), 2):
            assert math.dist(a, b) > 2 * MAU_RADIUS
        return {name: ending for name, ending in endings.items() if ending}

    def point(self, mau):
        state = self.drivers[mau].state(self.now)
        return (state.x, state.y)

    def until(self, condition):
        while not (outcome := condition(self.step())):
            assert self.now < 5000, "stuck"
        return outcome


def impeller_trip(plant, done=0):
    return Trip("t", "mau1", steps_for([plant.floor.boxes[1]] * 3, {}), done)


@pytest.mark.parametrize(("length", "seconds"), [(10.0, 10 / 2 + 2 / 0.5), (0.5, 2.0)])
def test_a_leg_turns_then_drives_within_speed_and_acceleration(length, seconds):
    mau = Mau(id="m", home=(0, 0), speed=2, acceleration=0.5, turn_rate=0.5)
    leg = Leg(mau, Pose(0, 0, 0), (0, length))
    assert leg.duration == pytest.approx(math.pi + seconds + 0.5)
    poses = [leg.pose(tick / 100) for tick in range(int(leg.duration * 100) + 2)]
    speeds = [math.dist(a.point, b.point) * 100 for a, b in pairwise(poses)]
    assert max(speeds) <= 2 + 1e-9
    assert max(abs(a - b) * 100 for a, b in pairwise(speeds)) <= 0.5 + 1e-6
    assert poses[-1] == Pose(0, length, math.pi / 2)


def test_a_trip_keeps_to_the_lanes_handles_at_the_docks_and_ends_at_home(plant):
    yard, trip = Yard(plant), impeller_trip(plant)
    driver = yard.drivers["mau1"]
    driver.begin(trip)
    handling = []

    def watch(_):
        lanes = (plant.floor.points(lane) for lane in plant.floor.lanes)
        assert min(gap([yard.point("mau1")], lane) for lane in lanes) < 1e-6
        if driver.state(yard.now).state == "handling":
            handling.append(yard.point("mau1"))
        return not driver.active

    yard.until(watch)
    per_step = round(3 / STEP)
    assert handling == [(2.1, 6.5)] * per_step + [(8.1, 5)] * 2 * per_step + [(2.1, 6.5)] * per_step
    assert (driver.trip.done, yard.point("mau1")) == (7, (4, 8.6))


def test_a_resend_goes_on_from_the_drivers_own_count(plant):
    yard = Yard(plant)
    driver = yard.drivers["mau1"]
    driver.begin(impeller_trip(plant))
    yard.until(lambda _: driver.trip.done == 5)
    driver.begin(impeller_trip(plant, done=1))
    assert driver.trip.done == 5


def test_a_trip_that_grows_goes_on_without_a_stop(plant):
    ends = []
    for released in (7, 2):
        yard, trip = Yard(plant), impeller_trip(plant)
        driver = yard.drivers["mau1"]
        driver.begin(Trip(trip.id, trip.mau, trip.steps[:released]))
        yard.until(lambda _, driver=driver: driver.trip.done == 1)
        yard.step()
        driver.begin(trip)
        yard.until(lambda endings: endings)
        ends.append((yard.now, driver.trip.done))
    assert ends[0] == ends[1]


def test_a_trip_resumed_at_a_handling_step_drives_there_first(plant):
    yard = Yard(plant)
    yard.drivers["mau1"].begin(impeller_trip(plant, done=4))
    yard.until(lambda _: yard.drivers["mau1"].trip.done == 5)
    assert yard.point("mau1") == (8.1, 5)


def test_a_cancelled_mau_stands_still_and_keeps_its_lanes(plant):
    yard = Yard(plant)
    driver = yard.drivers["mau1"]
    driver.begin(impeller_trip(plant, done=2))
    yard.until(lambda _: yard.point("mau1")[0] > 5)
    driver.cancel(yard.now)
    stopped = yard.point("mau1")
    for _ in range(4):
        yard.step()
    assert yard.point("mau1") == stopped
    assert yard.fleet.traffic.published().reservations[0].places == (
        "north-west",
        "north",
        "middle",
        "kitting",
    )
    yard.until(lambda _: yard.point("mau1") == (4, 8.6))


def test_a_mau_cancelled_on_its_first_lane_frees_its_route_once_it_is_back_home(plant):
    yard = Yard(plant)
    yard.drivers["mau1"].begin(impeller_trip(plant))
    yard.until(lambda _: yard.point("mau1")[1] < 8.3)
    yard.drivers["mau1"].cancel(yard.now)
    yard.until(lambda _: not yard.drivers["mau1"].active)
    assert yard.fleet.traffic.published().reservations[0].places == ("mau1",)


def test_a_goal_further_along_is_driven_to_as_if_it_had_been_the_first(plant):
    mau = Mau(id="m", home=(0, 0))
    whole, pieced = (KinematicVehicle(plant.floor, mau, Pose(0, 0, 0)) for _ in range(2))
    whole.go_to(0, (20, 0))
    for now, x in ((0, 4), (0.5, 8), (7, 20)):
        pieced.go_to(now, (x, 0))
    for now in (7, 12, 25.5, 30):
        assert pieced.pose(now).x == pytest.approx(whole.pose(now).x)
        assert pieced.driven(now) == pytest.approx(whole.driven(now))


def test_two_maus_follow_each_other_down_an_aisle_without_a_stop(plant):
    floor = one_aisle(2, junctions=12)
    way_back = {"east": (17.5, 4.5), "west": (1, 4.5)}
    floor = floor.changed(
        junctions=floor.junctions | way_back,
        lanes=floor.lanes[1:],
        one_way=[[*floor.lanes[0], *way_back, "j0"]],
    )
    products = tuple(p.changed(kit_parts={}, bench_parts={}) for p in plant.products)
    yard = Yard(plant.changed(floor=floor, products=products))
    for name, goal in (("m0", "j11"), ("m1", "j11")):
        yard.drivers[name].begin(Trip(name, name, (TripStep(StepAction.MOVE, goal, ""),)))
    yard.until(lambda _: min(yard.point(name)[0] for name in yard.drivers) > 6)
    before = {name: yard.point(name)[0] for name in yard.drivers}
    for _ in range(20):
        yard.step()
    assert [yard.point(name)[0] - before[name] for name in before] == pytest.approx([4, 4])


CRATE = [(5.25, 6.2), (5.25, 6.8)]


def blocked_yard(plant, crates):
    yard = Yard(plant, lambda *given: KinematicVehicle(*given, crates))
    yard.drivers["mau1"].begin(impeller_trip(plant))
    return yard


def test_an_obstacle_that_moves_away_in_a_moment_blocks_no_lane(plant):
    crates = [CRATE]
    yard = blocked_yard(plant, crates)
    driver = yard.drivers["mau1"]
    yard.until(lambda _: driver.trip.done == 2)
    for _ in range(8):
        yard.step()
    crates.clear()
    yard.until(lambda _: yard.point("mau1") == (6.5, 6.5))
    assert yard.fleet.ledger.blocked == []


def test_a_blocked_lane_is_gone_round_by_all_and_tried_again_later(plant):
    crates = [CRATE]
    yard = blocked_yard(plant, crates)
    assert yard.until(lambda endings: endings.get("mau1")).error is GoalError.NONE
    (lane,) = yard.fleet.ledger.blocked
    assert (lane.start, lane.end, lane.mau) == ("north-west", "north", "mau1")

    def deliver(name):
        yard.drivers["mau2"].begin(Trip(name, "mau2", impeller_trip(plant).steps))
        assert yard.until(lambda endings: endings.get("mau2")).error is GoalError.NONE
        return [(one.mau, one.tries) for one in yard.fleet.ledger.blocked]

    assert deliver("too soon") == [("mau1", 1)]
    yard.now = lane.retry_at
    assert deliver("still there") == [("mau2", 2)]
    crates.clear()
    yard.now = yard.fleet.ledger.blocked[0].retry_at
    assert deliver("gone") == []


def test_a_mau_that_finds_every_way_blocked_gives_up(plant):
    yard = blocked_yard(plant, [CRATE, [(5.25, 3.2), (5.25, 3.8)]])
    ending = yard.until(lambda endings: endings.get("mau1"))
    assert (ending.error, len(yard.fleet.ledger.blocked)) == (GoalError.NAVIGATION_FAILED, 2)


class StopsShort(KinematicVehicle):
    def go_to(self, now, goal):
        super().go_to(now, (7.7, 5) if goal == (8.1, 5) else goal)


class GivesUp(KinematicVehicle):
    def arrival(self, now):
        return Arrival(Failure("no path")) if self.pose(now).x > 7 else super().arrival(now)


class Strays(KinematicVehicle):
    def go_to(self, now, goal):
        super().go_to(now, (8.1, 7) if goal == (8.1, 5) else goal)


@pytest.mark.parametrize(
    ("vehicle", "fault", "words"),
    [
        (StopsShort, GoalError.NOT_AT_DOCK, "0.40 m away"),
        (GivesUp, GoalError.NAVIGATION_FAILED, "no path"),
        (Strays, GoalError.NAVIGATION_FAILED, "left its lane"),
    ],
)
def test_no_box_is_handed_over_away_from_the_dock(plant, vehicle, fault, words):
    yard = Yard(plant, vehicle)
    yard.drivers["mau1"].begin(impeller_trip(plant))
    ending = yard.until(lambda endings: endings.get("mau1"))
    assert (ending.error, yard.drivers["mau1"].trip.done) == (fault, 2)
    assert words in ending.message


def one_aisle(maus, junctions=None):
    """A single lane with homes on spurs. Its junctions serve as docks, so MAUs stop on it."""
    junctions = {f"j{n}": (1 + 1.5 * n, 1) for n in range(junctions or maus + 2)}
    return Floor(
        size=(20, 5),
        junctions=junctions,
        lanes=[list(junctions), *([f"m{n}", f"j{n + 1}"] for n in range(maus))],
        stations=[
            {"id": "arm", "cobot": "cobot1", "at": (18, 4)},
            *({"id": w, "worker": w, "at": (19, 4)} for w in ("w1", "w2")),
        ],
        maus=[{"id": f"m{n}", "home": (2.5 + 1.5 * n, 2.5)} for n in range(maus)],
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "maus", [None, 2, 4], ids=["pump shop", "2 in one aisle", "4 in one aisle"]
)
def test_maus_sent_across_each_other_never_touch_and_all_arrive(plant, maus, seed):
    if maus:
        products = tuple(p.changed(kit_parts={}, bench_parts={}) for p in plant.products)
        plant = plant.changed(floor=one_aisle(maus), products=products)
    assert find_problems(plant, Simulation()) == []
    yard, chance = Yard(plant), random.Random(seed)
    docks = [place for place in plant.floor.places if place not in yard.drivers]
    for name, driver in yard.drivers.items():
        steps = tuple(TripStep(StepAction.LOAD_FULL, chance.choice(docks), "b") for _ in range(10))
        driver.begin(Trip(name, name, steps))
    yard.until(lambda _: not any(driver.active for driver in yard.drivers.values()))
    assert all(driver.trip.done == 10 for driver in yard.drivers.values())
