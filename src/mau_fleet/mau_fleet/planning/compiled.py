"""The kernel, compiled. Only this module imports Numba.

The searches' lists become pointers into NumPy arrays. Passing the arrays themselves from function
to function is much slower, as Numba counts references to each. docs/benchmarks.md has figures.
"""

# mypy: allow-untyped-calls

import inspect
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import overload, register_jitable

from cell_runtime.numba_cache import cached_njit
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
_INLINED = {"_add_label", "_dominates", "_write_plan"}

# Each converts an array's `ctypes` to a typed pointer, which can be indexed.
_ints = njit(locals={"pointer": types.CPointer(types.int64)})(lambda pointer: pointer)
_floats = njit(locals={"pointer": types.CPointer(types.float64)})(lambda pointer: pointer)

# Numba optimises a function again with each of its callers, so one level less saves seconds.
_inlined = njit(inline="always")(kernel.solve)


def _new_ints(size: int, arena: primitives.Arena) -> Any:
    arena.append(np.zeros(size, np.int64))
    return _ints(arena[-1].ctypes)


def _new_floats(size: int, arena: primitives.Arena) -> Any:
    arena.append(np.zeros(size, np.int64))
    return _floats(arena[-1].view(np.float64).ctypes)


def _compile() -> Callable[..., Any]:
    overload(primitives.ints, strict=False)(lambda size, arena: _new_ints)
    overload(primitives.floats, strict=False)(lambda size, arena: _new_floats)
    for module in _MODULES:
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and name not in {"ints", "floats"}:
                register_jitable(error_model="numpy", forceinline=name in _INLINED)(function)

    # Numba's cache notices changes to this file and to a closure's values, but not to callees.
    sources = zlib.crc32("".join(map(inspect.getsource, _MODULES)).encode())

    def solve(site: Any, numbers: Any, times: Any, settings: Any) -> Any:
        _ = sources
        arena = [numbers]
        shared = tables.Tables(
            site.places,
            site.types,
            site.handling_time,
            _floats(site.distance.ctypes),
            _floats(site.travel.ctypes),
            _ints(site.first_row.ctypes),
            _ints(site.holds.ctypes),
            _ints(site.shelf.ctypes),
            _ints(site.same_as.ctypes),
            _ints(site.most_boxes.ctypes),
            _ints(site.mau_key.ctypes),
            _ints(site.type_key.ctypes),
            site.shelf_key,
            _ints(site.memo.ctypes),
        )
        _inlined(shared, _ints(numbers.ctypes), _floats(times.ctypes), settings, arena)
        # The result was allocated last. Numba keeps the arena, and so the pointers, until here.
        return arena[-1]

    return cached_njit(nogil=True)(solve)


solve = _compile()
"""Plans as `kernel.solve` does, from arrays and into an array."""
