"""The whole world as SDF."""

import math
from collections.abc import Collection
from xml.etree.ElementTree import Element

from cell_gazebo import sdf
from cell_gazebo.parts.levels import level_model
from cell_gazebo.robots.arm_model import arm_model
from cell_gazebo.robots.mau import mau_model
from cell_gazebo.shapes import DARK, block, placed
from cell_gazebo.user_world import UserWorld
from cell_gazebo.world.fixtures import WORK_HEIGHT, find_fixtures
from cell_gazebo.world.obstacles import obstacles
from cell_gazebo.world.room import floor_of
from cell_gazebo.world.scenery import ground, scenery
from cell_gazebo.xml_writer import document, leaf, leaves, tag
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant

WORLD = "cell"

# No ROS name has a hyphen, so no cobot or MAU can have taken these.
_BUILDING = "factory-floor"
_LIGHT = "hall-light"

_POSE_RATE = 20
"""Lists of poses in a second, for the scene node. The window does not use them."""

_HIDDEN_PLUGINS = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "EntityContextMenuPlugin",
)


def world_sdf(
    plant: Plant,
    *,
    lidar: bool,
    speed: float,
    into: UserWorld | None = None,
    picking: Collection[str] = (),
) -> str:
    """Return the world, which runs at `speed` times real time if the computer keeps up.

    A user's world takes the place of the room: its ground, walls, light and window. The
    `picking` cobots are left out, since the launch spawns them.
    """
    floor = floor_of(plant)
    simulated = [index for index, mau in enumerate(floor.maus) if mau.is_simulated]
    rate = leaves(dynamic_pose_hertz=_POSE_RATE) if picking else []
    systems = [
        *map(sdf.system, ("Physics", "UserCommands")),
        sdf.system("SceneBroadcaster", *rate),
        *([sdf.system("Sensors")] if lidar else []),
        *([sdf.system("Contact")] if picking else []),
    ]
    models = [
        _building(plant, picking, room=into is None),
        *(arm_model(plant, cobot) for cobot in plant.cobot if cobot not in picking),
        *(level_model(floor, box) for box in floor.boxes if picking),
        *(mau_model(floor, index, lidar=lidar) for index in simulated),
    ]
    if into:
        into.check_unused(map(sdf.model_name, picking))
        return document(into.holding(models, systems, speed))
    physics = leaves(max_step_size=sdf.STEP, real_time_factor=speed)
    world = tag(
        "world",
        tag("physics", *physics, name="default", type="ignored"),
        *systems,
        _window(floor),
        *_lighting(),
        *models,
        name=WORLD,
    )
    return document(tag("sdf", world, version="1.9"))


def _window(floor: Floor) -> Element:
    """Return a window that opens on the whole floor. It replaces Gazebo's own layout."""

    def plugin(name: str, *content: Element, **properties: str) -> Element:
        kinds = {"state": "string", "showTitleBar": "bool", "width": "double", "height": "double"}
        given = {"showTitleBar": "false", "state": "floating"} | properties
        frame = (leaf("property", text, key=key, type=kinds[key]) for key, text in given.items())
        return tag("plugin", tag("gz-gui", *frame), *content, filename=name, name=name)

    width, depth = floor.size
    reach = 0.55 * max(width, 1.5 * depth)
    x, y = floor.centre
    pose = (x, y - 0.8 * reach, reach, 0, 0.98, round(math.pi / 2, 4))
    view = leaves(engine="ogre2", scene="scene", camera_pose=pose)
    return tag(
        "gui",
        plugin("MinimalScene", *view, state="docked"),
        *(plugin(name, width="5", height="5") for name in _HIDDEN_PLUGINS),
        plugin("WorldControl", *leaves(play_pause=True, use_event=True), width="121", height="72"),
    )


def _lighting() -> list[Element]:
    scene = leaves(ambient=(0.66, 0.66, 0.66, 1), background=(0.86, 0.89, 0.93, 1), grid=False)
    light = leaves(
        pose=(0, 0, 10, 0, 0, 0),
        cast_shadows=True,
        diffuse=(0.5, 0.5, 0.48, 1),
        specular=(0.1, 0.1, 0.1, 1),
        direction=(0.3, 0.5, -0.8),
    )
    return [tag("scene", *scene), tag("light", *light, name=_LIGHT, type="directional")]


def _building(plant: Plant, picking: Collection[str], *, room: bool) -> Element:
    slab = ground(floor_of(plant))
    if room:
        parts = [sdf.collision("ground", slab), *sdf.visuals([slab], "ground")]
    else:
        # Unseen, and just under the user's ground: it carries the MAUs only where there is none.
        parts = [sdf.collision("ground", placed([slab], (0, 0), height=-0.002)[0])]
    link = tag("link", *parts, name="link")
    for index, fixture in enumerate(find_fixtures(plant, walls=room)):
        solid = block((*fixture.size, WORK_HEIGHT), (*fixture.at, 0), DARK, fixture.heading)
        link.append(sdf.collision(f"{fixture.kind.name.lower()}_solid_{index}", solid))
    near = (one for cobot in picking for one in obstacles(plant, plant.cobot[cobot], walls=room))
    for index, shape in enumerate(dict.fromkeys(shape for one in near for shape in one.shapes)):
        link.append(sdf.collision(f"obstacle_{index}", shape))
    for label, shapes in scenery(plant, walls=room, heaps=not picking).items():
        link.extend(sdf.visuals(shapes, label))
    return tag("model", *leaves(static=True), link, name=_BUILDING)
