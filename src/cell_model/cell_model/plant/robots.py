"""How the cell reaches a robot that it does not simulate: by VDA 5050, or by the robot's Nav2."""

import re
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from cell_model.errors import quote
from cell_model.plant.fields import Id, Section

VERSIONS = ("2.0", "2.1", "3.0")
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_ROS_NAME = r"[A-Za-z](_?[A-Za-z0-9])*"


def _check_broker(text: str) -> str:
    if "@" in text:
        # The address is not quoted, since the error may go to a log.
        raise ValueError(
            "the address holds a login. Give the name as 'username', and put the password in the "
            "environment variable CELL_MQTT_PASSWORD."
        )
    try:
        address = urlsplit(text)
        (address.hostname or "").encode("idna")
        extras = address.path.strip("/") or address.query or address.fragment or " " in text
        usable = address.scheme in _PORTS and address.hostname and address.port != 0 and not extras
    except ValueError:
        usable = False
    if not usable:
        raise ValueError(
            f"{quote(text)} is no broker's address. Write mqtt://HOST:1883 or, for TLS, "
            "mqtts://HOST:8883."
        )
    return text


def _check_version(text: str) -> str:
    if (short := text.removesuffix(".0") if text.count(".") == 2 else text) not in VERSIONS:
        raise ValueError(f"{quote(text)} is not supported. Write one of {', '.join(VERSIONS)}.")
    return short


def _check_topic_level(text: str) -> str:
    if found := re.search(r"[/+#$]", text):
        raise ValueError(
            f"{quote(text)} cannot be part of an MQTT topic. Remove the {quote(found[0])}."
        )
    return text


def _check_interface(text: str) -> str:
    for level in text.split("/"):
        _check_topic_level(level)
    return text


def _check_variable(text: str) -> str:
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", text):
        raise ValueError(
            "the name of an environment variable belongs here, and not the password. Write one in "
            "capitals, such as CELL_MQTT_PASSWORD."
        )
    return text


def _check_absolute(text: str) -> str:
    if not Path(text).is_absolute() or not text.isprintable():
        raise ValueError(f"{quote(text)} is no full path. Write it from the first '/' on.")
    return text


def _check_graph_name(text: str) -> str:
    if not re.fullmatch(rf"/?{_ROS_NAME}(/{_ROS_NAME})*", text):
        raise ValueError(f"{quote(text)} cannot be a ROS name. Write one such as /robot1/cmd_vel.")
    return text


def _check_namespace(text: str) -> str:
    inner = text.strip("/")
    return f"/{_check_graph_name(inner)}" if inner else "/"


_TopicLevel = Annotated[Id, AfterValidator(_check_topic_level)]
_File = Annotated[str, AfterValidator(_check_absolute)]
GraphName = Annotated[str, AfterValidator(_check_graph_name)]
_Frame = Annotated[Id, AfterValidator(lambda name: name.removeprefix("/"))]
_Tolerance = Annotated[float, Field(ge=0.01, le=1)]


class Vda5050(Section):
    """A robot that takes its orders over MQTT. `parameters` are added to each pick and drop.

    It counts as lost once it has an order and is `silence` wall seconds without a state, and as
    being at a place within `tolerance` metres.
    """

    broker: Annotated[str, AfterValidator(_check_broker)]
    manufacturer: _TopicLevel
    serial: _TopicLevel
    version: Annotated[str, AfterValidator(_check_version)] = "2.0"
    interface: Annotated[Id, AfterValidator(_check_interface)] | None = None
    map: Id = "local"
    parameters: dict[Id, str | None] = Field(default_factory=dict)
    username: Id | None = None
    password_variable: Annotated[str, AfterValidator(_check_variable)] = "CELL_MQTT_PASSWORD"
    ca_file: _File | None = None
    certificate_file: _File | None = None
    key_file: _File | None = None
    silence: Annotated[float, Field(ge=3, le=3600)] = 10.0
    tolerance: _Tolerance = 0.3

    @model_validator(mode="after")
    def _check_tls(self) -> "Vda5050":
        if (self.ca_file or self.certificate_file) and not self.uses_tls:
            raise ValueError("certificates need TLS. Start the broker's address with mqtts://.")
        if self.key_file and not self.certificate_file:
            raise ValueError("the key has no certificate. Add 'certificate_file'.")
        return self

    @property
    def uses_tls(self) -> bool:
        """Whether the connection to the broker is encrypted."""
        return urlsplit(self.broker).scheme == "mqtts"

    @property
    def address(self) -> tuple[str, int]:
        """The broker's host and port."""
        parts = urlsplit(self.broker)
        return parts.hostname or "", parts.port or _PORTS[parts.scheme]

    @property
    def major(self) -> int:
        """The standard's major version."""
        return int(self.version[0])

    @property
    def topic(self) -> str:
        """The levels that all of the robot's topics start with."""
        interface = self.interface or ("uagv" if self.major == 2 else "vda5050")
        return f"{interface}/v{self.major}/{self.manufacturer}/{self.serial}"


class Nav2(Section):
    """A robot whose Nav2 someone else starts, by default in the namespace /cell/<id>.

    It counts as being at a place within `tolerance` metres. `docks` gives, by place, a dock of
    Nav2's docking server. `load_action` names a `HandleLoad` action.
    """

    namespace: Annotated[str, AfterValidator(_check_namespace)] | None = None
    map_frame: _Frame = "map"
    base_frame: _Frame = "base_link"
    tf: GraphName = "tf"
    cmd_vel: GraphName = "cmd_vel"
    twist_stamped: bool | None = None
    tolerance: _Tolerance = 0.3
    docks: dict[Id, Id] = Field(default_factory=dict)
    load_action: GraphName | None = None
