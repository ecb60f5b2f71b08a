"""A Mosquitto of the test's own on loopback, and Siemens' virtual AGVs."""

import getpass
import json
import os
import shutil
import socket
import subprocess
from contextlib import suppress

from harness.live_cell import wait_until
from harness.plants import ROOT, pump_plant

AGV = ROOT / "tests" / "agv"
MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")


def missing():
    """Say what is not installed, if anything."""
    if MOSQUITTO is None:
        return "there is no mosquitto; install it"
    if not (shutil.which("node") and (AGV / "node_modules" / "vda-5050-lib").is_dir()):
        return "the virtual AGVs are not installed; with Node.js and npm, run 'make agvs'"
    return None


def agv_plant(broker, agvs=("mau1", "mau2"), version="2.0", **box_quantities):
    """The pump shop, in which the named MAUs are AGVs that carry one load."""
    plant = pump_plant(**box_quantities)
    for mau in plant["floor"]["maus"]:
        if mau["id"] in agvs:
            mau["spare_shelf"] = False
            mau["vda5050"] = {
                "broker": broker,
                "manufacturer": "Acme",
                "serial": f"00{mau['id'][-1]}",
                "version": version,
                "parameters": {"stationType": "floor", "loadType": "EPAL", "duration": 2},
            }
    return plant


class Program:
    """A process that can be killed and started again, and whose output is kept."""

    def __init__(self, command, log):
        self._command = list(map(str, command))
        self._log = log
        self.start()

    def start(self):
        with self._log.open("a") as output:
            self.process = subprocess.Popen(self._command, stdout=output, stderr=output)

    def kill(self):
        self.process.kill()
        self.process.wait()

    close = kill

    @property
    def output(self):
        return self._log.read_text()


class Mosquitto(Program):
    """With a `login` of name and password, it takes only that, and only over TLS."""

    def __init__(self, folder, login=None):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"{'mqtts' if login else 'mqtt'}://127.0.0.1:{self.port}"
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1"]
        lines += ["set_tcp_nodelay true", f"allow_anonymous {'false' if login else 'true'}"]
        if login:
            self.certificate, key = self_signed(folder, "broker")
            passwords = folder / "passwords"
            subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, *login], check=True)
            lines += [
                f"certfile {self.certificate}",
                f"keyfile {key}",
                f"password_file {passwords}",
            ]
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        super().__init__([MOSQUITTO, "-c", folder / "mosquitto.conf"], folder / "mosquitto.log")

    def start(self):
        def listens():
            assert self.process.poll() is None, self.output
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return True
            return False

        super().start()
        wait_until(listens, "Mosquitto")


def self_signed(folder, name):
    """Return the files of a certificate for 127.0.0.1, and of its key."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = ["openssl", *options.split(), *names, "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


class VirtualAgv(Program):
    """The robot of one of a plant's MAUs, `speed` times as fast as real time."""

    def __init__(self, folder, mau, speed, **options):
        link = mau["vda5050"]
        options["adapter"] = {"timeLapse": speed, "tickRate": 50, **options.get("adapter", {})}
        self._body = folder / f"{mau['id']}.body.json"
        options["body"] = str(self._body)
        given = (link["broker"], link["manufacturer"], link["serial"], *mau["home"])
        command = ["node", AGV / "agv.js", *given, json.dumps(options)]
        super().__init__(command, folder / f"{mau['id']}.agv.log")

    @property
    def handled(self):
        """Each pick and drop that it has finished, with the place."""
        if not self._body.exists():
            return []
        return list(map(tuple, json.loads(self._body.read_text())["handled"]))
