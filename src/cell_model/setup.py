from setuptools import find_packages, setup

setup(
    name="cell_model",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={"cell_model.files.orders": ["*.yaml", "layouts/*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/cell_model"]),
        ("share/cell_model", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
