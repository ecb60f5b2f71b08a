"""What the driver says of a real Mosquitto that it cannot use."""

import sys
from contextlib import closing

import pytest

from cell_model.plant.robots import Vda5050
from harness.live_cell import wait_until
from harness.mqtt import Mosquitto, self_signed
from mau_fleet.vda5050.broker import MqttBroker


def trouble_with(words, **settings):
    robot = Vda5050(manufacturer="Acme", serial="001", **settings)
    with closing(MqttBroker(robot, lambda: None)) as broker:
        return wait_until(lambda: words in (broker.trouble or "") and broker.trouble, words, 20)


def test_a_wrong_login_certificate_or_address_is_named(programs, tmp_path, monkeypatch):
    mosquitto = programs(Mosquitto(tmp_path, login=("cell", "right")))
    given = {"broker": mosquitto.url, "username": "cell", "ca_file": str(mosquitto.certificate)}
    monkeypatch.delenv("CELL_MQTT_PASSWORD", raising=False)
    assert trouble_with("Set CELL_MQTT_PASSWORD", **given)
    monkeypatch.setenv("CELL_MQTT_PASSWORD", "mistaken")
    assert "mistaken" not in trouble_with("has refused the login", **given)
    stranger, _ = self_signed(tmp_path, "stranger")
    assert trouble_with("is not trusted", **given | {"ca_file": str(stranger)})
    assert trouble_with("ca_file cannot be read", **given | {"ca_file": str(tmp_path / "none")})
    mosquitto.kill()
    assert trouble_with("cannot be reached (Connection refused)", **given)


@pytest.mark.parametrize("absent", ["paho.mqtt.client", "paho.mqtt.enums"])
def test_a_missing_or_old_mqtt_client_is_named(monkeypatch, absent):
    monkeypatch.setitem(sys.modules, absent, None)
    assert trouble_with("pip install 'paho-mqtt>=2.1'", broker="mqtt://127.0.0.1:1")
