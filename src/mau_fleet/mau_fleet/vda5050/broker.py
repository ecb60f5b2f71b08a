"""The connection to an MQTT broker."""

import os
import ssl
import sys
import uuid
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from cell_model.plant.robots import Vda5050

_KEEP_ALIVE = 10
_MOST_UNREAD = 1000

_HEARD = {"connection": 1, "state": 0, "factsheet": 0, "visualization": 0}
"""The robot's topics, each with the standard's quality of service."""


class Message(NamedTuple):
    """A message that has come. One that is `retained` may be of any age."""

    topic: str
    payload: bytes
    retained: bool = False


class Broker(Protocol):
    """Carries one robot's messages, and may lose any. No method blocks."""

    trouble: str | None
    """Why there is no connection, if there is none."""

    def send(self, topic: str, payload: bytes) -> None:
        """Publish a message."""

    def receive(self) -> list[Message]:
        """Return what has come since the last call."""

    def listen(self, topics: str) -> None:
        """Also receive what matches a topic filter, while this connection lasts."""

    def close(self) -> None:
        """Send what is queued, and disconnect."""


class MqttBroker:
    """A `Broker` that connects again and again. `on_news` is called from another thread."""

    def __init__(self, settings: Vda5050, on_news: Callable[[], None]) -> None:
        self._settings = settings
        self._on_news = on_news
        self._inbox: deque[Message] = deque(maxlen=_MOST_UNREAD)
        self._client: Any = None
        self._refusal: str | None = None
        self.trouble: str | None = f"it is connecting to {settings.broker}"
        try:
            self._client = self._connect()
        except ImportError:
            self.trouble = "it needs an MQTT client. Run: pip install 'paho-mqtt>=2.1'"
        except ValueError as error:
            self.trouble = str(error)

    def send(self, topic: str, payload: bytes) -> None:
        if self.trouble is None:
            self._client.publish(topic, payload)

    def receive(self) -> list[Message]:
        return [self._inbox.popleft() for _ in range(len(self._inbox))]

    def listen(self, topics: str) -> None:
        if self.trouble is None:
            self._client.subscribe(topics)

    def close(self) -> None:
        if self._client:
            self._on_news = lambda: None
            self._client.disconnect()
            self._client.loop_stop()

    def _connect(self) -> Any:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        settings = self._settings
        client = Client(CallbackAPIVersion.VERSION2, f"cobot-cell-{uuid.uuid4().hex[:12]}")
        if settings.username:
            if (password := os.environ.get(settings.password_variable)) is None:
                raise ValueError(
                    f"it has no password for the broker. Set {settings.password_variable} in the "
                    "environment, and start the cell again"
                )
            client.username_pw_set(settings.username, password)
        if settings.uses_tls:
            client.tls_set_context(_tls_context(settings))
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.reconnect_delay_set(1, 2)
        client.connect_async(*settings.address, _KEEP_ALIVE)
        client.loop_start()
        return client

    def _on_connect(self, client: Any, _: object, flags: object, answer: Any, *__: object) -> None:
        self._refusal = f"has refused the login ({answer})" if answer.is_failure else None
        if not self._refusal:
            prefix = self._settings.topic
            client.subscribe([(f"{prefix}/{name}", qos) for name, qos in _HEARD.items()])

    def _on_subscribe(self, _: object, __: object, mid: int, answers: Any, *___: object) -> None:
        if len(answers) < len(_HEARD):
            return
        # A robot can be driven without the topics after these two.
        if any(answer.is_failure for answer in answers[:2]):
            self._set_trouble(f"lets it read nothing under {self._settings.topic}")
        else:
            self._set_trouble(None)

    def _on_connect_fail(self, *_: object) -> None:
        # paho passes no reason, but calls this while it handles the error.
        error = sys.exc_info()[1]
        if isinstance(error, ssl.SSLCertVerificationError):
            self._set_trouble(f"is not trusted ({error.verify_message}). Check 'ca_file'")
        else:
            self._set_trouble(f"cannot be reached ({getattr(error, 'strerror', None) or error})")

    def _on_disconnect(self, *_: object) -> None:
        self._set_trouble(self._refusal or "has closed the connection")

    def _on_message(self, _: object, __: object, message: Any) -> None:
        self._inbox.append(Message(message.topic, message.payload, message.retain))
        self._on_news()

    def _set_trouble(self, trouble: str | None) -> None:
        self.trouble = trouble and f"the broker {self._settings.broker} {trouble}"
        self._on_news()


def _tls_context(settings: Vda5050) -> ssl.SSLContext:
    """Return a context that checks the broker's certificate and name, or raise ValueError."""
    key = "ca_file"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.certificate_file:
            key = "certificate_file or key_file"
            # Without a password, OpenSSL would ask for one on the terminal.
            context.load_cert_chain(settings.certificate_file, settings.key_file, password="")
    except OSError as error:
        raise ValueError(
            f"its {key} cannot be read ({error.strerror}). Name a PEM file without a passphrase, "
            "and start the cell again"
        ) from None
    return context
