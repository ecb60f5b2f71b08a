"""The names of the cell's nodes, topics and actions, relative to its namespace.

Each service is named by its command, in `cell_model.commands`.
"""

NAMESPACE = "cell"

# Nodes. Those of cobots, machines and MAUs go by their ids.
SCHEDULER = "scheduler"
FLEET = "fleet"
SUPERVISOR = "supervisor"
BENCHES = "benches"
LINES = "lines"
WEB = "web"
CLOCK = "clock"
SCENE = "scene"
PROGRESS = "progress"
RESERVED = frozenset({SCHEDULER, FLEET, SUPERVISOR, BENCHES, LINES, WEB, CLOCK, SCENE, PROGRESS})

# Latched topics.
PLANT = "plant"
ORDERS = "orders"
ORDER_CHANGES = "order_changes"
OUTLOOK = "outlook"
FIGURES = "figures"
ASSIGNMENTS = "assignments"
STOCK = "stock"
TRAFFIC = "traffic"
STATUS = "status"
TREE = "tree"
STANDSTILL = "standstill"

# Streams.
HEARTBEAT = "heartbeat"
ORDER_PROGRESS = "order_progress"
TRIP_PROGRESS = "trip_progress"
LINE_PROGRESS = "line_progress"
DONE_BUTTON = "done_button"
DIAGNOSTICS = "/diagnostics"
CELL_TIME = "clock"
TIME = "/clock"

# Under a device's id, as in "cobot1/pick_and_place".
PICK_AND_PLACE = "pick_and_place"
JOINT_STATES = "joint_states"
JOINT_TRAJECTORY = "joint_trajectory"
FOLLOW_JOINT_TRAJECTORY = "joint_trajectory_controller/follow_joint_trajectory"
ARM_POSE = "pose"
ROBOT_DESCRIPTION = "robot_description"
RUN_MACHINE = "run_machine"
SUPPLY_TRIP = "supply_trip"
MAU_STATE = "state"
ODOMETRY = "odom"
BATTERY_STATE = "battery_state"

# A state folder's copies of the user's files.
PLANT_IN_USE = "plant-in-use.yaml"
PLANT_SOURCE = "plant-source.txt"
"""In a state folder: where the plant file is, which a reload reads again."""

MAP_IN_USE = "map-in-use.yaml"


def remappings(namespace: str) -> dict[str, str]:
    """Return the global topics that a cell keeps to itself. The default one shares transforms."""
    shared = (TIME,) if namespace == NAMESPACE else (TIME, "/tf", "/tf_static")
    return {topic: f"/{namespace}{topic}" for topic in shared}


def time_topic(namespace: str) -> str:
    """Return the topic with a cell's time."""
    return f"/{namespace}/{CELL_TIME}"
