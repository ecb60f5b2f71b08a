<?xml version="1.0"?>
<package format="3">
  <name>cell_bringup</name>
  <version>0.1.0</version>
  <description>The cell command, the simulated clock and the example plants.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cell_model</exec_depend>
  <exec_depend>cell_scheduler</exec_depend>
  <exec_depend>cell_supervisor</exec_depend>
  <exec_depend>cobot_sim</exec_depend>
  <exec_depend>mau_fleet</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-typer</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>worker_hmi</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
