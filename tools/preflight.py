"""Say in one sentence why this machine cannot build the project.

Old Pythons must get as far as that sentence, so this file keeps to Python 3.6's syntax.
"""

import importlib.util
import os
import platform
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

OLDEST_PYTHON = (3, 10)
NEWEST_PYTHON = (3, 13)
OLDEST_GLIBC = (2, 28)


def platform_problem() -> "str | None":
    system, machine = platform.system(), platform.machine()
    if (system, machine) != ("Linux", "x86_64"):
        return f"cobot-cell needs x86-64 Linux for its ROS wheels, and this is {machine} {system}."
    library, version = platform.libc_ver()
    if library != "glibc" or tuple(int(part) for part in version.split(".")[:2]) < OLDEST_GLIBC:
        found = f"glibc {version}" if library == "glibc" else "another C library"
        return f"cobot-cell needs glibc 2.28 or newer for its ROS wheels, and this has {found}."
    return None


def python_problem() -> "str | None":
    name = platform.python_implementation()
    if name == "CPython" and OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        return None
    return (
        f"cobot-cell needs CPython 3.10 to 3.13, and this is {name} {platform.python_version()}: "
        "use one of those (with make, name it as in PYTHON=python3.12)."
    )


def compiler_problem() -> "str | None":
    for variable, language, usual in (
        ("CXX", "C++", ["c++", "g++", "clang++"]),
        ("CC", "C", ["cc", "gcc", "clang"]),
    ):
        chosen = shlex.split(os.environ.get(variable, ""))[:1]
        if any(shutil.which(command) for command in chosen or usual):
            continue
        need = f"cobot-cell needs a {language} compiler to generate its ROS interfaces"
        if chosen:
            return f"{need}, and {variable} names {chosen[0]}, which was not found."
        return f"{need}: install one (on Debian or Ubuntu, sudo apt install g++)."
    return None


def headers_problem() -> "str | None":
    if Path(sysconfig.get_path("include"), "Python.h").is_file():
        return None
    return f"cobot-cell needs Python's headers to generate its ROS interfaces: {_install('dev')}."


def venv_problem() -> "str | None":
    # Debian ships venv with Python but ensurepip, without which it fails, in another package.
    if all(importlib.util.find_spec(module) for module in ("venv", "ensurepip")):
        return None
    return f"cobot-cell needs Python's venv and ensurepip modules: {_install('venv')}."


def _install(suffix: str) -> str:
    package = f"python{sys.version_info[0]}.{sys.version_info[1]}-{suffix}"
    return f"install them (on Debian or Ubuntu, sudo apt install {package})"


def build_problem() -> "str | None":
    """The first thing that would stop the wheel's build, or None."""
    return platform_problem() or compiler_problem() or python_problem() or headers_problem()


if __name__ == "__main__":
    sys.exit(build_problem() or venv_problem())
