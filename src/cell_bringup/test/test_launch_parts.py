"""What the launch files decide, which needs no launch."""

import fcntl
import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from cell_bringup.bundled import bundled
from cell_bringup.nav2_parameters import nav2_parameters
from cell_bringup.nodes import cell_nodes, launched_nodes
from cell_bringup.processes import MAX_LOG_BYTES, NodeLog
from cell_bringup.restarts import RestartPolicy
from cell_bringup.settings import Settings, read_inputs
from cell_bringup.shared_memory import remove_dead_segments
from cell_model.errors import CellStoppedError, InputError
from cell_model.files.plant_file import read_plant

PLANT = read_plant(bundled("examples", "pump_cell", "plant.yaml")).plant


@pytest.mark.parametrize("lidar", [False, True])
def test_a_maus_nav2_gets_its_namespace_speed_and_layers(tmp_path, lidar):
    mau = PLANT.maus[1].model_copy(update={"speed": 0.55})
    shared = bundled("launch", "nav2.yaml")
    document = nav2_parameters(shared, PLANT.floor, mau, tmp_path / "map.yaml", lidar=lidar)
    nodes = document["/cell/mau2"]
    assert nodes["controller_server"]["ros__parameters"]["FollowPath"]["desired_linear_vel"] == 0.55
    assert nodes["amcl"]["ros__parameters"]["initial_pose"]["y"] == 1.4
    for name in ("local_costmap", "global_costmap"):
        costmap = nodes[name][name]["ros__parameters"]
        assert costmap["static_layer"]["map_topic"] == "/cell/mau2/map"
        assert ("obstacle_layer" in costmap["plugins"]) is (lidar and name == "local_costmap")
    assert "*id" not in yaml.safe_dump(document), "ROS cannot read aliases"


@pytest.mark.parametrize(("speed", "metres"), [(0.5, 0.6), (1.5, 0.9)])
def test_a_fast_mau_looks_as_far_ahead_as_it_needs_to_stop(tmp_path, speed, metres):
    mau = PLANT.maus[0].model_copy(update={"speed": speed})
    shared = bundled("launch", "nav2.yaml")
    document = nav2_parameters(shared, PLANT.floor, mau, tmp_path / "map.yaml", lidar=True)
    follow_path = document["/cell/mau1"]["controller_server"]["ros__parameters"]["FollowPath"]
    assert follow_path["lookahead_dist"] == pytest.approx(metres)


def test_a_wider_mau_gets_a_wider_footprint_and_inflation(tmp_path):
    mau = PLANT.maus[0].changed(radius=0.5)
    shared = bundled("launch", "nav2.yaml")
    nodes = nav2_parameters(shared, PLANT.floor, mau, tmp_path, lidar=False)["/cell/mau1"]
    for name in ("local_costmap", "global_costmap"):
        costmap = nodes[name][name]["ros__parameters"]
        assert costmap["robot_radius"] == 0.5
        assert costmap["inflation_layer"]["inflation_radius"] == pytest.approx(0.57)


@pytest.mark.parametrize("text", ["", "a: [", "- 1", "version: 1", "amcl: {ros__parameters: 3}"])
def test_a_file_that_is_no_nav2_parameters_is_refused_by_name(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=r"mine\.yaml.*Start from a copy"):
        nav2_parameters(tmp_path / "mine.yaml", PLANT.floor, PLANT.maus[0], tmp_path, lidar=False)


def test_gazebo_changes_only_the_clock_the_navigator_the_wait_for_it_and_what_reloads(tmp_path):
    plain, gazebo = (
        cell_nodes(PLANT, Settings(tmp_path, 0, "fcfs", "manual", gazebo=on))
        for on in (False, True)
    )
    assert [spec.module for spec in plain] == [spec.module for spec in gazebo]
    changed = [a.name for a, b in zip(plain, gazebo, strict=True) if a != b]
    assert changed == ["clock", "scheduler", "supervisor", "mau1", "mau2"]


