<?xml version="1.0"?>
<!-- Written by `cell world`. Edit the plant file instead. -->
<robot name="cobot">
  <link name="base">
    <visual><origin xyz="0 0 0.056" rpy="0 0 0" /><geometry><cylinder radius="0.064" length="0.08" /></geometry><material name="base_0"><color rgba="0.8 0.82 0.84 1" /></material></visual>
    <visual><origin xyz="0 0 0.008" rpy="0 0 0" /><geometry><cylinder radius="0.078" length="0.016" /></geometry><material name="base_1"><color rgba="0.15 0.16 0.18 1" /></material></visual>
  </link>
  <link name="shoulder_link">
    <visual><origin xyz="0 0 0.1625" rpy="0 0 0" /><geometry><cylinder radius="0.06" length="0.13" /></geometry><material name="shoulder_link_0"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="0 -0.0375 0.1625" rpy="1.570796 0 0" /><geometry><cylinder radius="0.058" length="0.075" /></geometry><material name="shoulder_link_1"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="0 0 0.2275" rpy="0 0 0" /><geometry><cylinder radius="0.0552" length="0.024" /></geometry><material name="shoulder_link_2"><color rgba="0.45 0.7 0.9 1" /></material></visual>
  </link>
  <joint name="shoulder_pan_joint" type="revolute">
    <parent link="base" />
    <child link="shoulder_link" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185" upper="6.283185" velocity="3.141593" effort="150" />
  </joint>
  <link name="upper_arm_link">
    <visual><origin xyz="-0.2125 0 0.138" rpy="0 1.570796 0" /><geometry><cylinder radius="0.046" length="0.425" /></geometry><material name="upper_arm_link_0"><color rgba="0.8 0.82 0.84 1" /></material></visual>
    <visual><origin xyz="0 0 0.1395" rpy="0 0 0" /><geometry><cylinder radius="0.06" length="0.127" /></geometry><material name="upper_arm_link_1"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="-0.425 0 0.1395" rpy="0 0 0" /><geometry><cylinder radius="0.06" length="0.127" /></geometry><material name="upper_arm_link_2"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="0 0 0.203" rpy="0 0 0" /><geometry><cylinder radius="0.0552" length="0.024" /></geometry><material name="upper_arm_link_3"><color rgba="0.45 0.7 0.9 1" /></material></visual>
    <visual><origin xyz="-0.425 0 0.203" rpy="0 0 0" /><geometry><cylinder radius="0.0552" length="0.024" /></geometry><material name="upper_arm_link_4"><color rgba="0.45 0.7 0.9 1" /></material></visual>
  </link>
  <joint name="shoulder_lift_joint" type="revolute">
    <parent link="shoulder_link" />
    <child link="upper_arm_link" />
    <origin xyz="0 0 0.1625" rpy="1.570796 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185" upper="6.283185" velocity="3.141593" effort="150" />
  </joint>
  <link name="forearm_link">
    <visual><origin xyz="-0.1961 0 0.007" rpy="0 1.570796 0" /><geometry><cylinder radius="0.037" length="0.3922" /></geometry><material name="forearm_link_0"><color rgba="0.8 0.82 0.84 1" /></material></visual>
    <visual><origin xyz="0 0 0.0175" rpy="0 0 0" /><geometry><cylinder radius="0.056" length="0.115" /></geometry><material name="forearm_link_1"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="-0.3922 0 0.015" rpy="0 0 0" /><geometry><cylinder radius="0.042" length="0.12" /></geometry><material name="forearm_link_2"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="-0.3922 0 -0.045" rpy="0 0 0" /><geometry><cylinder radius="0.03864" length="0.024" /></geometry><material name="forearm_link_3"><color rgba="0.45 0.7 0.9 1" /></material></visual>
  </link>
  <joint name="elbow_joint" type="revolute">
    <parent link="upper_arm_link" />
    <child link="forearm_link" />
    <origin xyz="-0.425 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.141593" upper="3.141593" velocity="3.141593" effort="150" />
  </joint>
  <link name="wrist_1_link">
    <visual><origin xyz="0 0 0.1333" rpy="1.570796 0 0" /><geometry><cylinder radius="0.042" length="0.1" /></geometry><material name="wrist_1_link_0"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="0 0 0.1043" rpy="0 0 0" /><geometry><cylinder radius="0.04" length="0.058" /></geometry><material name="wrist_1_link_1"><color rgba="0.8 0.82 0.84 1" /></material></visual>
    <visual><origin xyz="0 0.05 0.1333" rpy="1.570796 0 0" /><geometry><cylinder radius="0.03864" length="0.024" /></geometry><material name="wrist_1_link_2"><color rgba="0.45 0.7 0.9 1" /></material></visual>
  </link>
  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm_link" />
    <child link="wrist_1_link" />
    <origin xyz="-0.3922 0 0" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185" upper="6.283185" velocity="3.141593" effort="150" />
  </joint>
  <link name="wrist_2_link">
    <visual><origin xyz="0 0 0.0997" rpy="1.570796 0 0" /><geometry><cylinder radius="0.042" length="0.1" /></geometry><material name="wrist_2_link_0"><color rgba="0.36 0.38 0.41 1" /></material></visual>
    <visual><origin xyz="0 0 0.0747" rpy="0 0 0" /><geometry><cylinder radius="0.04" length="0.05" /></geometry><material name="wrist_2_link_1"><color rgba="0.8 0.82 0.84 1" /></material></visual>
    <visual><origin xyz="0 -0.05 0.0997" rpy="1.570796 0 0" /><geometry><cylinder radius="0.03864" length="0.024" /></geometry><material name="wrist_2_link_2"><color rgba="0.45 0.7 0.9 1" /></material></visual>
  </link>
  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1_link" />
    <child link="wrist_2_link" />
    <origin xyz="0 0 0.1333" rpy="1.570796 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185" upper="6.283185" velocity="3.141593" effort="150" />
  </joint>
  <link name="wrist_3_link">
    <visual><origin xyz="0 0 0.1446" rpy="0 0 0" /><geometry><box size="0.11 0.08 0.09" /></geometry><material name="wrist_3_link_0"><color rgba="0.15 0.16 0.18 1" /></material></visual>
    <visual><origin xyz="0 0 0.0746" rpy="0 0 0" /><geometry><cylinder radius="0.038" length="0.05" /></geometry><material name="wrist_3_link_1"><color rgba="0.8 0.82 0.84 1" /></material></visual>
  </link>
  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2_link" />
    <child link="wrist_3_link" />
    <origin xyz="0 0 0.0997" rpy="-1.570796 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-6.283185" upper="6.283185" velocity="3.141593" effort="150" />
  </joint>
  <link name="left_finger_link">
    <visual><origin xyz="0.006 0 0.035" rpy="0 0 0" /><geometry><box size="0.012 0.028 0.07" /></geometry><material name="left_finger_link_0"><color rgba="0.62 0.65 0.69 1" /></material></visual>
  </link>
  <joint name="left_finger_joint" type="prismatic">
    <parent link="wrist_3_link" />
    <child link="left_finger_link" />
    <origin xyz="0 0 0.1896" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="0" upper="0.04" velocity="0.2" effort="150" />
  </joint>
  <link name="right_finger_link">
    <visual><origin xyz="-0.006 0 0.035" rpy="0 0 0" /><geometry><box size="0.012 0.028 0.07" /></geometry><material name="right_finger_link_0"><color rgba="0.62 0.65 0.69 1" /></material></visual>
  </link>
  <joint name="right_finger_joint" type="prismatic">
    <parent link="wrist_3_link" />
    <child link="right_finger_link" />
    <origin xyz="0 0 0.1896" rpy="0 0 0" />
    <axis xyz="-1 0 0" />
    <limit lower="0" upper="0.04" velocity="0.2" effort="150" />
    <mimic joint="left_finger_joint" />
  </joint>
  <link name="tool" />
  <joint name="tool_joint" type="fixed">
    <parent link="wrist_3_link" />
    <child link="tool" />
    <origin xyz="0 0 0.2496" />
  </joint>
</robot>
