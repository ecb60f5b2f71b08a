from setuptools import find_packages, setup

setup(
    name="worker_hmi",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/worker_hmi"]),
        ("share/worker_hmi", ["package.xml"]),
    ],
    package_data={"worker_hmi": ["static/**/*"]},
    entry_points={
        "console_scripts": [
            "web = worker_hmi.ros.web_node:main",
            "benches = worker_hmi.ros.benches_node:main",
        ]
    },
    extras_require={"test": ["pytest"]},
)
