"""When a node that has died is started again, for the embedded cell and the launch alike."""

import signal
import time

from cell_model.errors import CellStoppedError, InputError

_SHORT_LIFE = 10.0
_MOST_SHORT_LIVES = 5
_BAD_INPUT = 2


class Lives:
    """How one node's processes have fared."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._born = time.monotonic()
        self._short_lives = 0

    def ended(self, status: int, last_words: str) -> str:
        """Return a line that announces the restart, or raise if a restart cannot help."""
        if status == _BAD_INPUT:
            raise InputError(last_words)
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        young, self._born = time.monotonic() - self._born < _SHORT_LIFE, time.monotonic()
        # SIGKILL comes from outside, and says nothing about the node's own health.
        self._short_lives = self._short_lives + (status != -signal.SIGKILL) if young else 0
        if self._short_lives >= _MOST_SHORT_LIVES:
            raise CellStoppedError(
                f"The {self._name} node keeps dying; it last {how}: {last_words}\n"
                "What was stored is kept."
            )
        return f"The {self._name} node {how}, and is starting again."
