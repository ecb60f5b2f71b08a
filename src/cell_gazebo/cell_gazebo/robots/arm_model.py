"""The arm as a model in Gazebo: a stand-in for one that follows its commands exactly."""

from xml.etree.ElementTree import Element

from cell_gazebo import bridge, sdf
from cell_gazebo.robots import arm
from cell_gazebo.shapes import ZERO, Vector
from cell_gazebo.world.fixtures import WORK_HEIGHT
from cell_gazebo.world.room import floor_of
from cell_gazebo.xml_writer import leaf, leaves, tag
from cell_model.plant.plant import Plant
from cobot_sim.layout import SHARED_BUFFER, Layout
from cobot_sim.motions import empty_handed

_MASS = 0.01
_STATE_RATE = 20

# Gazebo controls each joint alone, by force. With next to no mass, and each link ten times as
# hard to turn as the next, a joint meets the same inertia in every posture.
_SHOULDER_INERTIA = 10.0**4
_SLIDE_INERTIA = 0.0001


def arm_base(plant: Plant, cobot: str) -> Vector:
    """Return where an arm's root link is. Its axes are the floor's."""
    return (*floor_of(plant).station_of[cobot].at, WORK_HEIGHT)


def arm_model(plant: Plant, cobot: str) -> Element:
    """Return a cobot's model. Gazebo starts every joint at 0, and then swings it to rest."""
    model = tag(
        "model",
        *leaves(pose=arm_base(plant, cobot) + ZERO),
        tag("link", *sdf.visuals(arm.BASE), name=arm.ROOT),
        sdf.joint("mount", "fixed", "world", arm.ROOT),
        name=sdf.model_name(cobot),
    )
    loads = {}
    layout = Layout(plant, cobot)
    parts = arm.parts(layout.model)
    for index, part in enumerate((*parts, arm.kit(layout.model))):
        inertia = _SLIDE_INERTIA if part.slides else _SHOULDER_INERTIA / 10**index
        loads[part.joint.name] = _MASS if part.slides else inertia
        pose = leaf("pose", (*part.at, part.roll, 0, 0), relative_to=part.parent)
        body = (sdf.inertial(_MASS, inertia), *sdf.visuals(part.shapes))
        kind = "prismatic" if part.slides else "revolute"
        model.append(tag("link", pose, leaf("gravity", False), *body, name=part.name))
        model.append(sdf.joint(part.joint.name, kind, part.parent, part.name, part.axis))
    posture = empty_handed(layout.visit(SHARED_BUFFER).tray.above)
    rest = {part.joint.name: at for part, at in zip(parts, posture, strict=True)}
    model.append(sdf.servos(bridge.topic(cobot, bridge.COMMANDS), loads, rest))
    joints = (leaf("joint_name", name) for name in loads)
    states = bridge.topic(cobot, bridge.JOINT_STATES)
    model.append(sdf.system("JointStatePublisher", *joints, topic=states, update_rate=_STATE_RATE))
    return model
