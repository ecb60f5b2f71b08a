"""The topics between Gazebo and ROS. In the default namespace, both name them alike."""

from collections.abc import Iterator

from cell_model import names
from cell_model.plant.plant import Plant

# Under a device's id, as in "mau1/cmd_vel".
VELOCITY = "cmd_vel"
TRANSFORMS = "tf"
SCAN = "scan"
GROUND_TRUTH = "ground_truth"
COMMANDS = f"gazebo/{names.JOINT_TRAJECTORY}"
JOINT_STATES = f"gazebo/{names.JOINT_STATES}"

_GAZEBO_TYPES = {
    "rosgraph_msgs/msg/Clock": "Clock",
    "geometry_msgs/msg/Twist": "Twist",
    "nav_msgs/msg/Odometry": "Odometry",
    "tf2_msgs/msg/TFMessage": "Pose_V",
    "sensor_msgs/msg/LaserScan": "LaserScan",
    "sensor_msgs/msg/JointState": "Model",
    "trajectory_msgs/msg/JointTrajectory": "JointTrajectory",
}


def topic(device: str, name: str, namespace: str = names.NAMESPACE) -> str:
    """Return the full name of a device's topic."""
    return f"/{namespace}/{device}/{name}"


def bridges(plant: Plant, namespace: str, *, lidar: bool) -> Iterator[dict[str, object]]:
    """Yield the entries of ros_gz_bridge's configuration."""
    for entry in _entries(plant, lidar=lidar):
        if namespace != names.NAMESPACE:
            name = entry["gz_topic_name"] = str(entry.pop("topic_name"))
            entry["ros_topic_name"] = f"/{namespace}{name.removeprefix(f'/{names.NAMESPACE}')}"
        yield entry


def _entries(plant: Plant, *, lidar: bool) -> Iterator[dict[str, object]]:
    yield _entry(names.TIME, "rosgraph_msgs/msg/Clock")
    for mau in plant.maus:
        yield _entry(topic(mau.id, VELOCITY), "geometry_msgs/msg/Twist", "ROS_TO_GZ")
        yield _entry(topic(mau.id, names.ODOMETRY), "nav_msgs/msg/Odometry")
        yield _entry(topic(mau.id, TRANSFORMS), "tf2_msgs/msg/TFMessage")
        yield _entry(topic(mau.id, COMMANDS), "trajectory_msgs/msg/JointTrajectory", "ROS_TO_GZ")
        if lidar:
            yield _entry(topic(mau.id, SCAN), "sensor_msgs/msg/LaserScan")
            yield _entry(topic(mau.id, GROUND_TRUTH), "nav_msgs/msg/Odometry", lazy=True)
    for cobot in plant.cobots:
        yield _entry(topic(cobot.id, COMMANDS), "trajectory_msgs/msg/JointTrajectory", "ROS_TO_GZ")
        yield _entry(topic(cobot.id, JOINT_STATES), "sensor_msgs/msg/JointState", lazy=True)


def _entry(
    name: str, ros_type: str, direction: str = "GZ_TO_ROS", *, lazy: bool = False
) -> dict[str, object]:
    return {
        "topic_name": name,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{_GAZEBO_TYPES[ros_type]}",
        "direction": direction,
        "lazy": lazy,
    }
