"""An arm that is moved through ros2_control."""
