"""Compiling a kernel with Numba, and deciding where its compiled code is cached."""

import logging
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SERVICE_FOLDERS = ("CACHE_DIRECTORY", "STATE_DIRECTORY", "RUNTIME_DIRECTORY", "XDG_RUNTIME_DIR")
"""The variables in which systemd names a service's or a user's folders, the longest-lived first."""

_SUBFOLDER = "cobot-cell-numba"


def cached_njit(**options: Any) -> Callable[[_Function], _Function]:
    """Return a decorator like `numba.njit(cache=True, **options)` that needs no writable folder.

    Numba tries `NUMBA_CACHE_DIR`, the source's folder and the user's cache folder. If it can write
    to none, a private folder from systemd is used. Failing that, each process compiles for itself.
    """

    def decorate(function: _Function) -> _Function:
        for folder in _cache_folders():
            numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
            # Numba raises this when it finds no folder that it can write to.
            with suppress(RuntimeError):
                return cast(_Function, numba.njit(cache=True, **options)(function))
        _warn_once()
        return cast(_Function, numba.njit(**options)(function))

    return decorate


def _cache_folders() -> Iterator[str]:
    yield numba.config.CACHE_DIR  # type: ignore[attr-defined]
    for variable in _SERVICE_FOLDERS:
        # systemd puts colons between several folders.
        parent = Path(os.environ.get(variable, "").partition(":")[0])
        if parent.is_absolute() and _is_private(parent):
            with suppress(OSError):
                (parent / _SUBFOLDER).mkdir(mode=0o700, exist_ok=True)
            if _is_private(parent / _SUBFOLDER):
                yield str(parent / _SUBFOLDER)


def _is_private(folder: Path) -> bool:
    """Return whether no other user can write to a folder. Numba runs the code that it finds."""
    try:
        status = folder.stat()
    except OSError:
        return False
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


@cache
def _warn_once() -> None:
    logging.getLogger(__name__).warning(
        "Note: there is no folder to cache the compiled planners in, so they are compiled at every "
        "start. Set NUMBA_CACHE_DIR to a folder that only you can write to."
    )
