"""The package.xml files are true, and with the README's pip step they cover pyproject.toml."""

import ast
import re
import sys
from functools import cache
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
    "pillow": ("python3-pil", "10.2.0"),
    "py-trees": ("py_trees", "2.5.0"),
    "pyyaml": ("python3-yaml", "6.0.1"),
    "rich": ("python3-rich", "13.7.1"),
}
"""The rosdep key of each dependency that pip leaves out, and the version that Ubuntu 24.04 has."""

FROM_THE_SYSTEM = {"tzdata"}
"""Python reads Ubuntu's own time zones."""

PACKAGES = sorted(path.parent.name for path in ROOT.glob("src/*/setup.py"))
UBUNTU_MODULES = {"aiohttp", "hypothesis", "numpy", "openpyxl", "psutil", "pydantic", "pytest"}
UBUNTU_MODULES |= {"PIL", "rich", "typer", "yaml"}
"""Those whose rosdep key is python3-NAME. A ROS package's key is its name."""

WITHOUT_KEY = {"distributed", "numba", "ortools", "prometheus_client", "simpy", "xlrd"}
WITHOUT_KEY |= {"paho", "pydantic_core"}

LAUNCHED = r"nav2_\w+|robot_state_publisher|ros2launch|ros_gz_\w+|rviz2|tf2_ros"
LAUNCHED += r"|controller_manager|\w+_controllers?|joint_state_broadcaster|gz_ros2_control"
"""What cell_bringup runs without importing it."""


def by_name(lines):
    return {canonicalize_name(needed.name): needed.specifier for needed in map(Requirement, lines)}


PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = by_name(PYPROJECT["project"]["dependencies"])
NOT_ROS = sorted(name for name in PROJECT if not name.startswith("ros-"))
PIP_STEP = by_name(
    line
    for line in (ROOT / "requirements-ros.txt").read_text().splitlines()
    if line and not line.startswith("#")
)


@cache
def imported_keys(*folders):
    """Return the rosdep keys of all that the Python files in some folders import."""
    modules = set()
    for source in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    names = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - WITHOUT_KEY
    return {f"python3-{name.lower()}" if name in UBUNTU_MODULES else name for name in names}


def declared_keys(package, tag):
    return {
        need.text for need in ElementTree.parse(ROOT / "src" / package / "package.xml").iter(tag)
    }


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_declares_what_it_imports_and_no_more(package):
    folders, declared = [ROOT / "src" / package / package], declared_keys(package, "exec_depend")
    if package == "cell_bringup":
        folders.append(ROOT / "launch")
        declared = {key for key in declared if not re.fullmatch(LAUNCHED, key)}
    assert declared == imported_keys(*folders) - {package}


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_declares_what_its_unit_tests_import(package):
    declared = declared_keys(package, "exec_depend") | declared_keys(package, "test_depend")
    assert imported_keys(ROOT / "src" / package / "test") - declared <= {package}


def test_import_linter_confines_every_ros_module_that_is_imported():
    keys = imported_keys(*(ROOT / "src" / package / package for package in PACKAGES))
    ros = {key for key in keys if not key.startswith("python3-")} - {*PACKAGES, "py_trees"}
    contracts = PYPROJECT["tool"]["importlinter"]["contracts"]
    [contract] = (one for one in contracts if one["name"] == "Only ros subpackages import ROS")
    assert ros == set(contract["protected_modules"])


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
