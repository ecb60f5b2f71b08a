"""The topics between Gazebo and ROS. In the default namespace, only the clock has two names."""

from collections.abc import Iterator
from itertools import product

from cell_model import names
from cell_model.plant.plant import Plant

# Under a device's id, as in "mau1/cmd_vel".
VELOCITY = "cmd_vel"
TRANSFORMS = "tf"
SCAN = "scan"
GROUND_TRUTH = "ground_truth"
COMMANDS = f"gazebo/{names.JOINT_TRAJECTORY}"
JOINT_STATES = f"gazebo/{names.JOINT_STATES}"

# Each topic's type in ROS, and in Gazebo.
_TYPES = {
    names.TIME: ("rosgraph_msgs/msg/Clock", "Clock"),
    VELOCITY: ("geometry_msgs/msg/Twist", "Twist"),
    names.ODOMETRY: ("nav_msgs/msg/Odometry", "Odometry"),
    TRANSFORMS: ("tf2_msgs/msg/TFMessage", "Pose_V"),
    COMMANDS: ("trajectory_msgs/msg/JointTrajectory", "JointTrajectory"),
    SCAN: ("sensor_msgs/msg/LaserScan", "LaserScan"),
    GROUND_TRUTH: ("nav_msgs/msg/Odometry", "Odometry"),
    JOINT_STATES: ("sensor_msgs/msg/JointState", "Model"),
}


def topic(device: str, name: str, namespace: str = names.NAMESPACE) -> str:
    """Return the full name of a device's topic."""
    return f"/{namespace}/{device}/{name}"


def bridges(plant: Plant, namespace: str, *, lidar: bool) -> Iterator[dict[str, object]]:
    """Yield the entries of ros_gz_bridge's configuration."""
    yield _entry(names.TIME, names.TIME, namespace)
    mau_topics = [VELOCITY, names.ODOMETRY, TRANSFORMS, COMMANDS]
    if lidar:
        mau_topics += [SCAN, GROUND_TRUTH]
    maus = [mau for mau in plant.maus if mau.is_simulated]
    for devices, topics in ((maus, mau_topics), (plant.cobots, [COMMANDS, JOINT_STATES])):
        for device, name in product(devices, topics):
            yield _entry(name, topic(device.id, name), namespace)


def _entry(name: str, full_name: str, namespace: str) -> dict[str, object]:
    ros_type, gazebo_type = _TYPES[name]
    settings = {
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{gazebo_type}",
        "direction": "ROS_TO_GZ" if name in (VELOCITY, COMMANDS) else "GZ_TO_ROS",
        "lazy": name in (GROUND_TRUTH, JOINT_STATES),
    }
    in_ros = f"/{namespace}{full_name.removeprefix(f'/{names.NAMESPACE}')}"
    if in_ros == full_name:
        return {"topic_name": full_name, **settings}
    return {**settings, "gz_topic_name": full_name, "ros_topic_name": in_ros}
