"""The names of the cell's nodes, topics, services and actions, relative to its namespace."""

NAMESPACE = "cell"

# Nodes. A cobot's and a MAU's node go by their ids.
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
ORDERS = "orders"
ORDER_CHANGES = "order_changes"
OUTLOOK = "outlook"
ASSIGNMENTS = "assignments"
STOCK = "stock"
TRAFFIC = "traffic"
STATUS = "status"
TREE = "tree"

# Streams.
HEARTBEAT = "heartbeat"
ORDER_PROGRESS = "order_progress"
TRIP_PROGRESS = "trip_progress"
LINE_PROGRESS = "line_progress"
DONE_BUTTON = "done_button"
DIAGNOSTICS = "/diagnostics"
TIME = "/clock"

# Services.
SUBMIT_ORDER = "submit_order"
IMPORT_ORDERS = "import_orders"
CHANGE_ORDER = "change_order"
RUSH_ORDER = "rush_order"
CANCEL_ORDER = "cancel_order"
ORDER_HISTORY = "order_history"
WORKER_DONE = "worker_done"
WORKER_BREAK = "worker_break"
WORKER_HELP = "worker_help"
FORGET_WORKER = "forget_worker"
START = "start"
STOP = "stop"
SYNC_CLOCK = "sync_clock"
RESTOCK = "restock"
COUNT_MARKET = "count_market"
COUNT_BOX = "count_box"
COUNT_WORK = "count_work"
CLOSE_LANE = "close_lane"
APPROVE_SUPPLY = "approve_supply"

# Under a device's id, as in "cobot1/pick_and_place".
PICK_AND_PLACE = "pick_and_place"
JOINT_STATES = "joint_states"
JOINT_TRAJECTORY = "joint_trajectory"
SUPPLY_TRIP = "supply_trip"
MAU_STATE = "state"
ODOMETRY = "odom"
BATTERY_STATE = "battery_state"


def remappings(namespace: str) -> dict[str, str]:
    """Return the global topics that a cell outside of the default namespace keeps to itself."""
    shared = () if namespace == NAMESPACE else (TIME, "/tf", "/tf_static")
    return {topic: f"/{namespace}{topic}" for topic in shared}


def time_topic(namespace: str) -> str:
    """Return the topic with a cell's time."""
    return remappings(namespace).get(TIME, TIME)
