"""A machine that cannot build the project is told why in one sentence."""

import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def preflight():
    spec = importlib.util.spec_from_file_location("preflight", ROOT / "tools" / "preflight.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def checkout(tmp_path):
    """A copy of the build files, so that a wrong verdict cannot touch the real .venv."""
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    for name in ("Makefile", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def refusal(command, checkout, **variables):
    """What a failing command says on standard error, without make's own closing line."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    result = subprocess.run(
        command,
        cwd=checkout,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert result.returncode != 0
    return [line for line in result.stderr.splitlines() if not line.startswith("make: ***")]


def test_the_machine_running_the_tests_is_accepted(preflight):
    assert preflight.build_problem() is None


@pytest.mark.parametrize(
    ("question", "answer", "named"),
    [
        ("system", "Darwin", "this is x86_64 Darwin"),
        ("machine", "aarch64", "this is aarch64 Linux"),
        ("libc_ver", ("glibc", "2.17"), "this has glibc 2.17"),
        ("libc_ver", ("", ""), "this has another C library"),
        ("python_implementation", "PyPy", "this is PyPy"),
    ],
)
def test_an_unsupported_platform_is_named(preflight, monkeypatch, question, answer, named):
    monkeypatch.setattr(platform, question, lambda: answer)
    assert named in preflight.build_problem()


@pytest.mark.parametrize(("minor", "accepted"), [(9, False), (10, True), (13, True), (14, False)])
def test_only_pythons_with_ros_wheels_are_accepted(preflight, monkeypatch, minor, accepted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, minor, 0))
        problem = preflight.python_problem()
    assert (problem is None) if accepted else ("3.10 to 3.13" in problem)


def test_a_missing_compiler_names_the_package(preflight, monkeypatch, tmp_path):
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install g++" in preflight.build_problem()


def test_missing_headers_name_the_package(preflight, monkeypatch, tmp_path):
    monkeypatch.setattr(sysconfig, "get_path", lambda _name: str(tmp_path))
    assert f"apt install python3.{sys.version_info.minor}-dev" in preflight.build_problem()


def test_a_missing_venv_module_names_the_package(preflight, monkeypatch):
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    assert f"apt install python3.{sys.version_info.minor}-venv" in preflight.venv_problem()


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        (["PYTHON=no-such-python"], "no-such-python does not run"),
        ([f"PYTHON={sys.executable}", "CXX=no-such-compiler"], "CXX names no-such-compiler"),
    ],
)
def test_make_stops_with_one_sentence_before_it_creates_anything(checkout, settings, named):
    [sentence] = refusal(["make", "setup", *settings], checkout)
    assert named in sentence
    assert not (checkout / ".venv").exists()


def test_the_first_question_of_pip_install_is_answered_with_one_sentence(checkout):
    ask = "import hatchling.build; hatchling.build.get_requires_for_build_wheel()"
    [sentence] = refusal([sys.executable, "-c", ask], checkout, CXX="no-such-compiler")
    assert "needs a C++ compiler" in sentence
