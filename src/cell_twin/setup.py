from setuptools import find_packages, setup

setup(
    name="cell_twin",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={"cell_twin.report": ["*.css"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_twin"]),
        ("share/cell_twin", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
