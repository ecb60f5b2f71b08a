"""What resources spend time on, and their utilisation, which is called "use" for short."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple


class Activity(str, Enum):
    """What a resource spends time on.

    `WORKING` is any operation but a cobot's pick and a worker's assembly, and a machine is
    `RUNNING`. Both a machine and its tender are `TENDING` while it is loaded or unloaded.
    A device is `STALLED` while a unit is overdue, and `UNAVAILABLE` while its node is silent.
    """

    PICKING = "picking"
    ASSEMBLING = "assembling"
    WORKING = "working"
    RUNNING = "running"
    TENDING = "tending"
    DRIVING = "driving"
    HANDLING = "handling"
    CHARGING = "charging"
    CHANGEOVER = "changeover"
    FAILED_PICK = "failed_pick"
    BROKEN_DOWN = "broken_down"
    STALLED = "stalled"
    UNAVAILABLE = "unavailable"
    OUT_OF_SERVICE = "out_of_service"
    HALTED = "halted"
    WAITING_FOR_PARTS = "waiting_for_parts"
    WAITING_FOR_TENDER = "waiting_for_tender"
    WAITING_FOR_CREW = "waiting_for_crew"
    WAITING_FOR_LANES = "waiting_for_lanes"
    IDLE = "idle"
    BREAK = "break"
    OFF_SHIFT = "off_shift"
    SENT_HOME = "sent_home"
    CELL_OFF = "cell_off"


ON_ORDERS = frozenset(
    {Activity.PICKING, Activity.ASSEMBLING, Activity.WORKING, Activity.RUNNING, Activity.TENDING}
)
USEFUL = ON_ORDERS | {Activity.DRIVING, Activity.HANDLING}
AWAY = frozenset({Activity.BREAK, Activity.OFF_SHIFT, Activity.SENT_HOME, Activity.CELL_OFF})


class Step(NamedTuple):
    """Which of an order's tasks is meant."""

    operation: str
    batch: int


Doing = tuple[Activity, str | None, str | None, Step | None]
"""The fields of a `Span` without its times."""
IDLE: Doing = (Activity.IDLE, None, None, None)


@dataclass(frozen=True)
class Span:
    """A stretch of one activity. `subject` is the part, machine or box that it concerns."""

    start: float
    end: float
    activity: Activity
    order: str | None = None
    subject: str | None = None
    step: Step | None = None


def sum_spans(spans: Iterable[Span]) -> dict[Activity, float]:
    """Return the seconds of each activity, and 0 for any other."""
    totals: dict[Activity, float] = defaultdict(float)
    for span in spans:
        totals[span.activity] += span.end - span.start
    return totals


def time_present(seconds: Mapping[Activity, float]) -> float:
    """Return the seconds for which a resource was not away."""
    return sum(time for activity, time in seconds.items() if activity not in AWAY)


def utilisation(seconds: Mapping[Activity, float]) -> float:
    """Return the share of useful work in the time that a resource was not away.

    Changeovers, failed picks, breakdowns, charging, waits and idle time all lower it.
    """
    return joint_utilisation([seconds]) or 0.0


def joint_utilisation(resources: Iterable[Mapping[Activity, float]]) -> float | None:
    """Return the use of several resources together, or None if none of them was ever present."""
    present = useful = 0.0
    for seconds in resources:
        present += time_present(seconds)
        useful += sum(time for activity, time in seconds.items() if activity in USEFUL)
    return useful / present if present > 0 else None
