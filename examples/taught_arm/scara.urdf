<?xml version="1.0"?>
<robot name="scara">
  <link name="column">
    <visual><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.06" length="0.4"/></geometry></visual>
  </link>
  <link name="inner_arm">
    <visual><origin xyz="0.2 0 0"/><geometry><box size="0.48 0.08 0.05"/></geometry></visual>
  </link>
  <link name="outer_arm">
    <visual><origin xyz="0.175 0 0"/><geometry><box size="0.42 0.07 0.05"/></geometry></visual>
  </link>
  <link name="quill">
    <visual><geometry><cylinder radius="0.015" length="0.4"/></geometry></visual>
  </link>
  <link name="claw">
    <visual><origin xyz="0 0 -0.02"/><geometry><box size="0.01 0.03 0.04"/></geometry></visual>
  </link>
  <joint name="shoulder" type="revolute">
    <parent link="column"/><child link="inner_arm"/><origin xyz="0 0 0.42"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="3" effort="50"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="inner_arm"/><child link="outer_arm"/><origin xyz="0.4 0 0.05"/><axis xyz="0 0 1"/>
    <limit lower="-2.5" upper="2.5" velocity="4" effort="30"/>
  </joint>
  <joint name="stroke" type="prismatic">
    <parent link="outer_arm"/><child link="quill"/><origin xyz="0.35 0 0"/><axis xyz="0 0 -1"/>
    <limit lower="0" upper="0.2" velocity="0.5" effort="100"/>
  </joint>
  <joint name="jaw" type="revolute">
    <parent link="quill"/><child link="claw"/><origin xyz="0.02 0 -0.2"/><axis xyz="0 1 0"/>
    <limit lower="-0.5" upper="0.7" velocity="3" effort="5"/>
  </joint>
</robot>
