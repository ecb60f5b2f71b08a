"""The commands that a running cell takes, each declared once for ROS, HTTP and `cell`."""
