"""Every kind of message against the standard's own schemas, which are not ours to bundle.

Set VDA5050_REPOSITORY to a clone of the standard's repository, with its tags.
"""

import json
import os
import re
import subprocess

import jsonschema
import pytest

from cell_model.plant.robots import VERSIONS
from harness.mqtt import agv_plant

REPOSITORY = os.environ.get("VDA5050_REPOSITORY")

pytestmark = pytest.mark.skipif(not REPOSITORY, reason="VDA5050_REPOSITORY names no clone")

INSTANT_ACTIONS = {"stateRequest", "factsheetRequest", "startPause", "stopPause", "cancelOrder"}
INSTANT_ACTIONS |= {"startCharging", "stopCharging"}


def validator(version, topic):
    command = ["git", "-C", REPOSITORY, "show", f"{version}.0:json_schemas/{topic}.schema"]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    # 3.0's order schema has a comma before a closing brace, and so is not quite JSON.
    schema = json.loads(re.sub(r",(\s*})", r"\1", text))
    return jsonschema.Draft202012Validator(schema, format_checker=jsonschema.FormatChecker())


@pytest.mark.parametrize("version", VERSIONS)
def test_all_that_is_sent_and_the_model_robots_states_are_valid(vda_cell, version):
    plant = agv_plant("mqtt://127.0.0.1", version=version, impellers=5, bolts2=5)
    for mau in plant["floor"]["maus"]:
        mau["battery"] = {"runtime": 3600, "charge_time": 200}
    cell = vda_cell(plant)
    for robot in cell.robots.values():
        robot.level = 5.0
    cell.wait(lambda _: cell.robots["mau1"].driving, "a drive")
    cell.command("halt")
    cell.let_pass(5)
    cell.command("resume")
    cell.wait(lambda _: cell.robots["mau1"].driving, "the drive to go on")
    cell.robots["mau1"].instant_actions += map(str, range(20))
    cell.kill_outright("mau1", 0.1)
    cell.wait(lambda state: state["deliveries"] == 2 and not state["trips"], "the trips")

    exchanged = [one for link in cell.links.values() for one in link.exchanged]
    validators = {name: validator(version, name) for name in ("order", "instantActions", "state")}
    for topic, message in exchanged:
        validators[topic].validate(message)
    nodes = [node for topic, order in exchanged if topic == "order" for node in order["nodes"]]
    actions = [action for _, message in exchanged for action in message.get("actions", ())]
    actions += [action for node in nodes for action in node["actions"]]
    cleared = {"clearInstantActions"} if version == "3.0" else set()
    assert {one["actionType"] for one in actions} == INSTANT_ACTIONS | cleared | {"pick", "drop"}
    assert {node["released"] for node in nodes} == {True, False}
    with pytest.raises(jsonschema.ValidationError):
        validators["order"].validate({"orderId": "no more than this"})
