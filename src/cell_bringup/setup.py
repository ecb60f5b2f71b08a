import os
from pathlib import Path

from setuptools import find_packages, setup

# colcon takes only relative paths, and with --symlink-install runs a link to this file.
ROOT = Path(__file__).resolve().parents[2]
SHARED = [
    (f"share/cell_bringup/{path.parent.relative_to(ROOT)}", [os.path.relpath(path)])
    for folder in ("examples", "launch", "worlds")
    for path in sorted((ROOT / folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts
]

setup(
    name="cell_bringup",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={"cell_bringup": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_bringup"]),
        ("share/cell_bringup", ["package.xml"]),
        # setup.cfg sends entry points to lib/, for ros2 run; this one belongs on PATH.
        ("bin", ["resource/cell"]),
        *SHARED,
    ],
    entry_points={
        "console_scripts": [
            "clock = cell_bringup.ros.clock_node:main",
            "progress = cell_bringup.ros.progress_node:main",
            "scene = cell_gazebo.ros.scene_node:main",
        ]
    },
    extras_require={"test": ["pytest"]},
)
