"""Running the nodes of the embedded cell as child processes."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from cell_bringup.nodes import NodeSpec
from cell_bringup.restarts import RestartPolicy
from cell_bringup.shared_memory import remove_dead_segments
from cell_bringup.state_folder import LOGS
from cell_model import names

MAX_LOG_BYTES = 5_000_000
"""The size at which a log is rotated."""

_LOG_TAIL = 2000
_STOP_TIMEOUT = 5.0
_PR_SET_PDEATHSIG = 1


class NodeLog:
    """Drains a pipe to a file of bounded size. A full disk loses lines, but not `last_line`."""

    def __init__(self, file: Path, pipe: IO[bytes]) -> None:
        self._file = file
        self._tail = b""
        self._thread = threading.Thread(target=self._drain, args=[pipe], daemon=True)
        self._thread.start()

    def last_line(self) -> str:
        """Return the last line of a process that has ended."""
        self._thread.join(1.0)
        return self._tail.decode(errors="replace").strip().rpartition("\n")[2]

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 65536):
                self._tail = (self._tail + chunk)[-_LOG_TAIL:]
                with suppress(OSError), self._file.open("ab") as log:
                    log.write(chunk)
                    if log.tell() > MAX_LOG_BYTES:
                        self._file.replace(self._file.with_suffix(".old"))


class NodeProcess:
    """One node's process, its log and its restart policy."""

    def __init__(self, spec: NodeSpec, logs: Path) -> None:
        self.spec = spec
        self._logs = logs
        self.restart_policy = RestartPolicy(spec.name, is_device=spec.is_device)
        self.restart_at: float | None = None
        """The steady clock's time at which it is started again, while it is dead."""
        self.start()

    def start(self) -> None:
        """Start the process, in a session of its own so that Ctrl-C reaches the launcher alone."""
        spec = self.spec
        command = [sys.executable, "-m", spec.module, "--ros-args", "--disable-external-lib-logs"]
        own = {"__node": spec.name, "__ns": f"/{spec.namespace}"}
        for old, new in (own | names.remappings(spec.namespace)).items():
            command += ["-r", f"{old}:={new}"]
        for name, value in spec.parameters.items():
            command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Not the user's folder, where a file could shadow a module.
            cwd=self._logs,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            preexec_fn=_die_with_parent(os.getpid()),  # noqa: PLW1509
        )
        assert self.process.stdout
        self.log = NodeLog(self._logs / f"{spec.name}.log", self.process.stdout)


def _die_with_parent(parent: int) -> Callable[[], None]:
    prctl = ctypes.CDLL(None).prctl

    def in_child() -> None:
        prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)

    return in_child


class Processes:
    """All nodes. One that dies is started again, and none outlives the launcher."""

    def __init__(self, specs: Sequence[NodeSpec], state: Path) -> None:
        remove_dead_segments()
        self._nodes = [NodeProcess(spec, state / LOGS) for spec in specs]

    def restart_dead(self, say: Callable[[str], None]) -> None:
        """Start each dead node again and say so, or raise as `RestartPolicy.record_exit` does."""
        for node in self._nodes:
            if node.restart_at is None and (status := node.process.poll()) is not None:
                if notice := node.restart_policy.record_exit(status, node.log.last_line()):
                    say(notice)
                node.restart_at = time.monotonic() + node.restart_policy.delay
            if node.restart_at is not None and time.monotonic() >= node.restart_at:
                node.restart_at = None
                remove_dead_segments()
                node.spec = node.spec.restarted()
                node.start()

    def close(self) -> None:
        """End every node, by force if it takes too long."""
        for node in self._nodes:
            node.process.terminate()
        deadline = time.monotonic() + _STOP_TIMEOUT
        for node in self._nodes:
            with suppress(subprocess.TimeoutExpired):
                node.process.wait(max(0.0, deadline - time.monotonic()))
            node.process.kill()
            node.process.wait()
            node.log.last_line()
