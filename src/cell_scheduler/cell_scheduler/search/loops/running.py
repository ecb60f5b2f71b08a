"""Running one of the search's loops, compiled or as plain Python."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from cell_scheduler.search.problem import Problem

_Result = TypeVar("_Result")


def run(function: Callable[..., _Result], *arguments: Any, compiled: bool) -> _Result:
    """Call a loop, which changes the arrays in its arguments. Only `compiled` imports Numba."""
    if compiled:
        from cell_scheduler.search.loops.kernel import COMPILED

        result: _Result = COMPILED[function](arguments)
        return result
    # Python reads lists much faster than arrays.
    copies = [_as_lists(argument) for argument in arguments]
    result = function(*copies)
    for argument, copy in zip(arguments, copies, strict=True):
        _write_back(argument, copy)
    return result


def _as_lists(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_as_lists, value))
    return value.tolist() if isinstance(value, np.ndarray) else value


def _write_back(value: Any, copy: Any) -> None:
    if isinstance(value, np.ndarray):
        value[:] = copy
    elif isinstance(value, tuple) and not isinstance(value, Problem):
        for part, copied in zip(value, copy, strict=True):
            _write_back(part, copied)
