"""The cell starts, or says why not, with a read-only install and home or another middleware."""

import os
import shutil
import site
import subprocess
import sys
import tempfile

import pytest

from cell_bringup import network, state_folder
from cell_model.errors import InputError
from harness.live_cell import environment
from harness.plants import PUMP_PLANT, ROOT

MISSING_MIDDLEWARE = "rmw_not_installed_cpp"
NO_CACHES = shutil.ignore_patterns("__pycache__")


@pytest.fixture
def read_only_home(monkeypatch, tmp_path):
    # No folder can be made under a device, even by root.
    monkeypatch.setenv("HOME", os.devnull)
    for variable in ("XDG_STATE_HOME", "STATE_DIRECTORY"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_every_kernel_is_imported_from_a_read_only_install(tmp_path):
    for marker in ROOT.glob("src/*/*/__init__.py"):
        shutil.copytree(marker.parent, tmp_path / marker.parent.name, ignore=NO_CACHES)
    modules = [
        ".".join(source.relative_to(tmp_path).with_suffix("").parts)
        for source in tmp_path.rglob("*.py")
        if "njit" in source.read_text()
    ]
    # A file in a folder's place stops root too, which permissions do not.
    for folder in list(tmp_path.glob("*/**/")):
        (folder / "__pycache__").touch()
    found_in = {
        "PYTHONPATH": os.environ.get("PYTHONPATH", ""),
        "PYTHONUSERBASE": site.getuserbase(),
    }
    run = subprocess.run(
        [sys.executable, "-c", f"import {', '.join(modules)}"],
        cwd=tmp_path,
        env=found_in | {"HOME": os.devnull},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert {"cell_scheduler.search.loops.kernel", "mau_fleet.planning.compiled"} <= set(modules)
    assert run.returncode == 0, run.stderr
    assert run.stderr.count("NUMBA_CACHE_DIR") == 1


def test_with_a_read_only_home_a_service_keeps_state_in_its_own_folder(
    read_only_home, monkeypatch, tmp_path
):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "service"))
    assert state_folder.new_state_folder().parent == tmp_path / "service"


def test_a_home_that_can_be_written_to_comes_before_the_services_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "service"))
    assert state_folder.state_home() == tmp_path / "home" / "cobot-cell"


def test_otherwise_the_state_is_private_and_temporary_and_a_note_says_so(
    read_only_home, tmp_path, caplog
):
    folder = state_folder.new_state_folder()
    assert (folder.parent, folder.stat().st_mode & 0o777) == (tmp_path, 0o700)
    assert "name a folder with --state" in caplog.text


def test_with_no_folder_to_write_to_at_all_the_error_names_the_fix(read_only_home, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    with pytest.raises(InputError, match="Set TMPDIR"):
        state_folder.new_state_folder()


COMMANDS_IN_TURN = """
import sys
from cell_bringup.cli import main

plant = sys.argv[1]
for words in (["run", plant, "--port=0"], ["join", plant, "web"], ["status"], ["check", plant]):
    sys.argv[1:] = words
    try:
        main()
    except SystemExit as end:
        print(f"{words[0]} ended with {end.code}")
"""


def test_a_middleware_that_is_not_installed_stops_only_the_commands_that_need_ros(tmp_path):
    # In a process of its own, which an import of rclpy before the check would end.
    run = subprocess.run(
        [sys.executable, "-c", COMMANDS_IN_TURN, PUMP_PLANT],
        env=environment(RMW_IMPLEMENTATION=MISSING_MIDDLEWARE, XDG_STATE_HOME=str(tmp_path)),
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    lines = run.stdout.splitlines()
    assert lines[:3] == ["run ended with 2", "join ended with 2", "status ended with 2"]
    assert lines[-1] == "check ended with 0"
    sentence, *same = run.stderr.splitlines()
    assert (same, list(tmp_path.iterdir())) == ([sentence] * 2, [])
    assert MISSING_MIDDLEWARE in sentence
    assert "unset RMW_IMPLEMENTATION" in sentence


def test_the_middleware_that_rclpy_has_is_accepted_and_kept(monkeypatch):
    import rclpy

    installed = rclpy.get_rmw_implementation_identifier()
    monkeypatch.setenv("RMW_IMPLEMENTATION", installed)
    network.check_middleware()
    assert os.environ["RMW_IMPLEMENTATION"] == installed
