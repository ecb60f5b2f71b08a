<?xml version="1.0"?>
<package format="3">
  <name>cell_supervisor</name>
  <version>0.1.0</version>
  <description>The behaviour tree that supervises the cell, and its node.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cell_model</exec_depend>
  <exec_depend>cell_runtime</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>py_trees</exec_depend>

  <test_depend>mau_fleet</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
