"""A VDA 5050 robot on the in-process clock, which holds the fleet control to the standard's rules.

It is our own reading of sections 6.6 of 2.x and 6.1 of 3.0. A broken rule goes into `violations`.
"""

import json
import math
from itertools import pairwise

from cell_model.plant.geometry import bearing, step

TICK = 0.1
ENDED = ("FINISHED", "FAILED")


class ModelRobot:
    """Its position and loads outlive `restart`. `handled` is what it has really picked and dropped.

    `publish` takes a topic's last level and a message.
    """

    def __init__(self, mau, clock, publish):
        self.settings = mau.vda5050
        self.v3 = self.settings.major == 3
        self._clock = clock
        self._publish = publish
        self._speed = mau.speed
        self.point = mau.home
        self.loads = []
        self.handled = []
        self.violations = []
        self.received = []
        self.level = 90.0
        self.full_at = 100.0
        self.drain = 0.01
        self.failing = []
        """The types of the next actions that fail."""
        self.ignores = set()
        self.senses_loads = True
        self.factsheet = None
        self.overrides = {}
        """Fields of its state that it reports instead of the true ones."""
        self._contents = {}
        self._cancelled = set()
        self.restart()
        clock.call_at(clock.tick_after(TICK), self._tick)

    def restart(self):
        self.mode = "AUTOMATIC"
        self.order_id, self.update_id = "", 0
        self.last = ("", 0)
        self.nodes = []
        """Those that it has yet to traverse."""
        self.actions = {}
        self.instant_actions = []
        self.errors = []
        self.paused = self.charging = self.driving = False
        self._base_end = self._running = self._reported = None
        self._header = 0
        self._reported_at = -math.inf

    def switch(self, mode):
        self.mode = mode
        self._clear_order()

    def receive(self, topic, message):
        self.received.append((topic, message))
        if topic == "order":
            self._take_order(message)
        else:
            for action in message["actions"]:
                self._take_instant_action(action)
        self.report()

    def report(self):
        state = self._state()
        asked = self._reported is None or self._clock.wall - self._reported_at >= 30
        events = {key: value for key, value in state.items() if key not in _UNEVENTFUL}
        if asked or events != self._reported:
            self._reported, self._reported_at = events, self._clock.wall
            self._header += 1
            self._publish("state", {"headerId": self._header, **state, **self.overrides})

    def _require(self, condition, rule):
        if not condition:
            self.violations.append(f"{self._clock.now:.1f}: {rule}")
        return condition

    def _take_order(self, order):
        key = (order["orderId"], order["orderUpdateId"])
        nodes, edges = order["nodes"], order["edges"]
        same = self._contents.setdefault(key, (nodes, edges)) == (nodes, edges)
        self._require(same, "an orderUpdateId has two contents")
        self._check_graph(nodes, edges)
        if "order" in self.ignores or key == (self.order_id, self.update_id):
            return
        if self.mode != "AUTOMATIC" or self.charging:
            self._reject(order, "it is not available")
        elif key[0] == self.order_id and key[0] not in self._cancelled:
            self._require(key[1] == self.update_id + 1, "an update is out of turn")
            self._require(nodes[0] == self._base_end, "an update is not stitched to the base")
            self._accept(order, [node for node in self.nodes if node["released"]] + nodes[1:])
        elif key[1]:
            # It has restarted or been switched, and the fleet control has yet to hear of it.
            self._reject(order, "it has no such order")
        elif self._require(self._is_idle(), "a new order comes before the last has ended"):
            self._require(nodes[0]["sequenceId"] == 0, "a new order does not start at 0")
            if math.dist(_point(nodes[0]), self.point) > 0.1:
                self._reject(order, "the first node is out of range")
                return
            self.actions = {}
            self._accept(order, nodes[1:])
            self._traverse(nodes[0])

    def _check_graph(self, nodes, edges):
        released = [node["released"] for node in nodes]
        self._require(released[0] and released == sorted(released, reverse=True), "a broken base")
        self._require(len(edges) == len(nodes) - 1, "nodes and edges do not alternate")
        for (start, end), edge in zip(pairwise(nodes), edges, strict=False):
            in_turn = start["sequenceId"] + 1 == edge["sequenceId"] == end["sequenceId"] - 1
            self._require(in_turn and edge["released"] == end["released"], "a broken sequence")
            ends = (None, None) if self.v3 else (start["nodeId"], end["nodeId"])
            self._require((edge.get("startNodeId"), edge.get("endNodeId")) == ends, "wrong ends")

    def _accept(self, order, ahead):
        self.order_id, self.update_id = order["orderId"], order["orderUpdateId"]
        self.nodes = ahead
        self.errors = []
        self._base_end = [node for node in order["nodes"] if node["released"]][-1]

    def _reject(self, order, why):
        self.complain("orderError", "WARNING", why, order["orderId"])

    def complain(self, kind, level, why, about=""):
        references = [{"referenceKey": "id", "referenceValue": about}]
        error = {"errorType": kind, "errorLevel": level, "errorDescription": why}
        self.errors = [*self.errors, error | {"errorReferences": references}]

    def _take_instant_action(self, action):
        kind = action["actionType"]
        if kind in self.ignores:
            return
        self._reported = None
        self.instant_actions.append(action["actionId"])
        if kind in ("startPause", "stopPause"):
            self.paused = kind == "startPause"
        elif kind in ("startCharging", "stopCharging"):
            self.charging = kind == "startCharging"
        elif kind == "cancelOrder":
            self._require(self._running is None, "a pick or a drop is cancelled")
            self._clear_order()
        elif kind == "clearInstantActions":
            self.instant_actions = []
        elif kind == "factsheetRequest" and self.factsheet:
            self._publish("factsheet", self.factsheet)

    def _clear_order(self):
        self._cancelled.add(self.order_id)
        self.nodes = []
        self.driving = False
        self._running = None
        self.actions = {key: was if was in ENDED else "FAILED" for key, was in self.actions.items()}

    def _is_idle(self):
        return not self.nodes and all(status in ENDED for status in self.actions.values())

    def _traverse(self, node):
        self.last = (node["nodeId"], node["sequenceId"])
        for action in node["actions"]:
            self.actions[action["actionId"]] = "RUNNING"
            self._running = [action, 2.0]

    def _tick(self):
        seconds = TICK * self._clock.speed
        self._clock.call_at(self._clock.tick_after(TICK), self._tick)
        self.driving = bool(self.nodes and self.nodes[0]["released"] and not self.paused)
        if self.driving:
            self._drive(seconds)
        elif self._running and not self.paused and "handling" not in self.ignores:
            self._handle(seconds)
        elif self.charging:
            self.level = min(self.level + seconds, self.full_at)
            self.charging = self.level < self.full_at
        self.report()

    def _drive(self, seconds):
        goal, metres = _point(self.nodes[0]), self._speed * seconds
        self.level -= self.drain * seconds
        if math.dist(self.point, goal) > metres:
            self.point = step(self.point, bearing(self.point, goal), metres)
        else:
            self.point = goal
            self._traverse(self.nodes.pop(0))

    def _handle(self, seconds):
        self._running[1] -= seconds
        action, left = self._running
        if left > 0:
            return
        self._running = None
        kind = action["actionType"]
        if self.failing[:1] == [kind] or (kind == "pick") == bool(self.loads):
            self.failing = self.failing[1:]
            self.actions[action["actionId"]] = "FAILED"
            self.complain("handlingError", "WARNING", "the lift is jammed", action["actionId"])
        else:
            self.loads = [{"loadId": action["actionId"]}] if kind == "pick" else []
            self.actions[action["actionId"]] = "FINISHED"
            self.handled.append((kind, self.last[0]))

    def _state(self):
        x, y = self.point
        position = {"x": x, "y": y, "theta": 0.0, "mapId": "local"}
        state = {
            "version": f"{self.settings.version}.0",
            "serialNumber": self.settings.serial,
            "orderId": self.order_id,
            "orderUpdateId": self.update_id,
            "lastNodeId": self.last[0],
            "lastNodeSequenceId": self.last[1],
            "nodeStates": [
                {k: n[k] for k in ("nodeId", "sequenceId", "released")} for n in self.nodes
            ],
            "edgeStates": [],
            "actionStates": [{"actionId": k, "actionStatus": v} for k, v in self.actions.items()],
            "driving": self.driving,
            "paused": self.paused,
            "charges": self.charging,
            "operatingMode": self.mode,
            "errors": self.errors,
            "manufacturer": self.settings.manufacturer,
            "timestamp": "2027-01-04T06:00:00.000Z",
            **({"loads": self.loads} if self.senses_loads else {}),
        }
        if not self.v3:
            return state | {
                "agvPosition": position | {"positionInitialized": True},
                "batteryState": {"batteryCharge": self.level, "charging": self.charging},
                "safetyState": {"eStop": "NONE", "fieldViolation": False},
            }
        ended = [{"actionId": one, "actionStatus": "FINISHED"} for one in self.instant_actions]
        return state | {
            "mobileRobotPosition": position | {"localized": True},
            "powerSupply": {"stateOfCharge": self.level, "charging": self.charging},
            "safetyState": {"activeEmergencyStop": "NONE", "fieldViolation": False},
            "instantActionStates": ended,
        }


_UNEVENTFUL = ("agvPosition", "mobileRobotPosition", "batteryState", "powerSupply")
"""A change in these alone sends no state."""


def _point(node):
    return (node["nodePosition"]["x"], node["nodePosition"]["y"])


def encoded(message):
    return message if isinstance(message, bytes) else json.dumps(message).encode()
