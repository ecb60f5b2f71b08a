"""The cell's own nodes, on a state folder that cell.launch.py or `cell run` has prepared."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cell_bringup.nodes import NodeSpec, launched_nodes
from cell_bringup.ros.launch_actions import PYTHON_PREFIX, respawned
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_bringup.settings import Settings
from cell_bringup.state_folder import PLANT_IN_USE
from cell_model import names
from cell_model.files.plant_file import read_plant


def generate_launch_description() -> LaunchDescription:
    arguments = declare(
        *("state", "port", "host", "allow_host", "policy", "workers"),
        *("sim", "speed", "lidar", "rviz", "external", "namespace", "use_sim_time", "arm"),
    )
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    settings = Settings(
        Path(given["state"]),
        int(given["port"]),
        given["policy"],
        given["workers"],
        float(given["speed"]),
        gazebo=given["sim"] == "gazebo",
        lidar=given.flag("lidar"),
        rviz=given.flag("rviz"),
        arm=given["arm"],
        address=given.address,
        namespace=given.namespace,
        external=given.names("external"),
        use_sim_time=given.flag("use_sim_time") if given["use_sim_time"] else None,
    )
    plant = read_plant(settings.state / PLANT_IN_USE).plant
    specs = launched_nodes(plant, settings)
    return [action for spec in specs for action in respawned(spec, node)]


def node(spec: NodeSpec) -> Node:
    typed = {key: ParameterValue(v, value_type=type(v)) for key, v in spec.parameters.items()}
    remappings = names.remappings(spec.namespace)
    if spec.is_device:
        # A robot of the user's may well have its transforms on /tf itself.
        remappings = {names.TIME: remappings[names.TIME]}
    return Node(
        package=spec.package,
        executable=spec.executable,
        name=spec.name,
        exec_name=spec.name,
        namespace=spec.namespace,
        remappings=list(remappings.items()),
        parameters=[typed],
        prefix=PYTHON_PREFIX,
        output="screen",
    )
