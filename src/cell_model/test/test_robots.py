"""The keys by which a plant names a real robot."""

from pathlib import Path

import pytest

from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant

PUMPS = (Path(__file__).parents[3] / "examples" / "pump_cell" / "plant.yaml").read_text()
AGV = "broker: 'mqtt://127.0.0.1', manufacturer: Acme, serial: 001"


def maus(first, second="speed: 0.8"):
    text = PUMPS.replace("[4, 8.6], speed: 0.8", f"[4, 8.6], {first}")
    text = text.replace("[4, 1.4], speed: 0.8", f"[4, 1.4], {second}")
    return read_plant(Path("plant.yaml"), text).plant.maus


@pytest.mark.parametrize(
    ("more", "topic"),
    [
        ("version: 2.0", "uagv/v2/Acme/001"),
        ("version: 2.1.0", "uagv/v2/Acme/001"),
        ("version: '3.0'", "vda5050/v3/Acme/001"),
        ("interface: plant/hall1", "plant/hall1/v2/Acme/001"),
    ],
)
def test_the_topic_is_the_standards_for_the_version(more, topic):
    robot, simulated = maus(f"vda5050: {{{AGV}, {more}}}")
    assert (robot.vda5050.topic, robot.vda5050.address) == (topic, ("127.0.0.1", 1883))
    assert (robot.is_simulated, simulated.is_simulated) == (False, True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"vda5050: {{{AGV}, version: 1.1}}", "version: '1.1' is not supported. Write one of 2.0"),
        (f"vda5050: {{{AGV}/x}}", "serial: '001/x' cannot be part of an MQTT topic"),
        (f"vda5050: {{{AGV}+}}", "Remove the '+'"),
        (f"vda5050: {{{AGV}, interface: 'a/#'}}", "Remove the '#'"),
        (f"vda5050: {{{AGV.replace('mqtt', 'http')}}}", "is no broker's address"),
        (f"vda5050: {{{AGV.replace('.1', '.1:99999')}}}", "is no broker's address"),
        (f"vda5050: {{{AGV.replace('//', '//me:s3cret@')}}}", "the address holds a login"),
        (f"vda5050: {{{AGV}, password: s3cret}}", "password_variable"),
        (f"vda5050: {{{AGV}, password_variable: s3cret}}", "and not the password"),
        (f"vda5050: {{{AGV}, ca_file: /ca.pem}}", "certificates need TLS"),
        (f"vda5050: {{{AGV}, ca_file: ca.pem}}", "is no full path"),
        (f"vda5050: {{{AGV}}}, nav2: {{}}", "Keep one of them"),
        ("nav2: {namespace: my robot}", "cannot be a ROS name"),
        ("nav2: {docks: {kiting: one}}", "'kitting'"),
        ("radius: 1.2", "2.6 m or more from every other lane"),
    ],
)
def test_a_mistake_is_named_and_no_password_is_repeated(keys, words):
    with pytest.raises(InputError) as raised:
        maus(keys)
    assert words in str(raised.value)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize("keys", [f"vda5050: {{{AGV}}}", "nav2: {namespace: /}"])
def test_two_maus_cannot_be_one_robot(keys):
    with pytest.raises(InputError, match="the robot of 'mau1' already"):
        maus(keys, keys)
