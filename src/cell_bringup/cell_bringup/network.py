"""Checking the middleware, and choosing a domain, namespace and port that no other cell has."""

import os
import re
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from cell_model import names
from cell_model.errors import InputError, quote
from worker_hmi.api.access import Address

DEFAULT_PORT = 8080
NAMESPACE = "CELL_NAMESPACE"

_DOMAIN = "ROS_DOMAIN_ID"
_MIDDLEWARE = "RMW_IMPLEMENTATION"
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"
_OUR_PROFILES = Path(__file__).with_name("fastdds.xml")
_BARE_PROFILES = (
    '<profiles xmlns="http://www.eprosima.com">'
    '<participant profile_name="cell" is_default_profile="true">'
    "<rtps><defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>"
    "<builtin></builtin></rtps></participant></profiles>"
)
"""For a launch: only UDP, as in `_OUR_PROFILES`, but with the default timing for Nav2's nodes."""
_HIGHEST_DOMAIN = 232
# The UDP ports of higher domains reach into the range that Linux hands out at random.
OWN_DOMAINS = range(42, 102)
_CLAIM = "cobot-cell-domain-"


def chosen_domain() -> int | None:
    """Return the domain that the user has set, if any."""
    text = os.environ.get(_DOMAIN, "").strip()
    if text and not (text.isascii() and text.isdigit() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(
            f"{_DOMAIN} is {quote(text)}. Set it to 0 to {_HIGHEST_DOMAIN}, or unset it."
        )
    return int(text) if text else None


def check_middleware() -> None:
    """Raise InputError if the user has chosen a middleware that this Python's ROS cannot load.

    Call it before importing rclpy, which would end the process.
    """
    wanted = os.environ.get(_MIDDLEWARE, "")
    if wanted and _rclpy_rejects(wanted):
        raise InputError(
            f"{_MIDDLEWARE} is {quote(wanted)}, which the ROS in this Python cannot load. Run "
            f"'unset {_MIDDLEWARE}' to use its default. The ROS from PyPI has Fast DDS only: for "
            "another middleware, install it in ROS 2 Jazzy and build the cell there with colcon."
        )


@cache
def _rclpy_rejects(middleware: str) -> bool:
    # It must be tried: a sourced ROS may list a middleware that the wheels' rclpy cannot use.
    trial = subprocess.run(
        [sys.executable, "-c", "import rclpy; rclpy.get_rmw_implementation_identifier()"],
        env=os.environ | {_MIDDLEWARE: middleware},
        # Not the user's folder, where a file could shadow a module.
        cwd="/",
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    return trial.returncode != 0 and b"RMW implementation" in trial.stderr + trial.stdout


def checked_namespace(text: str) -> str:
    """Return a namespace without its slashes, or raise InputError."""
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name := text.strip("/")) or len(name) > 60:
        raise InputError(
            f"--namespace: {quote(text)} cannot be one. Start with a letter, and use up to 60 "
            "letters, digits and single underscores, as in 'line_2'."
        )
    return name


@contextmanager
def claimed_domain(wanted: int | None, namespace: str = names.NAMESPACE) -> Iterator[int]:
    """Claim a namespace in the wanted domain, or else in the first one without a cell.

    The claim is an abstract socket, so it ends with the process.
    """
    taken = {domain for domain, _ in _running_cells()}
    for domain in sorted(OWN_DOMAINS, key=taken.__contains__) if wanted is None else [wanted]:
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                claim.bind(f"\0{_CLAIM}{domain}/{namespace}")
            except OSError:
                continue
            yield domain
            return
    raise InputError(
        f"Another cell is running as /{namespace} in ROS domain {domain}. Stop it, choose "
        f"another --namespace, or set {_DOMAIN} to another."
    )


def use_domain(domain: int, *, across_hosts: bool = False) -> None:
    """Keep this process and its children in one domain, and by default on this machine."""
    os.environ[_DOMAIN] = str(domain)
    os.environ[_RANGE] = os.environ.get(_RANGE, "SUBNET") if across_hosts else "LOCALHOST"
    os.environ.setdefault(_PROFILES, str(_OUR_PROFILES))


def write_profile(domain: int, folder: Path) -> None:
    """Give the children a Fast DDS profile that suits many processes, unless the user has one.

    Under `LOCALHOST` discovery, Fast DDS contacts only the ports of the first 32 processes, and
    four MAUs with Nav2 have more than that.
    """
    if os.environ.get(_PROFILES, str(_OUR_PROFILES)) != str(_OUR_PROFILES):
        return
    text = _OUR_PROFILES.read_text() if _PROFILES in os.environ else _BARE_PROFILES
    if os.environ.get(_RANGE) == "LOCALHOST":
        ports = (7410 + 250 * domain + 2 * participant for participant in range(32, 120))
        peers = "".join(
            f"<locator><udpv4><address>127.0.0.1</address><port>{port}</port></udpv4></locator>"
            for port in ports
            if port < 2**16
        )
        text = text.replace("</builtin>", f"<initialPeersList>{peers}</initialPeersList></builtin>")
    (profile := folder / "fastdds.xml").write_text(text)
    os.environ[_PROFILES] = str(profile)


def join_running_cell() -> str:
    """Enter the domain of the cell that the user means, and return its namespace.

    A domain or namespace that is not set is taken from the only matching cell on this machine.
    """
    domain = chosen_domain()
    named = os.environ.get(NAMESPACE, "").strip()
    namespace = checked_namespace(named) if named else None
    running = sorted(
        (number, space)
        for number, space in _running_cells()
        if domain in (None, number) and namespace in (None, space)
    )
    if len(running) > 1:
        cells = ", ".join(f"/{space} in ROS domain {number}" for number, space in running)
        raise InputError(
            f"Several cells are running: {cells}. Set {_DOMAIN} or {NAMESPACE} to the one "
            "that you mean."
        )
    if running:
        domain, namespace = running[0]
    # A cell that is not on this machine is found only if the user has opened discovery to it.
    use_domain(domain or 0, across_hosts=not running and _RANGE in os.environ)
    return namespace or names.NAMESPACE


def _running_cells() -> set[tuple[int, str]]:
    sockets = Path("/proc/net/unix").read_text(errors="replace")
    return {(int(n), space) for n, space in re.findall(rf"@{_CLAIM}(\d+)/(\w+)", sockets)}


def usable_port(address: Address, wanted: int | None) -> int:
    """Return the wanted port, or raise InputError. For None, the default or any free one.

    While this process lives, the system gives that port to no other socket by chance. The web
    node needs seconds to start, in which Gazebo and every client ask for ports.
    """
    if wanted is None:
        with suppress(InputError):
            return usable_port(address, DEFAULT_PORT)
    with address.listen(wanted or 0) as probe:
        family, place = probe.family, probe.getsockname()
    with socket.socket(family) as holder, suppress(OSError):
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(place)
        holder.detach()
    return int(place[1])
