"""A local worker process: it answers each run that comes over a socket with its result."""

import os
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


def _end_with_the_study() -> None:
    """The study holds standard input open and writes nothing, so it closes when that is gone."""
    os.read(0, 1)
    os._exit(0)


def _serve(link: "Connection[object, object]") -> None:
    from cell_twin.study.run import Run, perform

    with suppress(EOFError, OSError):
        while isinstance(run := link.recv(), Run):
            result = perform(run)
            sys.stdout.flush()
            link.send(result)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_study, daemon=True).start()
    _serve(Connection(int(sys.argv[1])))
