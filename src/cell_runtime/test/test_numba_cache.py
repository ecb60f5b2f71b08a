"""A kernel runs, and is cached if that is safe, where the install and the home are read-only."""

import importlib.util
import os
from pathlib import Path

import numba
import pytest

from cell_runtime import numba_cache

KERNEL = """
from cell_runtime.numba_cache import cached_njit

@cached_njit(nogil=True)
def double(number):
    return 2 * number
"""
SERVICE_FOLDERS = ("CACHE_DIRECTORY", "STATE_DIRECTORY", "RUNTIME_DIRECTORY", "XDG_RUNTIME_DIR")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """The folder of a module with a kernel, for a user whose home cannot be written to."""
    (folder := tmp_path / "install").mkdir()
    (folder / "kernel.py").write_text(KERNEL)
    for variable in (*SERVICE_FOLDERS, "XDG_CACHE_HOME"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    numba_cache._warn_once.cache_clear()
    return folder


@pytest.fixture
def read_only(install):
    # A file in a folder's place stops root too, which permissions do not.
    (install / "__pycache__").touch()
    return install


@pytest.fixture
def private(tmp_path):
    (folder := tmp_path / "service").mkdir(mode=0o700)
    return folder


def load(install):
    spec = importlib.util.spec_from_file_location("kernel", install / "kernel.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.double


def cache_folder(install):
    path = load(install).stats.cache_path
    return path and Path(path)


def test_a_writable_install_holds_its_own_cache(install, private, monkeypatch):
    monkeypatch.setenv("CACHE_DIRECTORY", str(private))
    assert cache_folder(install) == install / "__pycache__"
    assert list(private.iterdir()) == []


def test_with_nowhere_to_cache_a_kernel_runs_and_the_user_is_told_once(read_only, caplog):
    assert cache_folder(read_only) is None
    assert load(read_only)(21) == 42
    [note] = [record.message for record in caplog.records if record.levelname == "WARNING"]
    assert "NUMBA_CACHE_DIR" in note


@pytest.mark.parametrize("variable", SERVICE_FOLDERS)
def test_a_service_caches_in_the_first_folder_that_systemd_gives_it(
    read_only, private, monkeypatch, variable
):
    monkeypatch.setenv(variable, f"{private}:{private.parent}")
    assert cache_folder(read_only).is_relative_to(private)


def test_the_users_choice_comes_first(read_only, private, tmp_path, monkeypatch):
    monkeypatch.setenv("CACHE_DIRECTORY", str(private))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    assert cache_folder(read_only).is_relative_to(tmp_path / "chosen")


@pytest.mark.parametrize("mode", [0o770, 0o1777])
def test_a_folder_that_others_can_write_to_is_not_used(read_only, private, monkeypatch, mode):
    private.chmod(mode)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(private))
    assert cache_folder(read_only) is None
    assert list(private.iterdir()) == []


def test_another_users_folder_is_not_used(read_only, private, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(private))
    monkeypatch.setattr(os, "geteuid", lambda: private.stat().st_uid + 1)
    assert cache_folder(read_only) is None
