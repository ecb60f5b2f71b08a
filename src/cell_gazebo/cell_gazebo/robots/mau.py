"""A MAU's shapes and its model in Gazebo. Its origin is on the floor, under the axle."""

import math
from dataclasses import dataclass
from itertools import product
from xml.etree.ElementTree import Element

from cell_gazebo import bridge, sdf
from cell_gazebo.shapes import DARK, ORANGE, STEEL, WHITE, ZERO, Shape, ball, block, rod
from cell_gazebo.world import boxes
from cell_gazebo.world.scenery import LASER_HEIGHT
from cell_gazebo.xml_writer import leaves, tag
from cell_model import names
from cell_model.plant.floor import Floor

_LENGTH, _WIDTH = 0.54, 0.42
_UNDERSIDE = 0.04
_LOWER_SHELF = 0.3
_UPPER_SHELF = 0.66
_WHEEL_RADIUS = 0.1
_TRACK = 0.4
_CASTER_RADIUS = 0.04
_CASTER_REACH = 0.22

# Low and behind the axle, so that it rests on its wheels and rear caster up to 5 m/s².
_CENTRE_OF_MASS = (-0.05, 0.0, 0.08)
_BOX_MASS = 0.01

_ODOMETRY_RATE = 25
_SCAN_RATE = 5
_SCAN_RAYS = 360
_SCAN_RANGE = 12.0

# The renderer gives the lowest and the highest visibility flags meanings of its own.
_OWN_FLAGS = [1 << bit for bit in range(2, 18)]
_ALL_FLAGS = 2**32 - 1

HIDDEN_AT = 0.1
"""Metres above the floor at which boxes wait inside the chassis."""


@dataclass(frozen=True)
class CargoBox:
    """A box that hides in the chassis, and slides up by `travel` metres to stand on its shelf."""

    name: str
    shapes: tuple[Shape, ...]
    travel: float

    @property
    def joint(self) -> str:
        """The name of its joint."""
        return f"{self.name}_joint"


def cargo_boxes(floor: Floor) -> dict[str | None, CargoBox]:
    """Return the full box of each type for the upper shelf and, under None, the empty box."""
    full: dict[str | None, CargoBox] = {
        name: CargoBox(f"full_box_{index}", tuple(boxes.full_box(colour)), _UPPER_SHELF - HIDDEN_AT)
        for index, (name, colour) in enumerate(boxes.type_colours(floor).items())
    }
    empty = CargoBox("empty_box", tuple(boxes.open_box(boxes.PLAIN)), _LOWER_SHELF - HIDDEN_AT)
    return {**full, None: empty}


def body() -> list[Shape]:
    """Return the chassis and the shelves."""
    posts = product((-_LENGTH / 2 + 0.03, _LENGTH / 2 - 0.03), (-0.18, 0.18))
    rise = _UPPER_SHELF - _LOWER_SHELF
    return [
        block((_LENGTH, _WIDTH, 0.05), (0, 0, _UNDERSIDE), DARK),
        block((_LENGTH - 0.01, _WIDTH - 0.01, 0.19), (0, 0, _UNDERSIDE + 0.05), ORANGE),
        block((0.01, 0.28, 0.04), (_LENGTH / 2 - 0.005, 0, 0.22), WHITE),
        *(
            block((_LENGTH - 0.02, _WIDTH - 0.02, 0.02), (0, 0, shelf - 0.02), WHITE)
            for shelf in (_LOWER_SHELF, _UPPER_SHELF)
        ),
        *(block((0.025, 0.025, rise + 0.03), (x, y, _LOWER_SHELF), DARK) for x, y in posts),
    ]


def mau_model(floor: Floor, index: int, *, lidar: bool) -> Element:
    """Return the model of the floor's MAU with this index, at its home."""
    mau = floor.maus[index].id
    pose = floor.pose_at(mau)
    base = _base()
    home = leaves(pose=(pose.x, pose.y, 0, 0, 0, pose.heading))
    model = tag("model", *home, base, name=sdf.model_name(mau))
    for side, y in (("left", _TRACK / 2), ("right", -_TRACK / 2)):
        model.extend(_wheel(f"{side}_wheel", y))
    for box in cargo_boxes(floor).values():
        model.extend(_cargo_link(box))
    masses = {box.joint: _BOX_MASS for box in cargo_boxes(floor).values()}
    model.append(sdf.servos(bridge.topic(mau, bridge.COMMANDS), masses, rest={}))
    model.extend(_drive(mau, lidar=lidar))
    if lidar:
        # Each laser masks out its own MAU's flag, so that it sees only the others.
        flag = _OWN_FLAGS[index % len(_OWN_FLAGS)]
        for visual in model.findall("link/visual"):
            visual.extend(leaves(visibility_flags=flag))
        base.append(_laser(mau, _ALL_FLAGS - flag))
    return model


