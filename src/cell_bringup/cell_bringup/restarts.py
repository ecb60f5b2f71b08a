"""When a node that has died is started again, for the embedded cell and the launch alike."""

import signal
import time

from cell_model.errors import CellStoppedError, InputError

_START, _SHORT_LIFE = 1.0, 10.0
_MOST_SHORT_LIVES = 5
_BAD_INPUT = 2


class RestartPolicy:
    """How one node's processes have fared."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._born = time.monotonic()
        self._short_lives = 0.0

    def ended(self, status: int, last_words: str) -> str:
        """Return a line that announces the restart, or raise if a restart cannot help."""
        if status == _BAD_INPUT:
            raise InputError(last_words)
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        now = time.monotonic()
        lived, self._born = now - self._born, now
        # SIGKILL comes from outside, and counts only if the node never gets to start.
        weight = (lived < _START) / 2 if status == -signal.SIGKILL else 1
        self._short_lives = self._short_lives + weight if lived < _SHORT_LIFE and weight else 0
        if self._short_lives >= _MOST_SHORT_LIVES:
            raise CellStoppedError(
                f"The {self._name} node keeps dying; it last {how}. {last_words}\n"
                "What was stored is kept."
            )
        return f"The {self._name} node {how}, and is starting again."
