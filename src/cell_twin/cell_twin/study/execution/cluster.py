"""Executing a study's runs on a Dask cluster."""

import logging
import pickle
import re
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from cell_model.errors import CellStoppedError, InputError, count, quote
from cell_twin.study.execution.progress import STATUS_INTERVAL
from cell_twin.study.run import Result, Run, execute_run

_CONNECT_TIMEOUT = 10
_MOST_IN_FLIGHT = 1000


@dataclass(frozen=True)
class _RunOnUnpickle:
    """Executes its run when it is unpickled.

    A Dask worker shuts down on a task that it cannot unpickle. Sent as bytes, a run merely fails on
    a worker without cobot-cell, and the Dask scheduler does not need cobot-cell at all.
    """

    run: Run

    def __reduce__(self) -> tuple[object, tuple[Run]]:
        return execute_run, (self.run,)


def check_cluster(address: str) -> None:
    """Raise InputError unless an address is well formed and Dask is installed."""
    form = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", address)
    if not form or not 0 < int(form[1]) < 2**16:
        raise InputError(
            f"--cluster: {quote(address)} is not a scheduler's address. "
            "Write it as 'dask scheduler' prints it, like tcp://HOST:8786."
        )
    if find_spec("distributed") is None:
        raise InputError(
            "--cluster: needs Dask, which is not installed. "
            "Run pip install '.[cluster]' in cobot-cell's folder, or leave the flag out."
        )


def run_on_cluster(runs: Sequence[Run], address: str) -> Generator[Result | str, None, None]:
    """Yield results as they come, and a status text while waiting.

    A run carries its plant and orders with it. Dask gives a lost worker's run to another worker.
    """
    waiting = list(reversed(runs))
    name = f"cell-study-{uuid4().hex}"
    in_flight: dict[Any, Run] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    client = _connect(address)
    try:
        while waiting or in_flight:
            while waiting and len(in_flight) < _MOST_IN_FLIGHT:
                if client.status != "running":
                    raise OSError
                run = waiting.pop()
                key = f"{name}-{len(waiting)}"
                future = client.submit(pickle.loads, pickle.dumps(_RunOnUnpickle(run)), key=key)
                in_flight[future] = run
                future.add_done_callback(ended.put)
            try:
                future = ended.get(timeout=STATUS_INTERVAL)
            except Empty:
                if client.status != "running":
                    raise OSError from None
                workers = len(client.nthreads())
                status = f"on {count(workers, 'worker')}"
                yield status if workers else "waiting for a worker to join"
                continue
            if (result := _collect(future, in_flight[future])) is None:
                future.add_done_callback(ended.put)
                continue
            del in_flight[future]
            future.release()
            yield result
    except (OSError, CancelledError):
        raise CellStoppedError(
            f"--cluster: the scheduler at {address} is gone, or has dropped the study. "
            "The finished runs are kept: give the command again to go on."
        ) from None
    finally:
        with suppress(OSError, TimeoutError):
            client.close(timeout=2)


def _connect(address: str) -> Any:
    import distributed

    # Each failure is reported in the study's own words, and Dask would add a traceback.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    make: Any = distributed.Client
    try:
        return make(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"--cluster: no Dask scheduler answers at {address} ({error.__cause__ or error}). "
            "Start one with 'dask scheduler', and check the address."
        ) from None


def _collect(future: Any, run: Run) -> Result | None:
    """Return the result, or None if it was lost with its worker and is being made again."""
    from asyncio import TimeoutError as AsyncioTimeout

    from distributed import KilledWorker

    try:
        result: Result = future.result(timeout=STATUS_INTERVAL)
    except (AsyncioTimeout, TimeoutError):
        return None
    except KilledWorker:
        return Result.failure(run, "Each worker that took it died. See the workers' logs.")
    except (OSError, CancelledError):
        raise
    except Exception as error:
        # `execute_run` raises nothing, so the run did not get that far.
        fix = "Install the same cobot-cell on every worker."
        return Result.failure(run, f"Its worker could not load it ({error}). {fix}")
    return result
