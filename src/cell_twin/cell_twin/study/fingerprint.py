"""A digest of everything that a set-up's runs depend on, apart from the seed."""

import hashlib
import time
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

from cell_scheduler.policies import ENTRY_POINTS, POLICIES
from cell_twin.sim.scenario import Scenario

_PACKAGES = (
    *("cell_model", "cell_runtime", "cell_scheduler", "mau_fleet", "cobot_sim"),
    *("cell_supervisor", "worker_hmi", "cell_twin"),
)
_SKIPPED_FOLDERS = {"ros", "report", "study"}
"""Their code cannot change a run's figures, apart from the `_MEASURING` modules."""
_MEASURING = ("cell_twin.study.measures", "cell_twin.study.run")


def fingerprint(scenario: Scenario, policy: str) -> str:
    """Return a digest of the values as understood, and of the code that acts on them."""
    zone = (time.timezone, time.altzone, scenario.clock) if scenario.plant.has_calendar else None
    return _digest([repr((scenario, policy, zone, code_digest(policy))).encode()])


def source_files(policy: str) -> list[Path]:
    """Return the files whose code can change the figures of a run under a policy."""
    modules = [*_PACKAGES, *_MEASURING]
    if policy not in POLICIES:
        plugins = entry_points(group=ENTRY_POINTS, name=policy)
        modules += [entry.module.partition(".")[0] for entry in plugins]
    return [path for module in modules for path in _sources(module)]


@cache
def code_digest(policy: str) -> str:
    """Return a digest of the `source_files`, as they were when this process first asked."""
    return _digest(path.read_bytes() for path in source_files(policy))


def _sources(module: str) -> list[Path]:
    spec = find_spec(module)
    if spec is None:
        return []
    if spec.submodule_search_locations is None:
        return [Path(spec.origin)] if spec.origin and Path(spec.origin).is_file() else []
    skipped = _SKIPPED_FOLDERS if module in _PACKAGES else set()
    return [
        path
        for folder in map(Path, spec.submodule_search_locations)
        for path in sorted(folder.rglob("*.py"))
        if path.relative_to(folder).parts[0] not in skipped
    ]


def _digest(pieces: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(pieces)).hexdigest()[:32]
