"""Executing a study's runs on this machine's cores."""

import os
import signal
import subprocess
import sys
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Pipe, wait
from pathlib import Path

from cell_twin.study.execution.progress import STATUS_INTERVAL
from cell_twin.study.run import Result, Run


def run_locally(runs: Sequence[Run], jobs: int) -> Generator[Result | str, None, None]:
    """Yield results as they come, and a status text while waiting. Closing it ends the workers.

    The standard library's pools would give up every run when one process dies.
    """
    waiting = list(reversed(runs))
    busy: dict[_Worker, Run] = {}
    workers: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                if len(workers) == len(busy):
                    workers.append(_Worker())
                worker = next(worker for worker in workers if worker not in busy)
                busy[worker] = run = waiting.pop()
                worker.send(run)
            ready = wait([worker.link for worker in busy], STATUS_INTERVAL)
            if not ready:
                yield f"{len(busy)} running"
            for worker in [worker for worker in busy if worker.link in ready]:
                run = busy.pop(worker)
                try:
                    result = worker.link.recv()
                except (EOFError, OSError):
                    workers.remove(worker)
                    result = Result.failure(run, _exit_message(worker.end()))
                yield result
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self) -> None:
        self.link, child_end = Pipe()
        paths = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        with child_end:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "cell_twin.study.execution.worker_process",
                    str(child_end.fileno()),
                ],
                stdin=subprocess.PIPE,
                # What a policy prints must not get into the JSON document.
                stdout=2,
                pass_fds=[child_end.fileno()],
                # Not the user's folder, where a file could shadow a module.
                cwd="/",
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": paths},
                # Ctrl-C is for the study alone.
                start_new_session=True,
            )

    def send(self, run: Run) -> None:
        # If it has died, that shows when its result is read.
        with suppress(OSError):
            self.link.send(run)

    def end(self) -> int:
        self._process.kill()
        self._process.communicate()
        self.link.close()
        return self._process.returncode


def _exit_message(status: int) -> str:
    if status == -signal.SIGKILL:
        return "Its process was killed. If memory ran short, lower --jobs."
    return f"Its process ended with {'signal' if status < 0 else 'status'} {abs(status)}."
