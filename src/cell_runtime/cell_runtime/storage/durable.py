"""Writing files so that a power cut leaves the old content or the new."""

import os
from pathlib import Path

from cell_model.errors import InputError


def write_durably(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Replace a file in one step and return once it is on disk, or raise InputError."""
    draft = path.with_name(f"{path.name}.new")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
        put_in_place(draft, path)
    except OSError as error:
        raise unusable(path, error.strerror) from None


def put_in_place(draft: Path, path: Path) -> None:
    """Rename a finished file or folder, and return once that is on disk."""
    flush(draft)
    draft.replace(path)
    flush(path.parent)


def unusable(path: Path, cause: object) -> InputError:
    """Return the error for a file of the state folder that the system will not read or write."""
    return InputError(
        f"{path}: cannot be used ({cause}). Check the disk's free space and the folder's "
        "permissions, then start again; what was stored is kept."
    )


def flush(path: Path) -> None:
    """Return once a file's content, or a folder's list of names, is on disk."""
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
