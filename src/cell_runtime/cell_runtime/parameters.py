"""What each node's parameters mean, as `ros2 param describe` shows it.

`Host.setting` declares them read-only, since a node reads each of them once.
"""

DESCRIPTIONS = {
    # Every node.
    "use_sim_time": "Always true: ROS time is cell time, whatever the clock node takes that from.",
    "plant": "The plant file that the node reads at its start.",
    "keep_plant": "Whether to overwrite the plant file with each plant that the cell announces.",
    "speed": "Seconds of cell time in one wall second.",
    "state": "The folder for the node's journal, count, tokens or clock.",
    # The clock.
    "source": "What moves cell time: own, wall, followed or gazebo.",
    # The scheduler.
    "policy": "The scheduling policy.",
    "edit_reader": "The function that reads an edited plant for a reload, as module:name.",
    "has_world": "Whether Gazebo or RViz shows a world, which a reload cannot change.",
    # The supervisor and the scene.
    "startup_timeout": "Wall seconds to wait for every node before going on without some.",
    "gazebo": "Whether the cell runs with a simulator, which need not keep real time.",
    "rviz": "Whether to publish markers and transforms for RViz.",
    "picking": "The cobots that really pick parts in Gazebo, with spaces between.",
    "world": "The folder of the world that Gazebo runs.",
    # The benches and the pages.
    "workers": "Who presses Done: simulated or manual.",
    "host": "The address to serve the pages on.",
    "port": "The port to serve the pages on.",
    "allow_hosts": "Names, with commas between, under which the pages are reached.",
    # A cobot.
    "arm": "What moves the arm: kinematic or ros2_control.",
    # A MAU's driver.
    "nav2": "Whether Nav2 moves the MAU, in place of the kinematic floor.",
    "activate": "Nav2's servers that the driver brings up, with spaces between.",
    "measured_battery": "Whether the battery's level comes from the robot's battery_state.",
}
