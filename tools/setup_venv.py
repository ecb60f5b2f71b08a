"""`make setup`: bring .venv up to date, doing only the steps whose inputs have changed."""

from __future__ import annotations

import fcntl
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import generate_interfaces
from generate_interfaces import ROOT, fingerprint

VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
# Resolved, because this script may be running in the very venv that it replaces.
BASE_PYTHON = Path(sys.executable).resolve()
LOCK = ROOT / "requirements.lock"
UV_INSTALL = (VENV / "bin" / "uv", "pip", "install", "--quiet", "--python", PYTHON)
PIP_INSTALL = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
NOT_RUN_BY_THE_CELL = (
    r"site-packages/(.*/tests|cmake|docutils|mypyc?|playwright|setuptools|pygments/lexers/[^_].*"
    r"|dask/(array|dataframe)|numba/cuda|numpy/f2py)[/.]"
)
KERNELS = (
    "cell_scheduler.welding.planner",
    "cell_scheduler.search.improve",
    "mau_fleet.planning.planner",
)
# Generating the interfaces is mostly one chain of work, so it gets a core to itself.
SPARE_CORES = max(len(os.sched_getaffinity(0)) - 1, 1)


def run(*command: str | Path, **variables: str) -> None:
    subprocess.run(command, cwd=ROOT, env=os.environ | variables, check=True)


def create_venv() -> None:
    run(BASE_PYTHON, "-m", "venv", "--clear", VENV)
    (VENV / "COLCON_IGNORE").touch()
    # uv installs the rest several times faster than pip.
    entry = re.search(r"^uv==.*(\n +--hash.*)+", LOCK.read_text(), re.MULTILINE)
    assert entry, "the lock names uv"
    requirement = VENV / "uv.lock.txt"
    requirement.write_text(entry.group())
    run(*PIP_INSTALL, "--require-hashes", "-r", requirement)


def install_dependencies() -> None:
    try:
        run(*UV_INSTALL, "--require-hashes", "-r", LOCK)
    except subprocess.CalledProcessError:
        print("Trying pip, which follows a mirror or proxy set in pip.conf ...", file=sys.stderr)
        run(*PIP_INSTALL, "--require-hashes", "-r", LOCK)


def install_project() -> None:
    run(PYTHON, generate_interfaces.__file__)
    # Without an index, a dependency that the lock lacks is an error instead of a download.
    locked = ("--no-index", "--no-build-isolation")
    try:
        run(*UV_INSTALL, *locked, "--reinstall-package", "cobot-cell", "--editable", ".")
    except subprocess.CalledProcessError:
        print("If the dependencies in pyproject.toml changed, run `make lock`.", file=sys.stderr)
        raise
    run(PYTHON, "-m", "compileall", "-qq", *VENV.glob("lib/*/site-packages/cell_interfaces"))


def compile_bytecode() -> None:
    """Spare the first start of the cell from compiling its libraries in every node at once."""
    folders = [*VENV.glob("lib/*/site-packages"), ROOT / "src"]
    command: list[str | Path] = [PYTHON, "-m", "compileall", "-qq", "-j0"]
    # A file that does not compile is reported when it is imported, if it ever is.
    subprocess.run([*command, "-x", NOT_RUN_BY_THE_CELL, *folders], check=False)


def compile_kernels() -> None:
    """Fill Numba's cache, so that the first run plans at full speed."""
    # The project may not be installed yet, and the planners need none of its interfaces.
    sources = os.pathsep.join(str(path.parent) for path in ROOT.glob("src/*/setup.py"))

    def compile_one(module: str) -> None:
        script = f"from {module} import load_kernel; load_kernel()"
        run(PYTHON, "-c", script, PYTHONPATH=sources)

    with ThreadPoolExecutor(SPARE_CORES) as pool:
        list(pool.map(compile_one, KERNELS))


def step(title: str, action: Callable[[], None], wanted: str) -> None:
    """Run an action, unless it has succeeded before with the fingerprint `wanted`."""
    stamp = VENV / f".{action.__name__}.done"
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    stamp.unlink(missing_ok=True)
    sys.stderr.write(f"{title} ...\n")
    start = time.monotonic()
    try:
        action()
    except subprocess.CalledProcessError:
        raise SystemExit(f"{title} failed; the reason is above.") from None
    stamp.write_text(wanted)
    sys.stderr.write(f"{title} took {time.monotonic() - start:.0f} s.\n")


def main() -> None:
    # With this set, each of the build's many processes would compile the same libraries again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    recipe = [LOCK, ROOT / "pyproject.toml", ROOT / "tools" / "hatch_build.py"]
    with (ROOT / "Makefile").open() as guard:
        # A second make in this checkout waits here instead of installing over the first.
        fcntl.flock(guard, fcntl.LOCK_EX)
        # A venv's scripts hold its path, so a moved checkout needs a new one.
        step("Creating .venv", create_venv, f"{BASE_PYTHON} {ROOT}")
        step("Installing the locked dependencies", install_dependencies, fingerprint([LOCK]))
        project = fingerprint(recipe + generate_interfaces.inputs())
        with ThreadPoolExecutor(2) as pool:
            steps = [
                pool.submit(
                    step, "Installing the project and its interfaces", install_project, project
                ),
                pool.submit(step, "Compiling the planners", compile_kernels, project),
                pool.submit(step, "Compiling bytecode", compile_bytecode, project),
            ]
        for finished in steps:
            finished.result()


if __name__ == "__main__":
    main()
