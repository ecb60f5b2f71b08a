"""Where the pages are served, and the tokens that open them to other machines."""

import errno
import hmac
import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote as escaped

from cell_model.errors import InputError, quote
from cell_runtime.storage.durable import write_durably

LOOPBACK = "127.0.0.1"
# The roles, beside one for each worker.
LEAD = "lead"
MONITOR = "monitor"

KEY_FILE = "access.key"
_KEY_BYTES = 32


def worker_role(worker: str) -> str:
    """Return the role that opens one worker's page."""
    return f"worker:{worker}"


def worker_page(worker: str) -> str:
    """Return the path of a worker's page."""
    return f"/worker/{escaped(worker, safe='')}"


@dataclass(frozen=True)
class Address:
    """What the server listens on, and the names by which a proxy or the shop's DNS knows it."""

    host: str = LOOPBACK
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            ipaddress.ip_address(self.host)
        except ValueError:
            raise InputError(
                f"--host: {quote(self.host)} is no IP address. Give one of this machine's, or "
                "0.0.0.0 for all, and any name with --allow-host."
            ) from None
        for name in self.names:
            if not re.fullmatch(r"[A-Za-z0-9._-]+", name):
                raise InputError(f"--allow-host: {quote(name)} is no name. Give it without a port.")

    @property
    def needs_token(self) -> bool:
        """Whether requests may come from another machine, directly or through a proxy."""
        return bool(self.names) or not ipaddress.ip_address(self.host).is_loopback

    def url(self, port: int) -> str:
        """Return the address to type into a browser."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        if ipaddress.ip_address(self.host).is_unspecified:
            host = self.names[0] if self.names else socket.gethostname()
        return f"http://{host}:{port}"

    def listen(self, port: int) -> socket.socket:
        """Return a socket that listens here, or raise InputError."""
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            return socket.create_server((self.host, port), family=family)
        except OverflowError:
            raise InputError(f"There is no port {port}. Choose one from 1024 to 65535.") from None
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                fix = "is in use. Stop the program that holds it, or choose another with --port."
            elif error.errno == errno.EACCES:
                fix = "is closed to this user. Choose one above 1023 with --port."
            else:
                fix = f"cannot be opened on {self.host}. Give --host an address of this machine."
            raise InputError(f"Port {port} {fix}") from None

    def is_own(self, name: str, reached_at: str) -> bool:
        """Return whether a request's host names this server, which it reached at an address."""
        own = {"localhost", LOOPBACK, "::1", reached_at, *self.names}
        if self.needs_token:
            own |= {socket.gethostname(), f"{socket.gethostname()}.local"}
        return name.strip("[]") in {known.lower() for known in own}


class Tokens:
    """Each role's token, derived from one key in the state folder."""

    def __init__(self, state: Path) -> None:
        self._file = state / KEY_FILE

    def of(self, role: str) -> str:
        """Return a role's token. The key is read each time, so a new one applies at once."""
        try:
            key = self._file.read_bytes()
        except OSError:
            key = b""
        key = key if len(key) == _KEY_BYTES else self.renew()
        return hmac.new(key, role.encode(errors="replace"), "sha256").hexdigest()[:32]

    def renew(self) -> bytes:
        """Make a new key, which revokes every token that has been given out."""
        key = secrets.token_bytes(_KEY_BYTES)
        write_durably(self._file, key, 0o600)
        return key
