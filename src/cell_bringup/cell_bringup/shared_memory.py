"""Removing the shared memory that Fast DDS leaves behind when a process is killed."""

import fcntl
import time
from contextlib import suppress
from pathlib import Path

_LOCKED_AFTER = 5.0
"""Seconds after which a segment's owner has surely taken its lock."""


def remove_dead_segments(folder: Path = Path("/dev/shm")) -> None:
    """Remove each segment whose lock nobody holds, as `fastdds shm clean` does.

    They are half a megabyte each, and a container has room for about a hundred.
    """
    for lock in folder.glob(f"fastrtps_{'[0-9a-f]' * 16}_el"):
        with suppress(OSError), lock.open("rb") as file:
            if time.time() - lock.stat().st_mtime > _LOCKED_AFTER:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                lock.with_name(lock.name.removesuffix("_el")).unlink(missing_ok=True)
                lock.unlink()
