"""The README's Ubuntu route, by rosdep and then pip, installs what pyproject.toml asks for."""

import sys
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from harness.plants import ROOT

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FROM_ROSDEP = {
    "aiohttp": ("python3-aiohttp", "3.9.1"),
    "openpyxl": ("python3-openpyxl", "3.1.2"),
    "py-trees": ("py_trees", "2.5.0"),
    "pyyaml": ("python3-yaml", "6.0.1"),
    "rich": ("python3-rich", "13.7.1"),
}
"""The rosdep key of each dependency that pip leaves out, and the version that Ubuntu 24.04 has."""

FROM_THE_SYSTEM = {"tzdata"}
"""Python reads Ubuntu's own time zones."""


def by_name(lines):
    return {canonicalize_name(needed.name): needed.specifier for needed in map(Requirement, lines)}


PROJECT = by_name(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
NOT_ROS = sorted(name for name in PROJECT if not name.startswith("ros-"))
PIP_STEP = by_name(
    line
    for line in (ROOT / "requirements-ros.txt").read_text().splitlines()
    if line and not line.startswith("#")
)


def test_every_dependency_has_a_lower_bound():
    unbounded = [name for name in NOT_ROS if ">=" not in {s.operator for s in PROJECT[name]}]
    assert unbounded == []


def test_every_dependency_comes_from_pip_or_from_ubuntu():
    assert set(NOT_ROS) - {*PIP_STEP, *FROM_ROSDEP, *FROM_THE_SYSTEM} == set()


def test_the_pip_step_has_the_projects_bounds():
    wanted = {name: PROJECT[name] for name in PIP_STEP if name != "coverage"}
    wanted["numpy"] &= "<2"
    assert {name: PIP_STEP[name] for name in wanted} == wanted


@pytest.mark.parametrize("name", sorted(FROM_ROSDEP.keys() & set(NOT_ROS)))
def test_rosdep_installs_the_rest_in_versions_that_will_do(name):
    key, version = FROM_ROSDEP[name]
    manifests = map(ElementTree.parse, ROOT.glob("src/*/package.xml"))
    assert key in {need.text for manifest in manifests for need in manifest.iter("exec_depend")}
    assert version in PROJECT[name]


def test_the_pip_step_replaces_the_coverage_that_breaks_numba():
    assert list(PIP_STEP["coverage"].filter(["7.4.4", "7.6.0", "7.6.1"])) == ["7.6.1"]


@pytest.mark.parametrize(
    ("name", "version"),
    [("numba", "0.60.0"), ("ortools", "9.10.4067"), ("pydantic", "2.0"), ("typer", "0.16.0")],
)
def test_a_release_that_is_known_to_fail_is_ruled_out(name, version):
    assert version not in PROJECT[name]
