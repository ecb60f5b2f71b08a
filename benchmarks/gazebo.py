"""The pump shop in Gazebo, launch after launch, beside the kinematic floor.

In a shell with ROS 2 and this workspace sourced: python3 benchmarks/gazebo.py [LAUNCHES [ARM]]
ARM is kinematic, or ros2_control for the arm that really picks.
"""

import statistics
import sys
import tempfile
import time
from contextlib import closing
from itertools import pairwise
from pathlib import Path

from cell_model.files.plant_file import read_plant
from cell_model.state.supply import Reservation, Trip
from mau_fleet.dispatch.trips import steps_for
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.kinematics import KinematicVehicle
from mau_fleet.fleet import Fleet

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness import stack
from harness.gazebo_watch import GazeboWatch, TripRecord
from harness.plants import PUMP_ORDERS, PUMP_PLANT
from harness.probe import Probe
from harness.shifts import finish_all_orders

PLANT = read_plant(PUMP_PLANT).plant
STEP = 0.1


def gazebo_time(trip: TripRecord) -> float:
    """Return a trip's seconds of cell time, without its waits for lanes."""
    spans = pairwise(trip.news)
    return sum(b.time - a.time for (news, a), (_, b) in spans if news.phase != "waiting")


def kinematic_time(trip: TripRecord) -> float:
    """Return the same for the same trip, from the same pose, on the kinematic floor."""
    floor = PLANT.floor
    market, station = (next(n.place for n, _ in trip.news if n.done == done) for done in (1, 3))
    box = next(box for box in floor.boxes if (box.market, box.station) == (market, station))
    mau = next(mau for mau in floor.maus if mau.id == trip.mau)
    first, truth = trip.news[0]
    held = Reservation(mau.id, None, (first.place,))
    driver = Driver(floor, KinematicVehicle(floor, mau, truth.pose), held, 0.0)
    fleet, now, seconds = Fleet(PLANT, floor), 0.0, 0.0
    driver.begin(Trip("trip", mau.id, steps_for([box] * 3, {})))
    while not driver.advance(now):
        fleet.locate(now, state := driver.state(now))
        fleet.traffic.grant(now, ())
        driver.lanes.take(fleet.ledger.reservations[mau.id])
        now, seconds = now + STEP, seconds + STEP * (state.state != "waiting")
    return seconds


def launch(arm: str) -> tuple[float, float, GazeboWatch]:
    """Return the seconds until ready, the real-time factor, and what was seen."""
    with tempfile.TemporaryDirectory() as name:
        folder, began = Path(name), time.monotonic()
        arguments = {"orders": PUMP_ORDERS, "state": folder / "state", "port": 0, "arm": arm}
        with closing(stack.launched_cell(PUMP_PLANT, arguments, folder / "terminal")) as cell:
            start, ready = cell.wait_ready().state()["time"], time.monotonic()
            with closing(Probe(cell.domain)) as probe:
                watch = GazeboWatch(probe, PLANT, plans=arm == "kinematic")
                finish_all_orders(cell, orders=8, deliveries=2)
                factor = (cell.state()["time"] - start) / (time.monotonic() - ready)
            assert watch.deliverers() == {"mau1", "mau2"}
            assert cell.interrupt() == 0, cell.output
            assert not cell.children()
    return ready - began, factor, watch


def main(launches: int, arm: str) -> None:
    print("| launch | ready, s | real-time factor | arm error, 99th percentile and worst, rad |")
    print("| --- | --- | --- | --- |")
    dockings, trips = [], []
    for number in range(1, launches + 1):
        ready, factor, watch = launch(arm)
        off = "not measured"
        if errors := watch.arm_errors():
            off = f"{statistics.quantiles(errors, n=100)[98]:.3f}, {max(errors):.3f}"
        print(f"| {number} | {ready:.0f} | {factor:.2f} | {off} |", flush=True)
        dockings += watch.docking_errors()
        whole = (t for t in watch.all_trips() if (t.news[0][0].done, t.news[-1][0].done) == (0, 7))
        trips += [(gazebo_time(trip), kinematic_time(trip)) for trip in whole]
    ratios = [gazebo / floor for gazebo, floor in trips]
    print(
        f"\nDocking error over {len(dockings)} dockings: "
        f"mean {statistics.mean(dockings):.3f} m, worst {max(dockings):.3f} m.\n"
        f"Gazebo's time over the kinematic floor's, for {len(trips)} trips: "
        f"mean {statistics.mean(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5, sys.argv[2] if sys.argv[2:] else "kinematic")
