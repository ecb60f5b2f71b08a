"""Running the nodes of the embedded cell as child processes."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from cell_bringup.nodes import NodeSpec
from cell_model.errors import CellStoppedError, InputError

_SHORT_LIFE = 10.0
_MOST_SHORT_LIVES = 5
_GRACE = 5.0
_BAD_INPUT = 2
_PR_SET_PDEATHSIG = 1


class NodeProcess:
    """One node, its log, and how often it has died young."""

    def __init__(self, spec: NodeSpec, logs: Path) -> None:
        self.spec = spec
        self.log = logs / f"{spec.name}.log"
        self.short_lives = 0
        self.start()

    def start(self) -> None:
        """Start the process, in a session of its own so that Ctrl-C reaches the launcher alone."""
        command = [sys.executable, "-m", self.spec.module, "--ros-args"]
        command += ["--disable-external-lib-logs", "-r", f"__node:={self.spec.name}"]
        for name, value in self.spec.parameters.items():
            command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        self.born = time.monotonic()
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Not the user's folder, where a file could shadow a module.
                cwd=self.log.parent,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
                preexec_fn=_dying_with(os.getpid()),  # noqa: PLW1509
            )

    def last_words(self) -> str:
        """Return the last line of the log."""
        return self.log.read_bytes()[-2000:].decode(errors="replace").strip().rpartition("\n")[2]


def _dying_with(parent: int) -> Callable[[], None]:
    prctl = ctypes.CDLL(None).prctl

    def arrange() -> None:
        prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)

    return arrange


class Processes:
    """All nodes. One that dies is started again, and none outlives the launcher."""

    def __init__(self, specs: Sequence[NodeSpec], logs: Path) -> None:
        logs.mkdir(exist_ok=True)
        self._nodes = [NodeProcess(spec, logs) for spec in specs]

    def restart_dead(self) -> Iterator[str]:
        """Start each dead node again, and say so. Raise if that cannot help."""
        for node in self._nodes:
            status = node.process.poll()
            if status is None:
                continue
            if status == _BAD_INPUT:
                raise InputError(node.last_words())
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            young = time.monotonic() - node.born < _SHORT_LIFE
            # SIGKILL comes from outside, and says nothing about the node's own health.
            node.short_lives = node.short_lives + (status != -signal.SIGKILL) if young else 0
            if node.short_lives >= _MOST_SHORT_LIVES:
                raise CellStoppedError(
                    f"The {node.spec.name} node keeps dying; it last {how}: {node.last_words()}\n"
                    f"Its log is {node.log}. What was stored is kept."
                )
            node.start()
            yield f"The {node.spec.name} node {how}, and is starting again."

    def close(self) -> None:
        """End every node, by force if it takes too long."""
        for node in self._nodes:
            node.process.terminate()
        deadline = time.monotonic() + _GRACE
        for node in self._nodes:
            with suppress(subprocess.TimeoutExpired):
                node.process.wait(max(0.0, deadline - time.monotonic()))
            node.process.kill()
            node.process.wait()
