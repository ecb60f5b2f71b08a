"""Build src/cell_interfaces with the rosidl generators from the ROS wheels."""

from __future__ import annotations

import hashlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "cell_interfaces"
SOURCE = ROOT / "src" / PACKAGE
CMAKE_HELPER = ROOT / "tools" / "ros_wheels.cmake"
PARSE_ONCE = ROOT / "tools" / "parse_once"
KEPT = ROOT / "build" / "generated"

TYPE_SUPPORTS = ("c", "fastrtps_c", "introspection_c")
# A sourced ROS sets these, and would lend the build its own generators and libraries.
FOREIGN_VARIABLES = ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "COLCON_PREFIX_PATH")


def inputs() -> list[Path]:
    """The files of this repository that the result depends on."""
    interfaces = [path for kind in ("msg", "srv", "action") for path in SOURCE.glob(f"*/*.{kind}")]
    recipe = [SOURCE / "CMakeLists.txt", SOURCE / "package.xml", CMAKE_HELPER]
    return [*sorted(interfaces), *recipe, Path(__file__).resolve()]


def fingerprint(files: list[Path], *facts: str) -> str:
    contents = [(path.relative_to(ROOT).as_posix(), path.read_bytes()) for path in files]
    return hashlib.sha256(repr((contents, facts)).encode()).hexdigest()


def refresh() -> None:
    """Bring the result kept for the editable install up to date."""
    toolchain = sorted(
        f"{wheel.name} {wheel.version}"
        for wheel in importlib.metadata.distributions()
        if wheel.name.startswith(("ros-", "numpy"))
    )
    wanted = fingerprint(inputs(), sys.version, *toolchain)
    stamp = KEPT / "fingerprint"
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    shutil.rmtree(KEPT, ignore_errors=True)
    KEPT.mkdir(parents=True)
    (KEPT / "COLCON_IGNORE").touch()
    generate(KEPT)
    stamp.write_text(wanted)


def generate(output: Path) -> None:
    """Leave the Python package in output/cell_interfaces and its libraries in output/lib."""
    with tempfile.TemporaryDirectory(prefix="cell-interfaces-") as folder:
        build = _compile(Path(folder))
        shutil.copytree(
            build / "rosidl_generator_py" / PACKAGE,
            output / PACKAGE,
            ignore=shutil.ignore_patterns("*.c", "__pycache__"),
        )
        (output / "lib").mkdir()
        for library in build.glob(f"lib{PACKAGE}__*.so"):
            shutil.copy2(library, output / "lib")


def _compile(scratch: Path) -> Path:
    site_packages = Path(str(importlib.metadata.distribution("ros-rclpy").locate_file("")))
    # rosidl mishandles spaces in paths, so it sees the sources and the wheels from here.
    prefix, source, build = scratch / "ros", scratch / PACKAGE, scratch / "build"
    prefix.symlink_to(site_packages.parents[2])
    shutil.copytree(SOURCE, source)

    environment = {key: value for key, value in os.environ.items() if key not in FOREIGN_VARIABLES}
    environment.update(
        AMENT_PREFIX_PATH=str(prefix),
        PATH=os.pathsep.join([str(prefix / "bin"), os.environ.get("PATH", os.defpath)]),
        PYTHONPATH=os.pathsep.join([str(PARSE_ONCE), str(site_packages)]),
        CELL_PARSE_TREES=str(scratch),
        # The generators load no ROS library, so spare each of them the bootstrapper's restart.
        _ROS_WHEELS_BOOTSTRAP_COMPLETE="1",
    )
    settings = {
        "BUILD_TESTING": "OFF",
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_C_FLAGS_RELEASE": "-O1 -DNDEBUG",
        "CMAKE_CXX_FLAGS_RELEASE": "-O1 -DNDEBUG",
        "CMAKE_MODULE_LINKER_FLAGS_RELEASE": "-s",
        "CMAKE_SHARED_LINKER_FLAGS_RELEASE": "-s",
        "CMAKE_PREFIX_PATH": prefix,
        f"CMAKE_PROJECT_{PACKAGE}_INCLUDE": CMAKE_HELPER,
        "CMAKE_SKIP_RPATH": "ON",
        "Python3_EXECUTABLE": sys.executable,
    }
    cmake = [sys.executable, "-m", "cmake"]
    definitions = [f"-D{name}={value}" for name, value in settings.items()]
    _run([*cmake, "-S", str(source), "-B", str(build), "-G", "Ninja", *definitions], environment)
    modules = [f"{PACKAGE}_s__rosidl_typesupport_{name}" for name in TYPE_SUPPORTS]
    _run([*cmake, "--build", str(build), "--target", *modules], environment)
    return build


def _run(command: list[str], environment: dict[str, str]) -> None:
    result = subprocess.run(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        check=False,
    )
    if result.returncode:
        raise SystemExit(f"{result.stdout}\nGenerating {PACKAGE} failed; the reason is above.")


if __name__ == "__main__":
    refresh()
