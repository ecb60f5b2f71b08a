<?xml version="1.0"?>
<package format="3">
  <name>cell_twin</name>
  <version>0.1.0</version>
  <description>The cell as a discrete-event simulation, its studies and its reports.</description>
  <maintainer email="maintainers@users.noreply.cobotcell.example">cobot-cell</maintainer>
  <license>Apache-2.0</license>

  <!-- It also needs simpy from PyPI, which has no rosdep key, and distributed for clusters. -->
  <exec_depend>cell_model</exec_depend>
  <exec_depend>cell_runtime</exec_depend>
  <exec_depend>cell_scheduler</exec_depend>
  <exec_depend>cell_supervisor</exec_depend>
  <exec_depend>cobot_sim</exec_depend>
  <exec_depend>mau_fleet</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend version_gte="2">python3-pydantic</exec_depend>
  <exec_depend>worker_hmi</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-yaml</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
