<?xml version="1.0"?>
<package format="3">
  <name>cell_model</name>
  <version>0.1.0</version>
  <description>The plant, orders and floor as typed values, and the readers of their files.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <!-- It also needs packages from PyPI: see requirements-ros.txt. -->
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend version_gte="2">python3-pydantic</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>python3-openpyxl</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
