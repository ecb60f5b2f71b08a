from setuptools import find_packages, setup

setup(
    name="cell_scheduler",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_scheduler"]),
        ("share/cell_scheduler", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["scheduler = cell_scheduler.ros.scheduler_node:main"]},
    extras_require={"test": ["pytest"]},
)
