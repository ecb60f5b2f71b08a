"""When a node that has died is started again, for the embedded cell and the launch alike."""

import signal
import time

from cell_model.errors import CellStoppedError, InputError

_START_TIME = 1.0
_STABLE_TIME = 10.0
_MOST_EARLY_EXITS = 5
_BAD_INPUT = 2


class RestartPolicy:
    """Counts how often in a row a node has ended soon after its start."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._started_at = time.monotonic()
        self._early_exits = 0.0

    def record_exit(self, status: int, last_line: str) -> str:
        """Return a line that announces the restart, or raise if a restart cannot help."""
        if status == _BAD_INPUT:
            raise InputError(last_line)
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        uptime = time.monotonic() - self._started_at
        self._started_at += uptime
        # SIGKILL comes from outside. It counts half, and only if the node never got to start.
        weight, limit = (0.5, _START_TIME) if status == -signal.SIGKILL else (1, _STABLE_TIME)
        self._early_exits = self._early_exits + weight if uptime < limit else 0
        if self._early_exits >= _MOST_EARLY_EXITS:
            raise CellStoppedError(
                f"The {self._name} node keeps dying; it last {how}. {last_line}\n"
                "What was stored is kept."
            )
        return f"The {self._name} node {how}, and is starting again."
