"""The parts that an arm under ros2_control picks in Gazebo, and the levels of the boxes."""
