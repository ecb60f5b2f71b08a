"""The health of the cell, as the supervisor publishes it."""

from dataclasses import dataclass
from enum import Enum


class Mode(str, Enum):
    """What the cell as a whole is doing."""

    STARTING = "starting"
    RUNNING = "running"
    PAUSED = "paused"
    FAULT = "fault"


class AlertKind(str, Enum):
    """Why a person is needed."""

    NODE_LOST = "node_lost"
    PICK_FAILED = "pick_failed"
    TRIP_FAILED = "trip_failed"
    DONE_OVERDUE = "done_overdue"
    OUT_OF_STOCK = "out_of_stock"
    PLAN_WAITING = "plan_waiting"
    HELP_CALLED = "help_called"
    COUNT_NEEDED = "count_needed"
    CLOCK_WRONG = "clock_wrong"
    MACHINE_DOWN = "machine_down"
    PARTS_SHORT = "parts_short"
    HALTED = "halted"
    ARM_STOPPED = "arm_stopped"
    DEVICE_STUCK = "device_stuck"
    ORDER_STUCK = "order_stuck"
    MAU_TO_CLEAR = "mau_to_clear"
    FETCH_BY_HAND = "fetch_by_hand"
    LANE_BLOCKED = "lane_blocked"
    CARRY_BY_HAND = "carry_by_hand"
    CLOCK_STOPPED = "clock_stopped"
    MESSAGE_IGNORED = "message_ignored"

    @property
    def personal(self) -> bool:
        """Whether such an alert may name a person, and so is kept out of logs."""
        return self in (AlertKind.DONE_OVERDUE, AlertKind.HELP_CALLED, AlertKind.ORDER_STUCK)


@dataclass(frozen=True)
class Alert:
    """Something for a person to look at. It stays until its cause is gone.

    `remedy` is the service of the command that fixes it, if any, and `target` the id to give it.
    """

    kind: AlertKind
    subject: str
    message: str
    remedy: str = ""
    target: str = ""


@dataclass(frozen=True)
class CellStatus:
    """The cell's mode, the nodes that cannot work, the active alerts, and all nodes."""

    mode: Mode
    unavailable: tuple[str, ...]
    alerts: tuple[Alert, ...]
    nodes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Standstill:
    """Which devices must stand still. `Standstill.msg` defines each field."""

    halted: bool
    disabled: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    """One thing that a device needs, and what has been heard of it. See `Check.msg`."""

    name: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class DeviceChecks:
    """The checks of one cobot, machine or MAU. It is `ready` if it passes all."""

    id: str
    ready: bool
    checks: tuple[Check, ...]


def first_failure(checks: tuple[Check, ...]) -> str | None:
    """Return what the first failed check says is missing."""
    return next((check.detail for check in checks if not check.passed), None)


@dataclass(frozen=True)
class Complaint:
    """Why a node has ignored a message on a topic. See `Complaint.msg`."""

    topic: str
    reason: str


@dataclass(frozen=True)
class Heartbeat:
    """A node's sign of life. `Heartbeat.msg` defines each field."""

    node: str
    run: str
    problem: str | None
    plant: str | None = None
    checks: tuple[Check, ...] = ()
    complaints: tuple[Complaint, ...] = ()


@dataclass(frozen=True)
class Behaviour:
    """One node of the supervisor's tree. `Behaviour.msg` defines each field."""

    name: str
    depth: int
    kind: str
    status: str


@dataclass(frozen=True)
class Tree:
    """The supervisor's tree as the last tick left it, each parent before its children."""

    behaviours: tuple[Behaviour, ...]
