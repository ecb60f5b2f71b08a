"""Running a parser that has no limits of its own in a child process that has some."""

import os
import pickle
import resource
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cell_model.files.tables.table_limits import Unreadable

_MOST_MEMORY = 800_000_000
# Several times what a valid file needs, so that a small one with a loop in it ends soon.
_LEAST_CPU_SECONDS = 3
_BYTES_PER_CPU_SECOND = 200_000
_MOST_CPU_SECONDS = 40
_MOST_SECONDS = 180
_OUT_OF_MEMORY = 3
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_TOO_COSTLY = (
    "takes too much memory or time to read, so it is too large or damaged. "
    "Split it, or save it again as xlsx or CSV."
)

_NO_READER = "cannot be read, as its reader did not run ({}). Save it as xlsx or CSV."
_Result = TypeVar("_Result")


def run_limited(job: Callable[[], _Result]) -> _Result:
    """Return the result of a job that can be pickled.

    Raises Unreadable if the job does or if it meets a limit, and ValueError for its other errors.
    """
    # -S keeps start-up hooks out, such as that of the ROS wheels, which starts Python again.
    # An editable install may have found this package through such a hook.
    paths = [*map(str, sys.path), str(Path(__file__).parents[3])]
    try:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _START, *paths],
            input=pickle.dumps(job),
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Unreadable(_TOO_COSTLY) from None
    except OSError as error:
        raise Unreadable(_NO_READER.format(error.strerror)) from None
    if done.returncode in (_OUT_OF_MEMORY, -signal.SIGKILL):
        raise Unreadable(_TOO_COSTLY)
    if done.returncode:
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise Unreadable(_NO_READER.format(last_line or f"status {done.returncode}"))
    outcome: _Result | Exception = pickle.loads(done.stdout)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def serve() -> None:
    """Run in the child: read a job from standard input, and print its pickled outcome."""
    _lower_limit(resource.RLIMIT_AS, _MOST_MEMORY)
    job = sys.stdin.buffer.read()
    seconds = _LEAST_CPU_SECONDS + len(job) // _BYTES_PER_CPU_SECOND
    _lower_limit(resource.RLIMIT_CPU, min(seconds, _MOST_CPU_SECONDS))
    answer = sys.stdout.buffer
    sys.stdout = sys.stderr
    try:
        answer.write(pickle.dumps(_outcome(pickle.loads(job))))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    answer.flush()


def _outcome(job: Callable[[], object]) -> object:
    try:
        return job()
    except MemoryError:
        raise
    except Unreadable as refusal:
        return refusal
    except Exception as error:  # Not every error survives being pickled.
        return ValueError(str(error) or type(error).__name__)


def _lower_limit(limit: int, most: int) -> None:
    present, _ = resource.getrlimit(limit)
    if present != resource.RLIM_INFINITY:
        most = min(most, present)
    resource.setrlimit(limit, (most, most))
