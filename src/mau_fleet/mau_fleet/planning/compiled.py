"""The kernel, compiled. This is the only module of the planner that imports Numba."""

import inspect
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numba.extending import overload, register_jitable

from mau_fleet.planning import (
    case,
    few_jobs,
    insertion,
    kernel,
    packing,
    primitives,
    sampling,
    search,
    tables,
)

_MODULES = (primitives, tables, packing, case, few_jobs, insertion, search, sampling, kernel)

# All other functions are compiled without reference counting, which would take most of their time.
_ALLOCATING = {
    "_offer",
    "_root",
    "_trace",
    "choose",
    "flatten",
    "new_counts",
    "new_plan",
    "new_scan",
    "plan_few",
    "sample",
    "search",
    "solve",
    "unpack",
}


def _compile() -> Callable[..., Any]:
    overload(primitives.ints, strict=False)(lambda size: lambda size: np.zeros(size, np.int64))
    overload(primitives.floats, strict=False)(lambda size: lambda size: np.zeros(size, np.float64))
    for module in _MODULES:
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and name not in {"ints", "floats"}:
                register_jitable(_nrt=name in _ALLOCATING, error_model="numpy")(function)

    # Numba's cache notices changes to this file and to a closure's values, but not to callees.
    sources = zlib.crc32("".join(map(inspect.getsource, _MODULES)).encode())

    def solve(site: Any, numbers: Any, times: Any, settings: Any) -> Any:
        _ = sources
        return kernel.solve(site, numbers, times, settings)

    return njit(cache=True, nogil=True)(solve)


_solve = _compile()


def solve(
    site: tables.Tables, numbers: list[int], times: list[float], settings: kernel.Settings
) -> list[int]:
    """Do as `kernel.solve` does, on tables of arrays."""
    flat: list[int] = _solve(
        site, np.array(numbers, np.int64), np.array(times, np.float64), settings
    ).tolist()
    return flat
