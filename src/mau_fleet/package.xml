<?xml version="1.0"?>
<package format="3">
  <name>mau_fleet</name>
  <version>0.1.0</version>
  <description>Stock, supply planning and traffic, with the fleet node and a driver node per MAU.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <!-- It also needs numba from PyPI: see requirements-ros.txt. -->
  <exec_depend>action_msgs</exec_depend>
  <exec_depend>cell_interfaces</exec_depend>
  <exec_depend>cell_model</exec_depend>
  <exec_depend>cell_runtime</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>nav2_simple_commander</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend version_gte="2">python3-pydantic</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-typer</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
