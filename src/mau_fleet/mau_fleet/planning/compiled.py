"""The kernel, compiled. Only this module and its buffers import Numba."""

import inspect
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numba.extending import overload, register_jitable

from cell_runtime.numba_cache import cached_njit
from mau_fleet.planning import (
    buffers,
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
from mau_fleet.planning.buffers import as_buffer

_MODULES = (primitives, tables, packing, case, few_jobs, insertion, search, sampling, kernel)

# All other functions are compiled without reference counting, which would take most of their time.
_ALLOCATING = {
    "_offer",
    "_root",
    "_trace",
    "choose",
    "new_counts",
    "new_plan",
    "new_scan",
    "plan_few",
    "sample",
    "search",
    "unpack",
}


# Numba optimises a function again with each of its callers, so one level less saves seconds.
_inlined = njit(inline="always")(kernel.solve)


def _compile() -> Callable[..., Any]:
    overload(primitives.ints, strict=False)(lambda n: lambda n: as_buffer(np.zeros(n, np.int64)))
    overload(primitives.floats, strict=False)(lambda n: lambda n: as_buffer(np.zeros(n)))
    for module in _MODULES:
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and name not in {"ints", "floats"}:
                register_jitable(_nrt=name in _ALLOCATING, error_model="numpy")(function)

    # Numba's cache notices changes to this file and to a closure's values, but not to callees.
    sources = zlib.crc32("".join(map(inspect.getsource, (*_MODULES, buffers))).encode())

    def solve(site: Any, numbers: Any, times: Any, settings: Any) -> Any:
        _ = sources
        flat = np.zeros(numbers[0] + 3 * numbers[1], np.int64)
        shared = tables.Tables(
            site.places,
            site.types,
            site.handling_time,
            as_buffer(site.distance),
            as_buffer(site.travel),
            as_buffer(site.first_row),
            as_buffer(site.holds),
            as_buffer(site.shelf),
            as_buffer(site.twins),
            as_buffer(site.most_boxes),
            as_buffer(site.mau_key),
            as_buffer(site.type_key),
            site.shelf_key,
            as_buffer(site.memo),
        )
        _inlined(shared, as_buffer(numbers), as_buffer(times), settings, as_buffer(flat))
        return flat

    return cached_njit(nogil=True)(solve)


_solve = _compile()


def solve(
    site: tables.Tables, numbers: list[int], times: list[float], settings: kernel.Settings
) -> list[int]:
    """Do as `kernel.solve` does, on tables of arrays."""
    flat: list[int] = _solve(
        site, np.array(numbers, np.int64), np.array(times, np.float64), settings
    ).tolist()
    return flat
