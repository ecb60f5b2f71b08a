"""A stop that an arm has made by itself, and that only a person's resume ends."""

import json
from contextlib import suppress
from pathlib import Path

from cell_model.state.arms import AWAITS_RESUME
from cell_model.state.status import Check
from cell_runtime.storage.durable import write_durably


class OwnStop:
    """The stop is kept in `file`, so that a restart of the node does not end it."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self.reason: str | None = None
        self._last_resume: int | None = None
        with suppress(OSError, ValueError, KeyError, TypeError):
            if file:
                stored = json.loads(file.read_bytes())
                self.reason, self._last_resume = str(stored["reason"]), stored["resume"]

    def begin(self, reason: str) -> None:
        """Stop until the next resume."""
        self.reason = reason
        if self._file:
            stored = {"reason": reason, "resume": self._last_resume}
            write_durably(self._file, json.dumps(stored).encode())

    def hear_resume(self, revision: int) -> None:
        """Take in the order book's revision at which the cell was last resumed."""
        if self.reason is not None and self._last_resume not in (None, revision):
            self.reason = None
            if self._file:
                self._file.unlink(missing_ok=True)
        self._last_resume = revision

    def check(self) -> Check:
        """Return whether the arm may move."""
        return Check(AWAITS_RESUME, self.reason is None, self.reason or "it has not stopped")
