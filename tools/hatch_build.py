"""Hatchling build hook: generates cell_interfaces and adds it and the examples to the wheel."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Hatchling loads this file by its path, so its neighbours are not importable yet.
sys.path.insert(0, str(Path(__file__).parent))

import generate_interfaces
import preflight

SHARED_FOLDERS = ("examples", "launch", "worlds")


class InterfacesHook(BuildHookInterface):  # type: ignore[type-arg]
    def dependencies(self) -> list[str]:
        # Checked first: on the wrong machine the installer would only say that no wheel matches.
        problem = preflight.build_problem()
        if problem:
            raise SystemExit(problem)
        return list(self.metadata.config["dependency-groups"]["interfaces"])

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self._scratch = tempfile.TemporaryDirectory(prefix="cobot-cell-")
        if version == "editable":
            generated = generate_interfaces.KEPT
            generate_interfaces.refresh()
        else:
            generated = Path(self._scratch.name)
            generate_interfaces.generate(generated)
            for name in SHARED_FOLDERS:
                if (root / name).is_dir():
                    build_data["shared_data"][str(root / name)] = f"share/cell_bringup/{name}"

        build_data["force_include"][str(generated / "cell_interfaces")] = "cell_interfaces"
        # The ROS wheels put <prefix>/lib on the library path.
        build_data["shared_data"][str(generated / "lib")] = "lib"
        build_data["pure_python"] = False
        # Not manylinux: the libraries need this machine's glibc and libstdc++, or newer ones.
        python = f"cp{sys.version_info.major}{sys.version_info.minor}"
        build_data["tag"] = f"{python}-{python}-linux_x86_64"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
