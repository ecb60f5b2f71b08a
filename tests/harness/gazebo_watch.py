"""What really happens in Gazebo, held against what the cell asks for and believes."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, pairwise

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from cell_gazebo.robots.arm import KIT_JOINT
from cell_interfaces.action import SupplyTrip
from cell_interfaces.msg import OrderBook, Stock
from cell_model.plant.geometry import Pose
from cobot_sim.kinematics import forward
from cobot_sim.layout import GRASP_HEIGHT
from cobot_sim.models import UR5E


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


@dataclass
class Truth:
    time: float
    pose: Pose
    speed: float


@dataclass
class TripRecord:
    """A trip's feedback, each with the truth at that moment."""

    mau: str
    news: list = field(default_factory=list)


def truth_of(odometry):
    pose, twist = odometry.pose.pose, odometry.twist.twist
    heading = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    speed = max(abs(twist.linear.x), abs(twist.angular.z))
    return Truth(
        seconds(odometry.header.stamp), Pose(pose.position.x, pose.position.y, heading), speed
    )


def record_truth(probe, mau, topic="odom"):
    return probe.record(Odometry, f"/cell/{mau}/{topic}", keep=truth_of)


class TendingWatch:
    """The machines that a cobot is told to tend, and where its tool really goes."""

    def __init__(self, probe, plant):
        self.floor = plant.floor
        self.cobot = plant.cobots[0].id
        self.tended = set()
        self._tool = probe.record(JointState, f"/cell/{self.cobot}/gazebo/joint_states", keep=_tool)
        probe.record(OrderBook, "/cell/orders", latched=True, keep=self._note)

    def _note(self, book):
        self.tended |= {t.machine for t in book.tasks if t.machine and self.cobot in t.by}

    def visits(self, machine, within=0.03):
        """Each "load" and "unload": a part leaves or enters the gripper in a machine's fixture."""
        base = self.floor.station_of[self.cobot].at
        x, y = self.floor.tray_position(self.floor.station_of[machine])
        fixture = (x - base[0], y - base[1], GRASP_HEIGHT)
        # A visit spans the way down and up, since the part takes a moment to slide into view.
        above = groupby(list(self._tool), lambda seen: math.dist(seen[0][:2], fixture[:2]) < 0.1)
        stays = [list(stay) for is_above, stay in above if is_above]
        return [
            phase
            for stay in stays
            if min(math.dist(point, fixture) for point, _ in stay) < within
            for phase in _changes([holds for _, holds in stay])
        ]


def _tool(state):
    """The tool's point from the arm's base, and whether a part is in view in the gripper."""
    at = dict(zip(state.name, state.position, strict=True))
    point = forward([at[joint.name] for joint in UR5E.arm_joints]).origin
    return point, at[KIT_JOINT.name] > KIT_JOINT.upper / 2


def _changes(holds):
    return ["unload" if after else "load" for before, after in pairwise(holds) if before != after]


class GazeboWatch:
    def __init__(self, probe, plant, truth_topic="odom", plans=True):
        """Only the kinematic arm publishes its `plans`."""
        self.floor = plant.floor
        self.plans, self.joints = [], []
        for cobot in plant.cobots[:1] if plans else ():
            self.plans = probe.record(JointTrajectory, f"/cell/{cobot.id}/joint_trajectory")
            self.joints = probe.record(JointState, f"/cell/{cobot.id}/gazebo/joint_states")
        self.tracks = {mau.id: record_truth(probe, mau.id, truth_topic) for mau in plant.maus}
        self.stocks = probe.record(Stock, "/cell/stock", latched=True)
        self.trips = {mau: [] for mau in self.tracks}
        for mau in self.tracks:
            topic = f"/cell/{mau}/supply_trip/_action/feedback"
            probe.record(SupplyTrip.Impl.FeedbackMessage, topic, keep=partial(self._note, mau))

    def _note(self, mau, message):
        # A trip grows by further goals, and its count of steps goes on from one to the next.
        trips = self.trips[mau]
        if not trips or (trips[-1].news and message.feedback.done < trips[-1].news[-1][0].done):
            trips.append(TripRecord(mau))
        if self.tracks[mau]:
            trips[-1].news.append((message.feedback, self.tracks[mau][-1]))

    def all_trips(self):
        return [trip for trips in self.trips.values() for trip in list(trips)]

    def arm_errors(self):
        """For each sample in mid-motion, the radians between the worst joint and its plan."""
        starts = [seconds(plan.header.stamp) for plan in self.plans]
        errors = []
        for state in list(self.joints):
            now = seconds(state.header.stamp)
            if (index := bisect_right(starts, now) - 1) < 0:
                continue
            plan, actual = self.plans[index], dict(zip(state.name, state.position, strict=True))
            times = [starts[index] + seconds(point.time_from_start) for point in plan.points]
            planned = np.array([point.positions[:6] for point in plan.points]).T
            if now < times[-1]:
                pairs = zip(plan.joint_names, planned, strict=False)
                errors.append(max(abs(actual[j] - np.interp(now, times, q)) for j, q in pairs))
        return errors

    def docking_errors(self):
        """The metres between the dock and the MAU, as it begins to handle boxes at each."""
        return [
            math.dist(truth.pose.point, self.floor.places[after.place])
            for trip in self.all_trips()
            for (before, _), (after, truth) in pairwise(trip.news)
            if before.phase != "handling" == after.phase
        ]

    def deliverers(self):
        return {t.mau for t in self.all_trips() if any(n.done >= 5 for n, _ in t.news)}

    def closest_approach(self):
        """The least distance between two MAUs' centres."""
        paths = {
            mau: np.array([(truth.time, *truth.pose.point) for truth in list(track)]).T
            for mau, track in self.tracks.items()
        }
        return min(
            np.hypot(a[1] - np.interp(a[0], b[0], b[1]), a[2] - np.interp(a[0], b[0], b[2])).min()
            for one, a in paths.items()
            for other, b in paths.items()
            if one < other
        )
