"""Obstacles and shared aisles, under Nav2 in physics."""

import math

import pytest

from cell_model.files.plant_file import read_plant
from cell_model.plant.floor import MAU_RADIUS
from harness.gazebo_watch import GazeboWatch, record_truth
from harness.live_cell import box_in
from harness.plants import pump_plant
from harness.stack import crate, gazebo_service

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]

LASER = {"lidar": "true", "gz_args": "--headless-rendering"}
with_and_without_laser = pytest.mark.parametrize("laser", [False, True], ids=["blind", "laser"])


def empty(cell, *boxes):
    for box in boxes:
        assert cell.request("/api/boxes/count", {"box": box, "quantity": 0})[0] == 200


@with_and_without_laser
def test_a_crate_in_a_lane_is_named_and_gone_round(launch_cell, connect, laser):
    cell = launch_cell(pump_plant(), **(LASER if laser else {}))
    track = record_truth(connect(cell), "mau1", "ground_truth" if laser else "odom")
    gazebo_service(cell, "create/blocking", "EntityFactory", crate(5.25, 6.5, side=0.6))
    empty(cell, "impellers")
    state = cell.wait(lambda state: state["deliveries"] and not state["trips"], "the trip")
    assert box_in(state, "impellers")["quantity"] == 40
    assert [alert["subject"] for alert in state["alerts"]] == ["north-west to north"]
    assert state["blocked_lanes"][0]["tries"] == 1
    if laser:
        offsets = [(abs(one.pose.x - 5.25) - 0.3, abs(one.pose.y - 6.5) - 0.3) for one in track]
        assert min(math.hypot(max(x, 0), max(y, 0)) for x, y in offsets) > MAU_RADIUS


def long_aisle():
    """Two markets in the west, whose boxes go down one aisle to the east, and a way back.

    The MAU that is ahead and goes farther has the shorter way to its market, so it sets off first.
    """
    aisle = {f"a{n}": [3 + 2 * n, 3] for n in range(8)}
    corners = {"north-east": [17, 7], "north-west": [1, 7], "west": [1, 3]}
    posts = {"near": "a6", "far": "a7"}
    stores = {"first": "a1", "second": "a0"}

    def dock(name, fork):
        return {"id": name, "at": [aisle[fork][0], 0.5], "dock": [aisle[fork][0], 1.7]}

    stations = [{"id": post, "parts": {post: 1}} for post in posts]
    return {
        "version": 1,
        "supply": {"policy": "threshold"},
        "lines": [{"id": "line", "cycle_time": 600, "stations": stations}],
        "floor": {
            "size": [19, 9],
            "junctions": aisle | corners,
            "lanes": [*map(list, (posts | stores).items()), ["mau1", "a1"], ["mau2", "a0"]],
            "one_way": [[*aisle, *corners, "a0"]],
            "maus": [{"id": "mau1", "home": [5, 4.5]}, {"id": "mau2", "home": [3, 5.7]}],
            "stations": [dock(*post) for post in posts.items()],
            "markets": [dock(*one) | {"stock": dict.fromkeys(posts, 99)} for one in stores.items()],
            "boxes": [
                {"id": f"{post}-box", "part": post, "station": post, "market": store}
                | {"capacity": 9, "threshold": 2}
                for post, store in (("far", "first"), ("near", "second"))
            ],
        },
    }


@with_and_without_laser
def test_two_maus_follow_each_other_down_an_aisle(launch_cell, connect, tmp_path, laser):
    cell = launch_cell(long_aisle(), **(LASER if laser else {}))
    plant = read_plant(tmp_path / "plant.yaml").plant
    watch = GazeboWatch(connect(cell), plant, "ground_truth" if laser else "odom")
    empty(cell, "far-box", "near-box")
    state = cell.wait(lambda state: state["deliveries"] == 2, "both boxes")
    assert (state["alerts"], watch.closest_approach() > 2 * MAU_RADIUS) == ([], True)

    first, second = (
        [one for one in track if 7 < one.pose.x < 13.5 and abs(one.pose.y - 3) < 0.3]
        for track in watch.tracks.values()
    )
    assert first[0].time < second[0].time < first[-1].time
    assert min(one.speed for one in (*first, *second)) > 0.4
