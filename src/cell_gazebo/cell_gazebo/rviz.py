"""RViz's configuration for a plant."""

from collections.abc import Iterator
from functools import partial

from cell_gazebo import bridge, markers
from cell_gazebo.world.room import floor_of
from cell_model import names
from cell_model.plant.plant import Plant

_Settings = dict[str, object]

_PLUGINS = "rviz_default_plugins"


def rviz_settings(plant: Plant, namespace: str, *, lidar: bool) -> _Settings:
    """Return the configuration. What it leaves out keeps RViz's default."""
    floor = floor_of(plant)
    x, y = floor.centre
    view = {
        "Class": f"{_PLUGINS}/Orbit",
        "Name": "Current View",
        "Distance": round(1.4 * max(floor.size), 3),
        "Near Clip Distance": 0.5,  # Any nearer, and the paint on the floor flickers.
        "Focal Point": {"X": x, "Y": y, "Z": 0},
        "Pitch": 0.95,
        "Yaw": 4.71,
    }
    tools = ("MoveCamera", "Select", "FocusCamera", "Measure")
    return {
        "Panels": [
            {"Class": "rviz_common/Displays", "Name": "Displays"},
            {"Class": "rviz_common/Views", "Name": "Views"},
        ],
        "Visualization Manager": {
            "Class": "",
            "Name": "root",
            "Enabled": True,
            "Value": True,
            "Global Options": {
                "Background Color": "219; 227; 237",
                "Fixed Frame": markers.FRAME,
                "Frame Rate": 20,
            },
            "Displays": list(_displays(plant, namespace, lidar=lidar)),
            "Tools": [{"Class": f"{_PLUGINS}/{tool}"} for tool in tools],
            "Views": {"Current": view},
        },
        "Window Geometry": {"Width": 1400, "Height": 900},
    }


def _displays(plant: Plant, namespace: str, *, lidar: bool) -> Iterator[_Settings]:
    topic = partial(bridge.topic, namespace=namespace)
    simulated = [mau for mau in plant.maus if mau.is_simulated]
    for mau in simulated[:1]:
        yield _display("Map", "Map", {"Topic": _latched(topic(mau.id, "map")), "Draw Behind": True})
    layers = {"Floor": markers.FLOOR, "Stock": markers.STOCK, "Orders": markers.ORDERS}
    for name, source in layers.items():
        yield _display("MarkerArray", name, {"Topic": _latched(f"/{namespace}/{source}")})
    for robot in (*plant.cobots, *plant.maus):
        model: _Settings = {
            "Description Source": "Topic",
            "Description Topic": _latched(topic(robot.id, names.ROBOT_DESCRIPTION)),
            "TF Prefix": robot.id,
        }
        yield _display("RobotModel", robot.id, model)
    for mau in plant.maus:
        load = {"Topic": _latched(topic(mau.id, markers.MAU))}
        yield _display("MarkerArray", f"{mau.id} load", dict(load))
        if not mau.is_simulated:
            continue
        path = {
            "Topic": _stream(topic(mau.id, "plan")),
            "Color": "245; 115; 20",
            "Line Style": "Billboards",
            "Line Width": 0.05,
            "Offset": {"X": 0, "Y": 0, "Z": 0.03},
        }
        yield _display("Path", f"{mau.id} plan", path)
        if lidar:
            scan = {
                "Topic": _stream(topic(mau.id, markers.SCAN)),
                "Color Transformer": "FlatColor",
                "Color": "230; 30; 30",
                "Size (m)": 0.05,
            }
            yield _display("LaserScan", f"{mau.id} scan", scan)


def _display(kind: str, name: str, settings: _Settings) -> _Settings:
    return {"Class": f"{_PLUGINS}/{kind}", "Name": name, "Enabled": True, "Value": True, **settings}


def _stream(name: str) -> _Settings:
    return {
        "Value": name,
        "Depth": 5,
        "History Policy": "Keep Last",
        "Reliability Policy": "Reliable",
        "Durability Policy": "Volatile",
    }


def _latched(name: str) -> _Settings:
    return {**_stream(name), "Durability Policy": "Transient Local"}
