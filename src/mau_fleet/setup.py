from setuptools import find_packages, setup

setup(
    name="mau_fleet",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mau_fleet"]),
        ("share/mau_fleet", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "fleet = mau_fleet.ros.fleet_node:main",
            "lines = mau_fleet.ros.lines_node:main",
            "driver = mau_fleet.ros.driver_node:main",
        ]
    },
    extras_require={"test": ["pytest"]},
)
