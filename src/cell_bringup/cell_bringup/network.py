"""Choosing a ROS domain and a port that no other cell on this machine has."""

import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cell_model.errors import InputError, quote
from worker_hmi.access import Address

DEFAULT_PORT = 8080

_DOMAIN = "ROS_DOMAIN_ID"
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"
_HIGHEST_DOMAIN = 232
# The UDP ports of higher domains reach into the range that Linux hands out at random.
_OWN_DOMAINS = range(42, 102)
_CLAIM = "cobot-cell-domain-"


def chosen_domain() -> int | None:
    """Return the domain that the user has set, if any."""
    text = os.environ.get(_DOMAIN, "").strip()
    if text and not (text.isascii() and text.isdigit() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(
            f"{_DOMAIN} is {quote(text)}. Set it to 0 to {_HIGHEST_DOMAIN}, or unset it."
        )
    return int(text) if text else None


@contextmanager
def claimed_domain(wanted: int | None) -> Iterator[int]:
    """Hold the wanted domain, or else the first free one. Two cells in one would share a clock.

    The claim is a socket name without a file, so it ends with the process.
    """
    for domain in _OWN_DOMAINS if wanted is None else [wanted]:
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                claim.bind(f"\0{_CLAIM}{domain}")
            except OSError:
                continue
            yield domain
            return
    raise InputError(
        f"Another cell is running in ROS domain {domain}. Stop it, or set {_DOMAIN} to another."
    )


def use_domain(domain: int) -> None:
    """Keep this process and its children in one domain, and on this machine."""
    os.environ[_DOMAIN] = str(domain)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    profiles = Path(__file__).with_name("fastdds.xml")
    os.environ.setdefault(_PROFILES, str(profiles))


def widen_local_discovery(domain: int, folder: Path) -> None:
    """Let more than 32 processes find each other under `LOCALHOST` discovery.

    There, Fast DDS calls only on the ports of the first 32, and four MAUs with Nav2 are more.
    """
    local = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
    if local and _PROFILES not in os.environ:
        ports = (7410 + 250 * domain + 2 * participant for participant in range(32, 120))
        peers = "".join(
            f"<locator><udpv4><address>127.0.0.1</address><port>{port}</port></udpv4></locator>"
            for port in ports
            if port < 2**16
        )
        profile = folder / "fastdds.xml"
        profile.write_text(
            '<profiles xmlns="http://www.eprosima.com">'
            '<participant profile_name="cell" is_default_profile="true"><rtps><builtin>'
            f"<initialPeersList>{peers}</initialPeersList>"
            "</builtin></rtps></participant></profiles>"
        )
        os.environ[_PROFILES] = str(profile)


def join_running_cell() -> None:
    """Enter the domain that the user has set, or else that of the one cell running here."""
    sockets = Path("/proc/net/unix").read_text(errors="replace")
    running = sorted({int(domain) for domain in re.findall(rf"@{_CLAIM}(\d+)", sockets)})
    domain = chosen_domain()
    if domain is None and len(running) > 1:
        raise InputError(
            f"Cells are running in the ROS domains {', '.join(map(str, running))}. "
            f"Set {_DOMAIN} to the one that you mean."
        )
    if domain is None and running:
        domain = running[0]
    # A cell that is not on this machine is found only if the user has opened discovery to it.
    if domain in running or "ROS_AUTOMATIC_DISCOVERY_RANGE" not in os.environ:
        use_domain(domain or 0)


def usable_port(address: Address, wanted: int | None) -> int:
    """Return the wanted port if it is free. For none, return the default or else any."""
    if wanted is None:
        with suppress(InputError):
            return usable_port(address, DEFAULT_PORT)
    with address.listen(wanted or 0) as probe:
        return int(probe.getsockname()[1])
