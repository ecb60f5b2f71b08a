from setuptools import find_packages, setup

setup(
    name="cell_supervisor",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_supervisor"]),
        ("share/cell_supervisor", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["supervisor = cell_supervisor.ros.supervisor_node:main"]},
    extras_require={"test": ["pytest"]},
)
