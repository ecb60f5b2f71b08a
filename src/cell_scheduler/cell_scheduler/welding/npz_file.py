"""Reading arrays from `.npz`. Each header is checked before its data is unpacked."""

import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy

from cell_model.errors import InputError, quote, suggest
from cell_scheduler.welding.welding_cell import Times, check_shape

KEYS = ("processing", "setup", "barred", "jobs", "machines")
_KINDS = dict(zip(KEYS, ("iuf", "iuf", "biu", "Uiu", "Uiu"), strict=True))
_LONGEST_NAME = 400
_CHUNK = 2**22
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, TokenError)


class _Header(NamedTuple):
    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype[Any]


def read_arrays(path: Path) -> dict[str, Any]:
    """Return the arguments of `WeldingCell`, or raise InputError."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {item.filename.removesuffix(".npy"): item for item in archive.infolist()}
            for key in KEYS[:2]:
                if key not in members:
                    raise InputError(f"has no array {quote(key)}. Save it as savez(f, {key}=...).")
            for key in sorted(members.keys() - KEYS):
                raise InputError(f"has the unknown array {quote(key)}. {suggest(key, KEYS)}")
            files = {key: archive.open(members[key]) for key in KEYS if key in members}
            headers = {key: _header(file) for key, file in files.items()}
            jobs = (headers["processing"].shape or (0,))[-1]
            for key, header in headers.items():
                _check(key, header, jobs, members[key].file_size - files[key].tell())
            return {key: _data(files[key], header) for key, header in headers.items()}
    except _DAMAGED as error:
        raise InputError(
            f"is not a sound .npz file ({quote(error)}). Save it again with numpy.savez."
        ) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error}). Check the path.") from None
    except MemoryError:
        raise InputError("does not fit in memory. Save the times in a narrower type.") from None


def _header(file: IO[bytes]) -> _Header:
    # Version 1 caps the header at 64 kB, and NumPy writes no other for plain arrays.
    if npy.read_magic(file) != (1, 0):
        raise ValueError("an array is not a plain one")
    return _Header(*npy.read_array_header_1_0(file))


def _check(key: str, header: _Header, jobs: int, stored: int) -> None:
    shape, kind = header.shape, header.dtype
    if kind.hasobject:
        raise InputError(f"{key}: holds Python objects, which are never loaded. Save plain values.")
    if kind.kind not in _KINDS[key] or kind.itemsize > _LONGEST_NAME:
        wanted = "names of up to 100 characters" if "U" in _KINDS[key] else "plain numbers"
        raise InputError(f"{key}: has the type {quote(kind)}. Save {wanted}.")
    if "U" not in _KINDS[key]:
        check_shape(key, shape, jobs)
    elif shape != (count := (jobs if key == "jobs" else 2),):
        raise InputError(f"{key}: has the shape {shape}. Give it {count} names.")
    if stored != math.prod(shape) * kind.itemsize:
        raise ValueError(f"{key} is not as long as its header says")


def _data(file: IO[bytes], header: _Header) -> Times:
    array = np.empty(math.prod(header.shape), header.dtype)
    raw = array.view(np.uint8).data
    for start in range(0, len(raw), _CHUNK):
        raw[start : start + _CHUNK] = file.read(_CHUNK)
    return array.reshape(header.shape, order="F" if header.fortran_order else "C")
