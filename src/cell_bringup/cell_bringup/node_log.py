"""A node's output: kept in a file of bounded size, and its last line in memory."""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO

MAX_LOG_BYTES = 5_000_000
"""The size in bytes at which a log is rotated."""

_TAIL = 2000


class NodeLog:
    """Drains one process's pipe. A full disk loses the file's lines, but not `last_line`."""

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
                self._tail = (self._tail + chunk)[-_TAIL:]
                with suppress(OSError), self._file.open("ab") as log:
                    log.write(chunk)
                    if log.tell() > MAX_LOG_BYTES:
                        self._file.replace(self._file.with_suffix(".old"))
