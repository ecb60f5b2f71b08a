"""Why a message cannot be right. Anyone in the ROS domain can publish on any topic."""
