"""Running the nodes of the embedded cell as child processes."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from cell_bringup.node_log import NodeLog
from cell_bringup.nodes import NodeSpec
from cell_bringup.restarts import RestartPolicy
from cell_bringup.shared_memory import remove_dead_segments
from cell_bringup.state_folder import LOGS
from cell_model import names

_STOP_TIMEOUT = 5.0
_PR_SET_PDEATHSIG = 1


class NodeProcess:
    """One node's process, its log and its restart policy."""

    def __init__(self, spec: NodeSpec, logs: Path) -> None:
        self.spec = spec
        self._logs = logs
        self.restart_policy = RestartPolicy(spec.name)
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
            if (status := node.process.poll()) is not None:
                say(node.restart_policy.record_exit(status, node.log.last_line()))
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
