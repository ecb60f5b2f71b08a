<?xml version="1.0"?>
<package format="3">
  <name>cell_runtime</name>
  <version>0.1.0</version>
  <description>What every node stands on: journals, the node base, topics, commands and goals.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>cell_interfaces</exec_depend>
  <exec_depend>cell_model</exec_depend>
  <exec_depend version_gte="2">python3-pydantic</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
