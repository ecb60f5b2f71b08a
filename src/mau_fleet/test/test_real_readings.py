"""What is made of a real robot's transforms and battery."""

import math

import pytest

from cell_model.plant.floor import Battery
from cell_model.state.supply import MauActivity
from mau_fleet.dispatch.drain import Drain
from mau_fleet.driver.frames import Frames, Transform
from mau_fleet.fleet import Fleet

UPSIDE_DOWN = (1.0, 0.0, 0.0, 0.0)


def link(parent, child, x=0.0, y=0.0, yaw=0.0, stamp=1000.0):
    return Transform(
        parent, child, (x, y, 0.0), (0, 0, math.sin(yaw / 2), math.cos(yaw / 2)), stamp
    )


def heard(*links):
    frames = Frames("map", "base_link")
    for one in links:
        frames.hear(0.0, one)
    return frames


CORRECTION = link("map", "odom", 1, 2, math.pi / 2)
ODOMETRY = link("odom", "base_footprint", 3, 0, math.pi / 2)
BODY = link("base_footprint", "base_link", 0.5, stamp=None)


def test_the_pose_follows_any_chain_of_frames():
    frames = heard(BODY, ODOMETRY, CORRECTION, link("earth", "map", 99), link("base_link", "laser"))
    pose = frames.pose()
    assert (pose.x, pose.y, abs(pose.heading)) == pytest.approx((0.5, 5, math.pi))
    assert frames.problem(1.0) is None


def test_a_frame_that_hangs_upside_down_is_followed_too():
    mount = Transform("map", "mount", (1.0, 1.0, 2.0), UPSIDE_DOWN, None)
    base = Transform("mount", "base_link", (0.0, 1.0, 2.0), UPSIDE_DOWN, 5.0)
    assert heard(mount, base).pose().point == pytest.approx((1, 0))


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ((), "no transform has been heard"),
        ((ODOMETRY, BODY), "nothing from 'map' to 'odom'"),
        ((CORRECTION, BODY), "nothing from 'map' to 'base_footprint'"),
        ((CORRECTION, ODOMETRY), "nothing that leads to 'base_link', only to 'base_footprint'"),
        ((BODY, link("base_link", "base_footprint")), "nothing from 'map'"),
        ((link("map", "odom", math.nan), ODOMETRY, BODY), "nothing from 'map' to 'odom'"),
        ((CORRECTION._replace(stamp=410.0), ODOMETRY, BODY), "'map' to 'odom' is over 10 s old"),
    ],
)
def test_the_missing_or_old_frame_is_named(links, words):
    assert words in heard(*links).problem(0.0)


def test_transforms_whose_stamps_stand_still_are_old_however_often_they_come():
    frames = heard(CORRECTION, ODOMETRY, BODY)
    for one in (CORRECTION, ODOMETRY):
        frames.hear(4.0, one)
    assert "'odom' to 'base_footprint' is over 3 s old" in frames.problem(4.0)
    frames.hear(4.0, ODOMETRY._replace(stamp=1000.1))
    assert frames.problem(4.0) is None


@pytest.mark.parametrize("step", [0.01, 0.05])
@pytest.mark.parametrize("start", [0.8001, 0.8099])
def test_a_gauge_that_moves_in_steps_gives_a_sound_drain_throughout(step, start):
    true_rate, drain = 1 / 3600, Drain(runtime=3600)
    for second in range(2400):
        drain.read(second, (start - true_rate * second) // step * step, draining=True)
        assert true_rate * 0.99 <= drain.rate <= true_rate * 2
    assert drain.rate < true_rate * 1.15


def test_a_mau_that_says_it_is_full_has_charged_enough(plant):
    battery = Battery(runtime=3600, charge_time=600, top_up=1)
    floor = plant.floor.changed(maus=tuple(m.changed(battery=battery) for m in plant.floor.maus))
    dispatcher = Fleet(plant.changed(floor=floor), floor).dispatcher
    charging = dispatcher.charging
    charging.read(0, "mau1", 0.6, MauActivity.IDLE)
    charging.require_charge("mau1")
    charging.read(1, "mau1", 0.97, MauActivity.CHARGING)
    assert charging.charger_for(dispatcher.travel, "mau1", "mau1", math.inf) == "mau1"
    charging.read(2, "mau1", 0.97, MauActivity.CHARGING, full=True)
    assert charging.charger_for(dispatcher.travel, "mau1", "mau1", math.inf) is None
