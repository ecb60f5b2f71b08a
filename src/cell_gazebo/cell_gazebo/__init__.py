"""The Gazebo world, the Nav2 map and their companions, all generated from the plant."""
