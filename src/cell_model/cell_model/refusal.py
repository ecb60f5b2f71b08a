"""A command that the cell understood and will not carry out."""

from enum import IntEnum


class Reason(IntEnum):
    """Why a command is refused. The values are the services' error codes."""

    INVALID = 1
    CONFLICT = 2
    UNKNOWN = 3


class RefusedError(Exception):
    """A refused command, which has changed nothing."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason
