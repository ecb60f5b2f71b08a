"""A robot in /amr that is unlike the cell's own: other frames, `TwistStamped`, and a lift."""

import math
import time

import yaml
from geometry_msgs.msg import TransformStamped, TwistStamped
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from rclpy.time import Time

from cell_bringup.nav2_parameters import nav2_parameters
from cell_gazebo.world_files import write_world
from cell_interfaces.action import HandleLoad
from harness.plants import ROOT

KITTING_DOCK = (8.5, 5.0)
SETTINGS = {"namespace": "/amr", "map_frame": "hall", "base_frame": "chassis", "tolerance": 0.15}


def write_parameters(folder, plant):
    """Return a file with the parameters of the robot's Nav2."""
    write_world(plant, folder, lidar=False)
    given = (ROOT / "launch" / "nav2.yaml", plant.floor, plant.maus[0], folder / "map.yaml")
    (nodes,) = nav2_parameters(*given, lidar=False).values()
    key = "ros__parameters"
    nodes["map_server"][key]["frame_id"] = "hall"
    nodes["bt_navigator"][key] |= {"global_frame": "hall", "robot_base_frame": "chassis"}
    for name, frame in (("local_costmap", "odom"), ("global_costmap", "hall")):
        costmap = nodes[name][name][key]
        costmap |= {"global_frame": frame, "robot_base_frame": "chassis"}
        costmap["static_layer"]["map_topic"] = "/amr/map"
    plugin = {"plugin": "opennav_docking::SimpleNonChargingDock", "staging_x_offset": -0.4}
    nodes["docking_server"] = {
        key: {
            "base_frame": "chassis",
            "controller_frequency": 20.0,
            "controller": {"use_collision_detection": False},
            "dock_plugins": ["table"],
            "table": plugin | {"use_external_detection_pose": False},
            "docks": ["arm_table"],
            "arm_table": {"type": "table", "frame": "hall", "pose": [*KITTING_DOCK, 0.0]},
        }
    }
    (folder / "nav2.yaml").write_text(yaml.safe_dump({"/amr": nodes}))
    return folder / "nav2.yaml"


class Base:
    """Follows its last command for ever. Its frames are hall, odom, base_footprint and chassis."""

    def __init__(self, node, pose):
        from tf2_msgs.msg import TFMessage

        self.x, self.y, self.heading = pose.x, pose.y, pose.heading
        self.speed = self.turn_rate = 0.0
        self.correction = 0.0
        """Metres along x from hall to odom, as a localiser would set them."""
        self.correction_age = 0.0
        self._message = TFMessage
        self._moved_at = time.time()
        self._tf = node.create_publisher(TFMessage, "/amr/tf", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._static = node.create_publisher(TFMessage, "/amr/tf_static", latched)
        self._static.publish(TFMessage(transforms=[_link("base_footprint", "chassis", 0.0)]))
        node.create_subscription(TwistStamped, "/amr/cmd_vel", self._on_command, 10)
        node.create_timer(0.03, self._move)

    def _on_command(self, command):
        self._move()
        self.speed, self.turn_rate = command.twist.linear.x, command.twist.angular.z

    def _move(self):
        now = time.time()
        elapsed, self._moved_at = now - self._moved_at, now
        self.heading += self.turn_rate * elapsed
        self.x += self.speed * elapsed * math.cos(self.heading)
        self.y += self.speed * elapsed * math.sin(self.heading)
        links = [
            _link("odom", "base_footprint", now, self.x, self.y, self.heading),
            _link("hall", "odom", now + 0.5 - self.correction_age, self.correction),
        ]
        self._tf.publish(self._message(transforms=links))


def _link(parent, child, seconds, x=0.0, y=0.0, heading=0.0):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, Time(seconds=seconds).to_msg()
    link.transform.translation.x, link.transform.translation.y = float(x), float(y)
    link.transform.rotation.z = math.sin(heading / 2)
    link.transform.rotation.w = math.cos(heading / 2)
    return link


class Lift:
    """Serves `HandleLoad`. `endings` has the error codes of the next new goals, or None to hang."""

    def __init__(self, node, action="/amr/lift", where=lambda: None):
        self.endings = []
        self.goals = []
        self.cancelled = 0
        self.moved = []
        """Each load that has moved: the step's action and place, and where the robot stood."""
        self._where = where
        self._attempts = {}
        self._waiting = []
        self._timer = node.create_timer(0.05, self._look)
        self._server = ActionServer(
            node,
            HandleLoad,
            action,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def end_the_last(self, code=HandleLoad.Result.NONE):
        self._end(self.goals[-1], code)

    def _end(self, goal, code):
        self._attempts[goal.id] = code
        if code == HandleLoad.Result.NONE:
            self.moved.append((goal.step.action, goal.step.place, self._where()))

    async def _execute(self, handle):
        goal = handle.request
        if goal.id not in self._attempts:
            self._end(goal, self.endings.pop(0) if self.endings else HandleLoad.Result.NONE)
        self.goals.append(goal)
        ended = Future()
        self._waiting.append((handle, ended))
        await ended
        if (code := self._attempts[goal.id]) is None:
            handle.canceled()
            self.cancelled += 1
            return HandleLoad.Result(error_code=HandleLoad.Result.CANCELLED)
        (handle.abort if code else handle.succeed)()
        return HandleLoad.Result(error_code=code, message="the fork is bent" if code else "")

    def _look(self):
        for handle, ended in self._waiting:
            over = handle.is_cancel_requested or self._attempts[handle.request.id] is not None
            if over and not ended.done():
                ended.set_result(None)
