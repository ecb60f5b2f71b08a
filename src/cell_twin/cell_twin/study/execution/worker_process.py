"""A local worker process: it answers each run that comes over a socket with its result."""

import os
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


def _end_with_the_study() -> None:
    """Exit when standard input closes, which it does when the study's process ends."""
    os.read(0, 1)
    os._exit(0)


def _serve(link: "Connection[object, object]") -> None:
    from cell_twin.study.run import Run, execute_run

    with suppress(EOFError, OSError):
        while isinstance(run := link.recv(), Run):
            result = execute_run(run)
            sys.stdout.flush()
            link.send(result)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_study, daemon=True).start()
    _serve(Connection(int(sys.argv[1])))