def test_a_speed_beyond_nav2s_tuning_is_a_note_and_for_gazebo_an_error(tmp_path):
    text = bundled("examples", "pump_cell", "plant.yaml").read_text()
    (tmp_path / "fast.yaml").write_text(text.replace("speed: 0.8", "speed: 3", 1))
    assert len(read_inputs(tmp_path / "fast.yaml", None).notes) == 1
    with pytest.raises(InputError, match=r"fast\.yaml:\d+: floor.maus\[0\].speed: .* to 1.5"):
        read_inputs(tmp_path / "fast.yaml", None, gazebo=True)


def test_an_external_device_gets_no_node(tmp_path):
    specs = launched_nodes(PLANT, Settings(tmp_path, 0, "fcfs", "manual", external=("mau2",)))
    assert [spec.name for spec in specs][-4:] == ["cobot1", "mau1", "progress", "scene"]


@pytest.mark.parametrize(("status", "seconds", "lives"), [(1, 9, 5), (-signal.SIGKILL, 0.5, 10)])
def test_a_node_that_keeps_dying_young_stops_the_cell(monkeypatch, status, seconds, lives):
    clock = SimpleNamespace(monotonic=count(0, seconds).__next__)
    monkeypatch.setattr("cell_bringup.restarts.time", clock)
    node = RestartPolicy("fleet")
    for _ in range(lives - 1):
        assert "starting again" in node.record_exit(status, "boom")
    with pytest.raises(CellStoppedError, match=r"fleet node keeps dying.*boom"):
        node.record_exit(status, "boom")


def test_a_device_that_keeps_dying_is_told_of_once_and_tried_every_30_s(monkeypatch):
    # It dies after 1 s each time, but for a last life of 60 s.
    times = iter([0, 1, 2, 3, 4, 5, 36, 67, 157])
    monkeypatch.setattr("cell_bringup.restarts.time", SimpleNamespace(monotonic=times.__next__))
    device = RestartPolicy("mau1", is_device=True)
    told = [(device.record_exit(1, "boom"), device.delay) for _ in range(8)]
    assert [delay for _, delay in told] == [0, 0, 0, 0, 30, 30, 30, 0]
    assert "keeps dying; it last ended with status 1. boom\nThe cell goes on" in told[4][0]
    assert "'cell resource disable mau1'" in told[4][0]
    assert (told[5][0], told[6][0], "starting again" in told[7][0]) == (None, None, True)


def test_only_cobots_machines_and_maus_count_as_devices(tmp_path):
    specs = launched_nodes(PLANT, Settings(tmp_path, 0, "fcfs", "manual", gazebo=True))
    assert [spec.name for spec in specs if spec.is_device] == ["cobot1", "mau1", "mau2"]


@pytest.mark.parametrize(("status", "seconds"), [(1, 11), (-signal.SIGKILL, 2)])
def test_a_node_that_works_between_its_deaths_is_always_started_again(monkeypatch, status, seconds):
    clock = SimpleNamespace(monotonic=count(0, seconds).__next__)
    monkeypatch.setattr("cell_bringup.restarts.time", clock)
    node = RestartPolicy("fleet")
    assert all("starting again" in node.record_exit(status, "") for _ in range(50))


def test_a_log_keeps_to_its_size_and_its_last_line_outlasts_a_disk_that_takes_nothing(tmp_path):
    script = f"print('x' * {2 * MAX_LOG_BYTES + 10**5}); print('last words')"
    for file in (tmp_path / "node.log", tmp_path / "gone" / "node.log"):
        process = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE)
        log = NodeLog(file, process.stdout)
        process.wait()
        assert log.last_line() == "last words"
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 1.1 * MAX_LOG_BYTES


def test_only_the_shared_memory_of_dead_processes_is_removed(tmp_path):
    dead, living, newborn = (tmp_path / f"fastrtps_{digit * 16}" for digit in "abc")
    for segment in (dead, living, newborn):
        segment.touch()
        Path(f"{segment}_el").touch()
    for segment in (dead, living):
        os.utime(f"{segment}_el", (0, 0))
    with Path(f"{living}_el").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        remove_dead_segments(tmp_path)
    assert {file.name[:25] for file in tmp_path.iterdir()} == {living.name, newborn.name}
