"""The messages that the fleet control sends, in each version's spelling."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timezone
from itertools import pairwise
from typing import Any, NamedTuple

from cell_model.plant.geometry import Point
from cell_model.plant.robots import Vda5050
from cell_model.state.supply import StepAction
from mau_fleet.driver.handling import Handling
from mau_fleet.vda5050.reports import Factsheet

Json = dict[str, Any]

_TEXT_PARAMETERS = ("lhd", "loadId", "loadType", "side", "stationName", "stationType")
"""Those that the standard defines as strings."""


class Node(NamedTuple):
    """A node of an order."""

    id: str
    point: Point
    actions: tuple[Json, ...] = ()


def header(settings: Vda5050, header_id: int, unix_time: float) -> Json:
    """Return the fields that every message starts with."""
    time = datetime.fromtimestamp(unix_time, timezone.utc)
    return {
        "headerId": header_id % 2**32,
        "timestamp": time.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
        "version": f"{settings.version}.0",
        "manufacturer": settings.manufacturer,
        "serialNumber": settings.serial,
    }


def graph(settings: Vda5050, first: int, base: Sequence[Node], horizon: Sequence[Node]) -> Json:
    """Return the nodes and edges of an order, from the order's node number `first` on."""
    nodes = [
        {
            "nodeId": node.id,
            "sequenceId": 2 * (first + index),
            "released": index < len(base),
            "nodePosition": {"x": node.point[0], "y": node.point[1], "mapId": settings.map},
            "actions": list(node.actions),
        }
        for index, node in enumerate((*base, *horizon))
    ]
    return {"nodes": nodes, "edges": [_edge(settings, *ends) for ends in pairwise(nodes)]}


def instant_action(settings: Vda5050, action_type: str, action_id: str) -> Json:
    """Return the content of an `instantActions` message with one action."""
    action = {"actionType": action_type, "actionId": action_id, "blockingType": "NONE"}
    if settings.version != "2.0":
        return {"actions": [action]}
    # 2.0's schema calls the type `actionName`, unlike its text, and some 2.0 robots still read
    # the list under its name in 1.1.
    actions = [action | {"actionName": action_type}]
    return {"actions": actions, "instantActions": actions}


def handling_action(settings: Vda5050, handling: Handling, factsheet: Factsheet) -> Json:
    """Return a `pick` or a `drop`. It names the station and the load, if the robot takes those."""
    step = handling.step
    action_type = "pick" if handling.loads else "drop"
    types = factsheet.parameter_types(action_type)
    empty = step.action in (StepAction.LOAD_EMPTY, StepAction.UNLOAD_EMPTY)
    own = {"stationName": step.place, "loadId": f"{step.subject}.empty" if empty else step.subject}
    taken = {key: text for key, text in own.items() if types is None or key in types}
    parameters = [
        {"key": key, "value": _value(key, text, (types or {}).get(key))}
        for key, text in (taken | settings.parameters).items()
        if text is not None
    ]
    return {
        "actionType": action_type,
        "actionId": handling.id,
        "blockingType": "HARD",
        "actionParameters": parameters,
    }


def _edge(settings: Vda5050, start: Json, end: Json) -> Json:
    edge = {
        "edgeId": f"{start['nodeId']}-{end['nodeId']}",
        "sequenceId": start["sequenceId"] + 1,
        "released": end["released"],
        "actions": [],
    }
    ends = {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"]}
    return edge | ends if settings.major == 2 else edge


def _value(key: str, text: str, stated_type: str | None) -> object:
    """Return a parameter as the number or the truth value that it spells, unless it is text."""
    if stated_type == "STRING" or (not stated_type and key in _TEXT_PARAMETERS):
        return text
    with suppress(ValueError, RecursionError, OverflowError):
        value = json.loads(text)
        if isinstance(value, int | float) and math.isfinite(value):
            return value
    return text
