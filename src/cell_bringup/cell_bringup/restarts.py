"""When a node that has died is started again, for the embedded cell and the launch alike."""

import signal
import time

from cell_model.errors import CellStoppedError, InputError

_START_TIME = 1.0
_STABLE_TIME = 10.0
_MOST_EARLY_EXITS = 5
_BAD_INPUT = 2
_DEVICE_REST = 30.0


class RestartPolicy:
    """Counts how often in a row a node has ended soon after its start.

    A device that keeps dying must not stop the cell, or nobody could take it out of service.
    """

    def __init__(self, name: str, *, is_device: bool = False) -> None:
        self._name = name
        self._is_device = is_device
        self.delay = 0.0
        """Wall seconds to wait before the restart."""
        self._started_at = time.monotonic()
        self._early_exits = 0.0

    def record_exit(self, status: int, last_line: str) -> str | None:
        """Return a line that announces the restart, or raise if a restart cannot help.

        A device that is known to keep dying gets no further line.
        """
        if status == _BAD_INPUT:
            raise InputError(last_line)
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        uptime = time.monotonic() - self._started_at
        # SIGKILL comes from outside. It counts half, and only if the node never got to start.
        weight, limit = (0.5, _START_TIME) if status == -signal.SIGKILL else (1, _STABLE_TIME)
        self._early_exits = self._early_exits + weight if uptime < limit else 0
        keeps_dying = self._early_exits >= _MOST_EARLY_EXITS
        is_known = self.delay > 0
        self.delay = _DEVICE_REST if keeps_dying else 0.0
        self._started_at += uptime + self.delay
        if not keeps_dying:
            return f"The {self._name} node {how}, and is starting again."
        trouble = f"The {self._name} node keeps dying; it last {how}. {last_line}".rstrip()
        if not self._is_device:
            raise CellStoppedError(f"{trouble}\nWhat was stored is kept.")
        if is_known:
            return None
        return (
            f"{trouble}\nThe cell goes on without it, and starts it again every {self.delay:g} s. "
            f"Unless it is out of service, its work waits: 'cell resource disable {self._name}' "
            "gives that to others."
        )
