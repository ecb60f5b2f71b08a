"""Sees and changes the models of a running Gazebo through its `gz` command.

ros_gz_bridge drops the names from a list of poses, and early releases bridge no such service.
"""

import json
import subprocess
import threading
from collections.abc import Iterable
from contextlib import suppress
from xml.etree.ElementTree import tostring

from cell_gazebo.parts.part import part_model
from cell_gazebo.parts.requests import Create, Move, Request
from cell_gazebo.shapes import Vector, quaternion
from cell_gazebo.xml_writer import tag

_GZ = ("setpriv", "--pdeathsig", "KILL", "gz")
_TIMEOUT_MS = "2000"

_STALE_LISTS = 2
"""Lists of poses that may have been on their way when a request was answered."""


class GazeboClient:
    """No method blocks, and no request waits for another."""

    def __init__(self, world: str) -> None:
        self._world = f"/world/{world}"
        self._calls: dict[Request, subprocess.Popen[bytes]] = {}
        self._answered: dict[Request, int] = {}
        """The count of lists heard when each recent request was answered."""
        self._line = b""
        self._heard = self._read = 0
        self._echo = _gz("topic", "-e", "--json-output", "-t", f"{self._world}/dynamic_pose/info")
        threading.Thread(target=self._listen, daemon=True).start()

    def poses(self) -> dict[str, Vector] | None:
        """Return where each moving model and link is, if Gazebo has said so since the last call."""
        if self._heard == self._read:
            return None
        self._read = self._heard
        with suppress(ValueError):
            listed = json.loads(self._line).get("pose", ())
            return {pose["name"]: _position(pose) for pose in listed}
        return None

    def confirmed(self) -> list[Request]:
        """Return the requests that Gazebo has agreed to since the last call."""
        ended = [request for request, call in self._calls.items() if call.poll() is not None]
        agreed = [one for one in ended if b"true" in self._calls.pop(one).communicate()[0]]
        since = self._read - _STALE_LISTS
        self._answered = {one: at for one, at in self._answered.items() if at >= since}
        self._answered |= dict.fromkeys(agreed, self._heard)
        return agreed

    def send(self, requests: Iterable[Request]) -> None:
        """Begin each change, unless it is under way or may not show in the poses yet."""
        for request in requests:
            if request in self._calls or request in self._answered:
                continue
            service, kind, text = _call(request)
            self._calls[request] = _gz(
                *("service", "-s", f"{self._world}/{service}", "--timeout", _TIMEOUT_MS),
                *("--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean", "--req", text),
            )

    def close(self) -> None:
        """End the commands that still run."""
        for process in (self._echo, *self._calls.values()):
            process.kill()
            process.wait()

    def _listen(self) -> None:
        for line in self._echo.stdout or ():
            self._line = line
            self._heard += 1


def _gz(*arguments: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen([*_GZ, *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)


def _position(pose: dict[str, dict[str, float]]) -> Vector:
    at = pose.get("position", {})
    return (at.get("x", 0.0), at.get("y", 0.0), at.get("z", 0.0))


def _call(request: Request) -> tuple[str, str, str]:
    """Return a request's service, its type of message, and that message as text."""
    name = f"name: {json.dumps(request.name)}"
    if not isinstance(request, Create | Move):
        return "remove", "Entity", f"{name} type: MODEL"
    x, y, z = request.at
    *_, sin, cos = quaternion((0, 0, request.heading))
    pose = f"position {{x: {x} y: {y} z: {z}}} orientation {{z: {sin} w: {cos}}}"
    if isinstance(request, Move):
        return "set_pose", "Pose", f"{name} {pose}"
    model = tag("sdf", part_model(request.name, request.colour), version="1.9")
    return (
        "create",
        "EntityFactory",
        f"sdf: {json.dumps(tostring(model, 'unicode'))} pose {{{pose}}}",
    )
