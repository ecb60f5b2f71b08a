# An arm that there are no figures for: a SCARA, described by its URDF and by its poses.
# docs/arms.md says how to start it.
version: 1
name: SCARA cell

products:
  - id: clamp
    cobot_time: 8
    assembly_time: 6

cobots:
  - id: scara
    urdf: scara.urdf
    poses: poses.yaml
    ros2_control:
      gripper: {joint: jaw, open: 0.0, closed: 0.6}

workers:
  - id: w1
