"""The results that an output folder keeps, so that a study can go on where it stopped."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from cell_model.errors import InputError
from cell_twin.study.run import Result, Status

FILE = "finished.jsonl"

_RESULT = TypeAdapter(Result)


class Store:
    """A file with a line for each finished run. It is locked against other processes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.results: dict[str, Result] = {}
        with self._as_input_error(), ExitStack() as opened:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = opened.enter_context((folder / FILE).open("a+b", buffering=0))
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{folder}: another study is writing to this folder. "
                    "Wait for it, stop it, or choose another folder with --out."
                ) from None
            self._read()
            self._opened = opened.pop_all()

    def _read(self) -> None:
        self._file.seek(0)
        lines = self._file.read().split(b"\n")
        for line in lines:
            # A line that was cut off or damaged only costs its run.
            with suppress(ValidationError):
                result = _RESULT.validate_json(line)
                self.results[result.key] = result
        if lines[-1]:
            self._file.write(b"\n")

    def add(self, result: Result) -> None:
        """Keep a result. A failure is not written, so that the next study tries its run again."""
        if result.status is not Status.FAILED:
            with self._as_input_error():
                self._file.write(_RESULT.dump_json(result) + b"\n")
                os.fsync(self._file.fileno())
        self.results[result.key] = result

    def close(self) -> None:
        """Let another study use the folder."""
        self._opened.close()

    @contextmanager
    def _as_input_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self._folder}: cannot hold the study's results ({error.strerror}). "
                "Choose a folder that you can write to with --out."
            ) from None
