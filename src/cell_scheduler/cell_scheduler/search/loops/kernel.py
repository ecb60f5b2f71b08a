"""The search's loops, compiled by Numba from the same source that also runs as plain Python.

They allocate nothing and release the GIL.
"""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.extending import register_jitable

from cell_runtime.numba_cache import cached_njit
from cell_scheduler.search import problem
from cell_scheduler.search.loops import (
    annealing,
    balancing,
    board,
    buffers,
    calendars,
    chance,
    dispatching,
    graph,
    moves,
    placing,
    tabu,
)

_MODULES = (
    annealing,
    balancing,
    buffers,
    calendars,
    chance,
    dispatching,
    graph,
    moves,
    placing,
    tabu,
)

# Without reference counts and calls, an array of a problem costs nothing until it is read.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def _compile() -> dict[Callable[..., Any], Callable[..., Any]]:
    for module in _MODULES:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    sources = [Path(inspect.getfile(module)) for module in (*_MODULES, board, problem)]
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()

    # Numba's cache notices a change to this file or to a closure, but not to the other files.
    def place_all(arguments: Any) -> Any:
        _ = version
        return placing.place_all(*arguments)

    def dispatch_all(arguments: Any) -> Any:
        _ = version
        return dispatching.dispatch_all(*arguments)

    def balance(arguments: Any) -> None:
        _ = version
        balancing.balance(*arguments)

    def anneal(arguments: Any) -> None:
        _ = version
        annealing.anneal(*arguments)

    def search(arguments: Any) -> None:
        _ = version
        tabu.search(*arguments)

    compiled = cached_njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
    return {
        placing.place_all: compiled(place_all),
        dispatching.dispatch_all: compiled(dispatch_all),
        balancing.balance: compiled(balance),
        annealing.anneal: compiled(anneal),
        tabu.search: compiled(search),
    }


COMPILED = _compile()
"""By plain function: the compiled one, which takes the arguments as one tuple."""