def _base() -> Element:
    hull = block((_LENGTH, _WIDTH, _UPPER_SHELF - _UNDERSIDE), (0, 0, _UNDERSIDE), DARK)
    # The front caster clears the floor: on four points, a wheel could lose its grip.
    rear = ball(_CASTER_RADIUS, (-_CASTER_REACH, 0, _CASTER_RADIUS), DARK)
    front = ball(_CASTER_RADIUS, (_CASTER_REACH, 0, _CASTER_RADIUS + 0.003), DARK)
    return tag(
        "link",
        sdf.inertial(20.0, 0.5, _CENTRE_OF_MASS),
        sdf.collision("hull", hull, friction=0.0),
        sdf.collision("rear_caster", rear, friction=0.0),
        sdf.collision("front_caster", front, friction=0.0),
        *sdf.visuals([*body(), rear, front]),
        name="base_link",
    )


def _wheel(name: str, y: float) -> list[Element]:
    shapes = [rod(_WHEEL_RADIUS, 0.04, ZERO, DARK, "y"), rod(0.05, 0.046, ZERO, STEEL, "y")]
    link = tag(
        "link",
        *leaves(pose=(0, y, _WHEEL_RADIUS, *ZERO)),
        sdf.inertial(1.0, 0.005),
        # A sphere touches at one point, so the track is exactly what the drive takes it to be.
        sdf.collision("tyre", ball(_WHEEL_RADIUS, ZERO, DARK), friction=1.0),
        *sdf.visuals(shapes),
        name=name,
    )
    return [link, sdf.joint(f"{name}_joint", "revolute", "base_link", name, (0, 1, 0))]


def _cargo_link(box: CargoBox) -> list[Element]:
    link = tag(
        "link",
        *leaves(pose=(0, 0, HIDDEN_AT, *ZERO), gravity=False),
        sdf.inertial(_BOX_MASS, 0.0001),
        *sdf.visuals(box.shapes),
        name=box.name,
    )
    return [link, sdf.joint(box.joint, "prismatic", "base_link", box.name, (0, 0, 1))]


def _drive(mau: str, *, lidar: bool) -> list[Element]:
    def odometry_settings(odometry: str, transforms: str) -> list[Element]:
        return leaves(
            odom_topic=bridge.topic(mau, odometry),
            tf_topic=bridge.topic(mau, transforms),
            odom_publish_frequency=_ODOMETRY_RATE,
        )

    used = odometry_settings(names.ODOMETRY, bridge.TRANSFORMS)
    wheels = used if lidar else odometry_settings("wheel_odom", "wheel_tf")
    truth = odometry_settings(bridge.GROUND_TRUTH, "ground_truth_tf") if lidar else used
    return [
        sdf.system(
            "DiffDrive",
            *wheels,
            topic=bridge.topic(mau, bridge.VELOCITY),
            left_joint="left_wheel_joint",
            right_joint="right_wheel_joint",
            wheel_separation=_TRACK,
            wheel_radius=_WHEEL_RADIUS,
            frame_id="odom",
            child_frame_id="base_link",
        ),
        sdf.system(
            "OdometryPublisher",
            *truth,
            odom_frame="map" if lidar else "odom",
            robot_base_frame="base_link",
        ),
    ]


def _laser(mau: str, mask: int) -> Element:
    last = math.pi - math.tau / _SCAN_RAYS
    fan = tag("horizontal", *leaves(samples=_SCAN_RAYS, min_angle=-math.pi, max_angle=last))
    reach = tag("range", *leaves(min=0.1, max=_SCAN_RANGE, resolution=0.01))
    settings = leaves(
        pose=(0, 0, LASER_HEIGHT, *ZERO),
        topic=bridge.topic(mau, bridge.SCAN),
        gz_frame_id="base_link",
        update_rate=_SCAN_RATE,
    )
    lidar = tag("lidar", tag("scan", fan), reach, *leaves(visibility_mask=mask))
    return tag("sensor", *settings, lidar, name="laser", type="gpu_lidar")
