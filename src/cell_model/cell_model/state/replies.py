"""The reply to a command, and the reasons for refusing one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any


class Reason(IntEnum):
    """Why a command is refused. The values are the services' error codes."""

    INVALID = 1
    CONFLICT = 2
    UNKNOWN = 3
    FULL = 4


class RefusedError(Exception):
    """A refused command, which has changed nothing."""

    def __init__(self, reason: Reason, message: str, **more: Any) -> None:
        super().__init__(message)
        self.reason = reason
        self.more = more


@dataclass(frozen=True)
class Reply:
    """A service's answer. The order book shows its effect from `revision` on.

    `more` has the fields that only this service answers with.
    """

    message: str
    refusal: Reason | None = None
    revision: int = 0
    more: Mapping[str, Any] = field(default_factory=dict)

    @property
    def late_field(self) -> dict[str, bool]:
        """The field `late` of a reply about an order, and nothing for any other reply."""
        return {"late": self.more["late"]} if "late" in self.more else {}
