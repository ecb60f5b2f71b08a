"""The pump shop on three hosts, which are network namespaces joined by a faulty switch.

The process must be root in namespaces of its own, as `ISOLATED` makes it. It is the HMI's host.
"""

import fcntl
import heapq
import os
import select
import struct
import subprocess
import threading
import time
from collections import Counter
from contextlib import suppress

from campaign.live import Campaign
from harness.live_cell import CELL, wait_until
from harness.plants import PUMP_PLANT

ISOLATED = ("unshare", "--map-root-user", "--net", "--mount")
HOSTS = ("hmi", "cell", "maus")

_TUNSETIFF, _TAP_WITHOUT_HEADER = 0x400454CA, 0x1002
_LONGEST_DELAY = 0.2


class Switch:
    """Loses the share `loss` of all frames, and delays and repeats a fifth as many."""

    def __init__(self, dice, loss):
        self._dice, self._loss = dice, loss
        self.cut_off, self.frames = None, Counter()
        self._ports = {}
        for host in HOSTS:
            port = os.open("/dev/net/tun", os.O_RDWR)
            fcntl.ioctl(port, _TUNSETIFF, struct.pack("16sH", host.encode(), _TAP_WITHOUT_HEADER))
            self._ports[port] = host
        self._addresses, self._held = {}, []
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        while True:
            wait = max(0.0, self._held[0][0] - time.monotonic()) if self._held else None
            for port in select.select(self._ports, [], [], wait)[0]:
                with suppress(OSError):  # A host that is not up yet, or no longer.
                    self._forward(port, os.read(port, 65536))
            while self._held and self._held[0][0] <= time.monotonic():
                with suppress(OSError):
                    os.write(*heapq.heappop(self._held)[1:])

    def _forward(self, source, frame):
        self._addresses[frame[6:12]] = source
        known = self._addresses.get(frame[:6])
        for port in [known] if known else self._ports.keys() - {source}:
            if self.cut_off in (self._ports[source], self._ports[port]):
                continue
            weights = (self._loss, self._loss / 5, self._loss / 5, 1 - 1.4 * self._loss)
            (fate,) = self._dice.choices(("lost", "late", "repeated", "passed"), weights)
            self.frames[fate] += 1
            late = self._dice.uniform(0, _LONGEST_DELAY)
            for delay in {"late": [late], "repeated": [0, late], "passed": [0]}.get(fate, ()):
                heapq.heappush(self._held, (time.monotonic() + delay, port, frame))


class SpreadCampaign(Campaign):
    def __init__(self, folder, seed, *, loss, **options):
        super().__init__(folder, seed, **options)
        self.switch = Switch(type(self.random)(seed), loss)
        self._holders, self._enter = [], {}
        for number, host in enumerate(HOSTS, start=1):
            self._enter[host] = self._make_host(host) if number > 1 else []
            # Fast DDS would otherwise find the others in shared memory.
            script = (
                f"mount -t tmpfs none /dev/shm; ip link set lo up; ip link set {host} up; "
                f"ip address add 192.0.2.{number}/24 dev {host}; ip route add default dev {host}"
            )
            subprocess.run([*self._enter[host], "sh", "-ec", script], check=True)

    def _make_host(self, host):
        command = ["unshare", "--net", "--mount", "sh", "-c", "echo; exec cat"]
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._holders.append(holder)
        holder.stdout.readline()
        subprocess.run(["ip", "link", "set", host, "netns", str(holder.pid)], check=True)
        return ["nsenter", f"--target={holder.pid}", "--net", "--mount"]

    def start(self):
        for host, verb, *words in (
            ("cell", "run", "--external=web,benches,mau1,mau2"),
            ("maus", "join", "mau1", "mau2"),
            ("hmi", "join", "web", "benches", "--port=0"),
        ):
            state = self.folder / ("state" if host == "cell" else host)
            command = [CELL, verb, PUMP_PLANT, *words, f"--state={state}", f"--speed={self.speed}"]
            cell = self.spawn(
                [*self._enter[host], *command], state, ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET"
            )
        return cell.wait_for_address()

    def partition(self, host, seconds):
        """Cut a host off. Return the wall seconds until it is back, and until new work is done."""
        self.switch.cut_off, self.faults = host, self.faults + 1
        time.sleep(seconds)
        stale = self.load.evidence.last
        self.switch.cut_off, healed = None, time.monotonic()

        def wait(condition, what):
            def met():
                self.load.check()
                state = self.load.evidence.last
                return condition(state) and state

            return wait_until(met, f"{what} after {host} was cut off", 180)

        back = wait(lambda s: s["time"] > stale["time"] and not s["unavailable"], "every node")
        took = time.monotonic() - healed
        wait(lambda state: state["counts"]["done"] > back["counts"]["done"], "an order")
        wait(lambda state: state["deliveries"] > back["deliveries"], "a delivery")
        return took, time.monotonic() - healed

    def close(self):
        super().close()
        for holder in self._holders:
            holder.communicate()
