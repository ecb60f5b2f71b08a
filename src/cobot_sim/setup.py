from setuptools import find_packages, setup

setup(
    name="cobot_sim",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cobot_sim"]),
        ("share/cobot_sim", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "cobot = cobot_sim.ros.cobot_node:main",
            "machine = cobot_sim.ros.machine_node:main",
        ],
    },
    extras_require={"test": ["pytest"]},
)
