"""Where Gazebo's parts go and what the arm touches, read from Gazebo's own topics."""

import json
import math
import subprocess
import threading

from harness.live_cell import environment

# A part of 0.05 m on a floor of 0.012 m, on a table of 0.75 m.
STANDING = 0.787


class PickingWatch:
    def __init__(self, cell, cobots=("cobot1",), world="cell"):
        self.parts = {}
        """Where each part is now."""
        self.tracks = {}
        """Where each part has been, in turn."""
        self.touched = set()
        """Each link of an arm that has touched something, with that model."""
        self._cobots = cobots
        topics = {f"/cell/{cobot}/gazebo/contacts": self._on_contacts for cobot in cobots}
        topics[f"/world/{world}/dynamic_pose/info"] = self._on_poses
        self._echoes = [_echo(cell, topic, note) for topic, note in topics.items()]

    def _on_poses(self, message):
        self.parts = {
            pose["name"]: tuple(pose["position"].get(axis, 0.0) for axis in "xyz")
            for pose in message.get("pose", ())
            if "-part-" in pose["name"]
        }
        for name, at in self.parts.items():
            track = self.tracks.setdefault(name, [at])
            if math.dist(track[-1], at) > 0.001:
                track.append(at)

    def _on_contacts(self, message):
        for contact in message.get("contact", ()):
            ends = [contact[end]["name"].split("::") for end in ("collision1", "collision2")]
            own, other = sorted(ends, key=lambda end: end[0] not in self._cobots)
            self.touched.add((own[1], other[0]))

    def lying_in(self, middle):
        """The parts that now stand in the box or tray around a point."""
        return [name for name, at in self.parts.items() if stands_in(at, middle)]

    def lifted(self):
        """The first and the last position of each part that has been higher than a box."""
        tracks = list(self.tracks.values())
        return [(track[0], track[-1]) for track in tracks if max(z for *_, z in track) > 0.87]

    def collisions(self):
        """Whatever was touched, other than parts by the fingers."""
        touched = set(self.touched)
        return {(link, it) for link, it in touched if "finger" not in link or "-part-" not in it}

    def close(self):
        for echo in self._echoes:
            echo.kill()
            echo.wait()


def stands_in(at, middle):
    return math.dist(at[:2], middle) < 0.09 and abs(at[2] - STANDING) < 0.005


def _echo(cell, topic, note):
    command = ["gz", "topic", "-e", "--json-output", "-t", topic]
    echo = subprocess.Popen(command, env=environment(**cell.variables), stdout=subprocess.PIPE)

    def listen():
        with echo.stdout as lines:
            for line in lines:
                if line.endswith(b"}\n"):
                    note(json.loads(line))

    threading.Thread(target=listen, daemon=True).start()
    return echo
