<?xml version="1.0"?>
<package format="3">
  <name>cell_scheduler</name>
  <version>0.1.0</version>
  <description>The order book, pace learning, scheduling policies and the scheduler node.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <!-- It also needs numba and ortools from PyPI: see requirements-ros.txt. -->
  <exec_depend>cell_model</exec_depend>
  <exec_depend>cell_runtime</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend version_gte="2">python3-pydantic</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-openpyxl</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-typer</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
