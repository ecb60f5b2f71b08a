from setuptools import find_packages, setup

setup(
    name="cell_gazebo",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_gazebo"]),
        ("share/cell_gazebo", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
