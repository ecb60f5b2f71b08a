"""A node's output: kept in a file of bounded size, and its last line in memory."""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO

LARGEST = 5_000_000
"""Bytes, at which a log takes the place of the one before it."""

_TAIL = 2000


class NodeLog:
    """Drains one process's pipe. A full disk loses the file's lines, but not the last words."""

    def __init__(self, file: Path, pipe: IO[bytes]) -> None:
        self._file, self._tail = file, b""
        self._thread = threading.Thread(target=self._drain, args=[pipe], daemon=True)
        self._thread.start()

    def last_words(self) -> str:
        """Return the last line of a process that has ended."""
        self._thread.join(1.0)
        return self._tail.decode(errors="replace").strip().rpartition("\n")[2]

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 65536):
                self._tail = (self._tail + chunk)[-_TAIL:]
                with suppress(OSError), self._file.open("ab") as log:
                    log.write(chunk)
                    if log.tell() > LARGEST:
                        self._file.replace(self._file.with_suffix(".old"))
